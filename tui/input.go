package tui

import (
	"context"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/screens/home"
	"github.com/labgate/labgate/tui/internal/screens/login"
)

// accept takes a key or paste from the terminal. Most wait their turn behind a
// call; the ways out do not.
func (m *Model) accept(input tea.Msg) {
	input, meant := m.mendLineEnding(input)
	if input = m.mendConsoleKey(input); !meant || m.quitting {
		return
	}
	if m.visit != nil {
		m.visit.watch.NoteKey(m.env.Now())
	}
	waiting := m.env.Waiting()
	if mouse, isMouse := input.(tea.MouseMsg); isMouse {
		input = m.inputOf(mouse)
	}
	switch {
	case input == nil:
	case m.visit != nil && screen.Pressed(input, m.keys.Logout):
		m.logOut()
	case screen.Pressed(input, m.keys.Quit) && (m.tooSmall() || waiting && m.visit == nil):
		m.logOutAndQuit()
	case m.tooSmall():
		// No key may act on a screen that cannot be seen.
	case screen.Pressed(input, m.keys.Quit) && m.env.Slow():
		m.env.GiveUp()
		m.askToQuit()
	case screen.Pressed(input, m.keys.Back) && m.env.Slow():
		m.env.GiveUp()
		m.env.Notify(screen.Info, "Stopped waiting. The server may still do what was asked.")
	default:
		m.env.Hold(input)
	}
}

// mendLineEnding makes CR, LF and CRLF one Enter each. Scanners send any of
// them, and LF arrives as Ctrl+J.
func (m *Model) mendLineEnding(input tea.Msg) (mended tea.Msg, meant bool) {
	press, _ := input.(tea.KeyPressMsg)
	afterEnter := m.lastEnter
	m.lastEnter = press.String() == "enter"
	if press.String() == "ctrl+j" {
		return tea.KeyPressMsg{Code: tea.KeyEnter}, !afterEnter
	}
	return input, true
}

// inputOf gives the input that the mouse stands for, or nil. Unlike a key it never
// waits its turn, as what it pointed at may be gone by then.
func (m *Model) inputOf(mouse tea.MouseMsg) tea.Msg {
	switch at := mouse.Mouse(); {
	case m.env.Waiting(), m.tooSmall():
		return nil
	case at.Button == tea.MouseWheelUp:
		return tea.KeyPressMsg{Code: tea.KeyUp}
	case at.Button == tea.MouseWheelDown:
		return tea.KeyPressMsg{Code: tea.KeyDown}
	case at.Button == tea.MouseLeft:
		return m.env.Click(at.X, at.Y)
	default:
		return nil
	}
}

// consoleKeyStart and a letter from A to E are the Linux console's F1 to F5.
const consoleKeyStart = "\x1b[["

func (m *Model) mendConsoleKey(input tea.Msg) tea.Msg {
	press, _ := input.(tea.KeyPressMsg)
	after := m.afterConsoleKey
	if m.afterConsoleKey = false; after && len(press.Text) == 1 && press.Text >= "A" && press.Text <= "E" {
		return tea.KeyPressMsg{Code: tea.KeyF1 + rune(press.Text[0]-'A')}
	}
	return input
}

// dispatch acts on a key whose turn has come.
func (m *Model) dispatch(input tea.Msg) {
	if m.env.Top() == nil {
		m.showLogin()
	}
	if m.lobby != nil {
		m.lobby.login.NoteKey()
	}
	switch loggedIn := m.visit != nil; {
	case m.grabbed() && !screen.Pressed(input, m.keys.Logout):
		m.env.Top().Update(input)
	case screen.Pressed(input, m.keys.Quit):
		m.askToQuit()
	case loggedIn && screen.Pressed(input, m.keys.QuickLaunch):
		home.OpenQuickLaunch(m.env)
	case loggedIn && screen.Pressed(input, m.keys.Logout):
		// Typed ahead, so the keys behind it are the next person's.
		next := m.env.TakeHeld()
		m.logOut()
		m.env.Hold(next...)
	case screen.Pressed(input, m.keys.Logout):
		m.lobby.login.Clear()
	case loggedIn && screen.Pressed(input, m.keys.ChangeLaboratory):
		login.OpenChange(m.env)
	case loggedIn && screen.Pressed(input, m.keys.Help) && !m.typing():
		dialog.ToggleHelp(m.env, m.globalHints())
	default:
		m.env.Top().Update(input)
	}
}

func (m *Model) typing() bool {
	top, canType := m.env.Top().(screen.Typing)
	return canType && top.Typing()
}

func (m *Model) grabbed() bool {
	_, grabs := m.env.Top().(screen.Grabbing)
	return grabs
}

func (m *Model) changeLaboratoryHint() keys.Hint {
	if !m.env.Session.CanChangeLaboratory {
		return keys.Of(m.keys.ChangeLaboratory).Unless("turned off here; log out and in instead")
	}
	return keys.Of(m.keys.ChangeLaboratory)
}

func (m *Model) quitHint() keys.Hint {
	if m.options.Terminal.Kiosk {
		return keys.As(m.keys.Quit, "start again")
	}
	return keys.Of(m.keys.Quit)
}

func (m *Model) globalHints() []keys.Hint {
	return []keys.Hint{
		keys.Of(m.keys.Logout), keys.Of(m.keys.QuickLaunch), m.changeLaboratoryHint(), m.quitHint(),
		keys.As(m.keys.Help, "help, outside a text field"),
		keys.Of(m.keys.PageUp), keys.Of(m.keys.PageDown), keys.Of(m.keys.First), keys.Of(m.keys.Last),
	}
}

// askToQuit offers to stay logged in, where that is possible. A second Ctrl+C
// takes the default.
func (m *Model) askToQuit() {
	switch {
	case m.visit == nil, m.env.Top() == m.quitMenu, m.options.Terminal.Kiosk && !m.env.Unsaved():
		m.logOutAndQuit()
	case m.visit.memory == saving:
		v := m.visit
		screen.Fetch(m.env, "Waiting for the keyring", func(context.Context) (memory, error) { return v.saved(), nil }, func(stored memory) {
			v.memory = stored
			m.askToQuit()
		})
	default:
		choices := []dialog.Choice{{Label: "Log out and quit", Do: m.logOutAndQuit}}
		if m.visit.memory == remembered {
			choices = append(choices, dialog.Choice{Label: "Quit and stay logged in", Note: "until the session times out", Do: m.quit})
		}
		question := "Quit Labgate?"
		if m.options.Terminal.Kiosk {
			question, choices[0].Label = "Log out?", "Log out"
		}
		if m.env.Unsaved() {
			question += " Your unsaved edits will be lost."
		}
		m.quitMenu = dialog.Ask(m.env, "Quit", question, append(choices, dialog.Choice{Label: "Cancel"})...)
	}
}

// logOutAndQuit goes only as far as the login in a kiosk.
func (m *Model) logOutAndQuit() {
	if m.visit != nil {
		m.logOut()
	}
	if !m.options.Terminal.Kiosk {
		m.quit()
	} else if m.env.GiveUp(); m.lobby.login != nil {
		m.lobby.login.Clear()
	}
}

func (m *Model) quit() {
	m.quitting = true
	m.env.Run(tea.Quit)
}
