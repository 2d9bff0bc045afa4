package tui

import (
	"slices"
	"time"

	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// expire ends whatever has run out of time, and reports whether anything had.
func (m *Model) expire() bool {
	now := m.env.Now()
	if m.loggedIn != nil && m.loggedIn.watch.Over(now) {
		m.timeOut()
		return true
	}
	for _, open := range slices.Clone(m.env.Screens()) {
		expiring, ok := open.(screen.Expiring)
		if ok && hasPassed(expiring.Deadline(), now) {
			expiring.Expire()
		}
	}
	return false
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

// timeOut locks the terminal on time, whether or not the server answers. Once
// the server's own deadline has surely passed it is told too, so that it audits
// a timeout, and ends the session even if another window kept it alive.
func (m *Model) timeOut() {
	api := m.env.Client
	lag := min(m.loggedIn.watch.Lag(), maxLogoutPause)
	m.drafts.save(m.env)
	if m.env.Session.EndsByLifetime() {
		m.clearSession("Your session reached its time limit. Log in again.")
	} else {
		m.clearSession("Your session timed out because it was idle. Log in again.")
	}
	m.background.logOut(api, func() { time.Sleep(lag) })
}
