package tui

import (
	"context"
	"sync"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/idle"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/screens/home"
	"github.com/labgate/labgate/tui/internal/screens/login"
)

// memory is whether the keyring holds a session's token.
type memory uint8

const (
	notStored memory = iota
	saving
	remembered
	keyringFailed
)

// visit is the terminal while someone is logged in.
type visit struct {
	token  string
	watch  *idle.Watch
	memory memory
	// saved waits for the keyring while memory is saving.
	saved        func() memory
	offline      bool
	stopWatching func()
}

// begin opens Home for a session.
func (m *Model) begin(opened client.NewSession, stored memory) {
	if m.lobby = nil; m.visit != nil {
		m.visit.stopWatching()
	}
	watching, stop := context.WithCancel(context.Background())
	m.visit = &visit{token: opened.Token, watch: idle.New(opened.Session, m.env.Now()), memory: stored, stopWatching: stop}
	m.resetEnv(m.options.Client.WithToken(opened.Token))
	m.env.Session, m.env.Previous = opened.Session, opened.Previous
	home.Open(m.env)
	m.parked.restore(m.env)
	if m.options.Watch != nil {
		m.awaitChange(watching, m.options.Watch(watching, opened.Token))
	}
	if user := opened.User.Code; m.options.LoggedIn != nil {
		m.errands.run(func(context.Context) { m.options.LoggedIn(user) })
	}
	if m.options.Terminal.RememberUser {
		m.options.LastUser = opened.User.Code
	}
}

func (m *Model) awaitChange(watching context.Context, changes <-chan struct{}) {
	v := m.visit
	m.env.Run(func() tea.Msg {
		select {
		case <-watching.Done():
			return nil
		case <-changes:
			return event(func() {
				if m.visit == v {
					v.watch.Prompt(m.env.Now())
					m.awaitChange(watching, changes)
				}
			})
		}
	})
}

// beginNew is begin for a session that the keyring does not yet hold. Home
// does not wait for the keyring.
func (m *Model) beginNew(opened client.NewSession) {
	m.begin(opened, notStored)
	v, tokens := m.visit, m.options.Tokens
	if tokens == nil {
		return
	}
	outcome := m.errands.start(func(ctx context.Context) error { return tokens.Save(ctx, opened.Token) })
	v.memory, v.saved = saving, sync.OnceValue(func() memory {
		if <-outcome != nil {
			return keyringFailed
		}
		return remembered
	})
	m.env.Work(func() tea.Msg {
		stored := v.saved()
		return event(func() { v.memory = stored })
	})
}

// tendVisit makes the poll or report that is due, and says when the next is.
func (m *Model) tendVisit() (wake time.Time) {
	v, now := m.visit, m.env.Now()
	if request, due := v.watch.Due(now); due {
		api := m.env.Client
		m.env.Work(func() tea.Msg {
			ctx, cancel := context.WithTimeout(context.Background(), backgroundTimeout)
			defer cancel()
			state, err := request.Send(ctx, api)
			return event(func() {
				if m.visit == v {
					m.answered(request, state, err)
				}
			})
		})
	}
	return v.watch.Wake(now)
}

func (m *Model) answered(request idle.Request, state client.Session, err error) {
	v := m.visit
	_, choosingLaboratory := m.env.Top().(*login.Change)
	switch {
	case err == nil:
		if v.offline = false; v.watch.Answer(request, state, m.env.Now()) {
			m.env.Session = state
		}
	case !client.IsLoggedOut(err):
		v.offline = true
		v.watch.Fail(request)
	case choosingLaboratory && m.env.Waiting():
		// The change has replaced the token, and its reply is on the way.
		v.watch.Fail(request)
	default:
		m.endedByServer(err)
	}
}

// leave wipes the session from the terminal, and says why. The channel closes
// when the call that was under way, if any, has ended.
func (m *Model) leave(why string) <-chan struct{} {
	finished := m.env.GiveUp()
	m.forget(m.visit.token)
	m.visit.stopWatching()
	m.visit, m.lobby = nil, &lobby{nextProbe: m.env.Now().Add(probeEvery)}
	if m.login.Flows == nil {
		m.lobby.nextProbe = m.env.Now()
	}
	m.resetEnv(m.options.Client)
	if m.options.Terminal.Shared || m.options.Terminal.Kiosk {
		m.clearScrollback()
	}
	m.showLogin()
	m.env.Notify(screen.Info, why)
	return finished
}

// clearScrollback is for terminals that keep what scrolls off the alternate screen.
// Some blank the screen with it, so that is drawn again once it has been sent.
func (m *Model) clearScrollback() {
	m.env.Run(tea.Raw(ansi.EraseEntireDisplay))
	m.env.Work(func() tea.Msg {
		time.Sleep(3 * time.Second / framesPerSecond)
		return event(func() { m.env.Run(tea.ClearScreen) })
	})
}

func (m *Model) forget(token string) {
	if tokens := m.options.Tokens; tokens != nil {
		// If this fails, the keyring is left with a token that opens nothing.
		m.errands.start(func(ctx context.Context) error { return tokens.Forget(ctx, token) })
	}
}

func (m *Model) endedByServer(why error) {
	if code := client.CodeOf(why); code == client.CodeSessionTimedOut || code == client.CodeSessionExpired {
		m.parked.keep(m.env)
	} else {
		m.parked.drop(m.env.Session.User.Code)
	}
	m.leave(why.Error())
}

// timeOut locks the terminal on time, whether or not the server answers. Once
// the server's own deadline has surely passed it is told too, so that it audits
// a timeout, and ends the session even if another window kept it alive.
func (m *Model) timeOut() {
	api, lag := m.env.Client, min(m.visit.watch.Lag(), maxLogoutPause)
	m.parked.keep(m.env)
	if m.env.Session.EndsByLifetime() {
		m.leave("Your session reached its time limit. Log in again.")
	} else {
		m.leave("Your session timed out because it was idle. Log in again.")
	}
	m.errands.logOut(api, func() { time.Sleep(lag) })
}
