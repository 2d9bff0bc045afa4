package tui

import (
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// expire ends whatever has run out of time, and reports whether anything had.
func (m *Model) expire() bool {
	now := m.env.Now()
	if m.loggedIn != nil && m.loggedIn.watch.Over(now) {
		m.timeOut()
		return true
	}
	if m.loggedIn != nil {
		m.hideIfDue(now)
	}
	for _, open := range slices.Clone(m.env.Screens()) {
		expiring, ok := open.(screen.Expiring)
		if ok && hasPassed(expiring.Deadline(), now) {
			expiring.Expire()
		}
	}
	return false
}

// hideIfDue takes a session off the screen when its time is up, and puts it back if the server
// then confirms a key that came just in time.
func (m *Model) hideIfDue(now time.Time) {
	v := m.loggedIn
	wasHidden := v.hidden
	v.hidden = v.watch.TimeIsUp(now)
	shared := m.options.Terminal.Shared || m.options.Terminal.Kiosk
	if v.hidden && !wasHidden && shared {
		m.clearScrollback()
	}
}

func (m *Model) hidden() bool { return m.loggedIn != nil && m.loggedIn.hidden }

// takes reports whether input may count. A hidden session can only be logged out, as whoever is
// typing may be the next person.
func (m *Model) takes(input tea.Msg) bool {
	return !m.hidden() || screen.Pressed(input, m.keys.Logout)
}

// hasPassed goes by both clocks, as the monotonic one stops while a machine sleeps.
// A zero deadline never passes.
func hasPassed(deadline, now time.Time) bool {
	if deadline.IsZero() {
		return false
	}
	return !now.Before(deadline) || !now.Round(0).Before(deadline)
}

func deadlineOf(open screen.Screen) time.Time {
	if expiring, ok := open.(screen.Expiring); ok {
		return expiring.Deadline()
	}
	return time.Time{}
}

// timeOut ends the session here, whether or not the server answers. Once
// the server's own deadline has surely passed it is told too, so that it audits
// a timeout, and ends the session even if another window, or a report that got no answer, kept it alive.
func (m *Model) timeOut() {
	api := m.env.Client
	lag := min(m.loggedIn.watch.Lag(), maxLogoutPause)
	latestEnd := m.env.Now().Add(m.env.Session.IdleTimeout())
	m.drafts.save(m.env)
	if m.env.Session.EndsByLifetime() {
		m.clearSession("Your session reached its time limit. Log in again.")
	} else {
		m.clearSession("Your session timed out because it was idle. Log in again.")
	}
	m.sendLogout(api, latestEnd, func() { time.Sleep(lag) })
}
