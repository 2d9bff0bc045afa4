package tuitest

import (
	"errors"
	"strings"
	"sync"
	"testing"

	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/termtest"
	"github.com/labgate/labgate/tui"
	"github.com/labgate/labgate/tui/internal/parts/keys"

	teatest "github.com/charmbracelet/x/exp/teatest/v2"
)

// Terminal is the TUI in a window of 80×24. Unless it is given a Keyring, it
// stores no token.
type Terminal struct {
	t       testing.TB
	screen  *termtest.Screen
	network *testNetwork
	program *teatest.TestModel
	ended   chan struct{}
	close   func() error
}

// Open starts a terminal, with any changes to its options.
func (s *Site) Open(adjust ...func(*tui.Options)) *Terminal {
	s.t.Helper()
	term := &Terminal{
		t:       s.t,
		screen:  termtest.New(s.t, 80, 24),
		network: &testNetwork{next: s.inner.HTTP.Client().Transport},
		ended:   make(chan struct{}),
	}
	api, err := client.New(s.inner.HTTP.URL, client.WithTransport(term.network))
	require.NoError(s.t, err)
	options := tui.Options{Client: api, Clock: s.inner.Clock}
	for _, change := range adjust {
		change(&options)
	}
	model, err := tui.New(options)
	require.NoError(s.t, err)
	// With no tty, Bubble Tea expects a line feed to return the carriage too.
	_, err = term.screen.Write([]byte(ansi.SetModeLineFeedNewLine))
	require.NoError(s.t, err)
	programOptions := teatest.WithProgramOptions(tea.WithEnvironment([]string{"TERM=xterm-256color"}), tea.WithFPS(120))
	term.program = teatest.NewTestModel(s.t, probed{model}, programOptions)
	term.screen.Source = term.program.Output()
	go func() {
		defer close(term.ended)
		term.program.WaitFinished(s.t)
	}()
	term.close = sync.OnceValue(func() error {
		quitErr := term.program.Quit()
		<-term.ended
		return errors.Join(quitErr, model.Close())
	})
	s.t.Cleanup(func() {
		term.network.restore()
		_ = term.close() // A test that cares has called Close.
	})
	s.terminals = append(s.terminals, term)
	term.settle()
	return term
}

// Close closes the window, and gives any failure to log out.
func (term *Terminal) Close() error { return term.close() }

// Exited reports whether the TUI has quit.
func (term *Terminal) Exited() bool {
	select {
	case <-term.ended:
		return true
	default:
		return false
	}
}

// Type sends what a terminal would, in one burst and through the real parser: text,
// "\r" for Enter, "\x0f" for Ctrl+O, or any escape sequence.
func (term *Terminal) Type(input string) {
	term.t.Helper()
	var decoder uv.EventDecoder
	for rest := []byte(input); len(rest) > 0; {
		size, event := decoder.Decode(rest)
		if press, isKey := event.(uv.KeyPressEvent); isKey {
			event = tea.KeyPressMsg(press)
		}
		term.program.Send(event)
		rest = rest[max(1, size):]
	}
	term.settle()
}

// Press presses keys by name, such as "enter", "ctrl+o" or "shift+up".
func (term *Terminal) Press(names ...string) {
	term.t.Helper()
	for _, name := range names {
		press, err := keys.Press(name)
		require.NoError(term.t, err)
		term.program.Send(press)
	}
	term.settle()
}

// Paste pastes text.
func (term *Terminal) Paste(text string) { term.send(tea.PasteMsg{Content: text}) }

// Click clicks on the first place where a text shows.
func (term *Terminal) Click(text string) {
	term.t.Helper()
	for y, line := range strings.Split(term.Text(), "\n") {
		if before, _, shows := strings.Cut(line, text); shows {
			term.send(tea.MouseClickMsg{X: ansi.StringWidth(before), Y: y, Button: tea.MouseLeft})
			return
		}
	}
	term.t.Fatalf("there is no %q to click on:\n%s", text, term.Text())
}

// Resize changes the window's size.
func (term *Terminal) Resize(width, height int) {
	term.screen.Resize(width, height)
	term.send(tea.WindowSizeMsg{Width: width, Height: height})
}

func (term *Terminal) send(msg tea.Msg) {
	term.t.Helper()
	term.program.Send(msg)
	term.settle()
}

// LogIn goes through the three steps, and requires that a session opens.
func (term *Terminal) LogIn(user, laboratory string) {
	term.t.Helper()
	term.Type(user + "\r" + Password + "\r" + laboratory + "\r")
	term.Expect("("+strings.ToUpper(user)+")", "("+strings.ToUpper(laboratory)+")")
}

// Expect requires that all the texts show. Runs of spaces and line breaks count as
// one space. It gives a running program or a sign-in some seconds to get there.
func (term *Terminal) Expect(texts ...string) {
	term.t.Helper()
	term.screen.Expect(texts...)
}

// Reject requires that none of the texts shows now.
func (term *Terminal) Reject(texts ...string) {
	term.t.Helper()
	term.settle()
	for _, text := range texts {
		if shown := term.Text(); termtest.Holds(shown, text) {
			term.t.Fatalf("expected the screen not to show %q:\n%s", text, shown)
		}
	}
}

// Eventually waits for a condition, and shows the screen if it does not come about.
func (term *Terminal) Eventually(what string, holds func() bool) {
	term.t.Helper()
	term.screen.Eventually(what, holds)
}

// Text gives what shows, without styles or spaces at the ends of lines.
func (term *Terminal) Text() string {
	lines := strings.Split(term.screen.Text(), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " ")
	}
	return strings.Join(lines, "\n")
}

// Raw gives every byte that the TUI has written.
func (term *Terminal) Raw() string { return term.screen.Raw() }
