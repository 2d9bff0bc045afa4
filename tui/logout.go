package tui

import (
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/idle"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

const (
	// maxLogoutPause bounds how long a logout waits for a call that is under way.
	maxLogoutPause = time.Second

	loggedOut = "You have logged out."
	unheard   = "The server did not hear of the logout, so until it does the session lasts to its timeout."
)

// logOut clears the screen at once, and tells the server meanwhile.
func (m *Model) logOut() {
	api, timesOut := m.env.Client, m.env.Now().Add(m.visit.watch.Left(m.env.Now()))
	m.parked.drop(m.env.Session.User.Code)
	finished := m.leave(loggedOut)
	m.sendLogout(api, timesOut, func() {
		select {
		case <-finished:
		case <-time.After(maxLogoutPause):
		}
	})
}

// sendLogout keeps trying, until the server has heard or the session has timed out.
func (m *Model) sendLogout(api *client.Client, timesOut time.Time, pause func()) {
	outcome, env := m.errands.logOut(api, pause), m.env
	retry := m.env.Now().Add(idle.PollEvery)
	m.env.Work(func() tea.Msg {
		err := <-outcome
		return event(func() {
			// The notice is only replaced while it is still about this logout.
			told := env.Notice().Text == loggedOut || strings.HasPrefix(env.Notice().Text, unheard)
			if err == nil {
				if told {
					env.Notify(screen.Info, loggedOut)
				}
				return
			}
			if told {
				env.Fail(err)
			}
			if m.env.Now().Before(timesOut) {
				m.unheard = append(m.unheard, unheardLogout{api, retry, timesOut})
			}
		})
	})
}

// unheardLogout is a logout to send again.
type unheardLogout struct {
	api             *client.Client
	retry, timesOut time.Time
}

// tendLogouts sends those that are due, and says when the next is.
func (m *Model) tendLogouts() (wake time.Time) {
	for len(m.unheard) > 0 && !m.env.Now().Before(m.unheard[0].retry) {
		m.sendLogout(m.unheard[0].api, m.unheard[0].timesOut, func() {})
		m.unheard = m.unheard[1:]
	}
	if len(m.unheard) > 0 {
		return m.unheard[0].retry
	}
	return wake
}
