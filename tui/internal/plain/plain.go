// Package plain is Labgate line by line, for a screen reader or a terminal that
// cannot move its cursor. It writes no escape sequence of its own.
package plain

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/plaintext"
	"github.com/labgate/labgate/tui/internal/parts/display"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// callTimeout bounds a poll, a report or a logout.
const callTimeout = 5 * time.Second

// Options sets up one terminal. Its input must be raw.
type Options struct {
	Input  io.Reader
	Output io.Writer
	Client *client.Client
	Tokens client.TokenStore
	Clock  interface {
		Now() time.Time
		After(time.Duration) <-chan time.Time
	}
	Display display.Display
	Keys    keys.Map
	Machine screen.Machine
	Kiosk   bool
	Hint    []string
	// User is the code of the first login, if it is known.
	User     string
	LoggedIn func(user string)
}

// What ends a prompt, other than an answer or a refusal by the server.
var (
	errClosed = errors.New("the terminal has closed")
	errQuit   = errors.New("quit")
	errLogout = errors.New("logout")
)

type terminal struct {
	Options
	typed <-chan []byte
	// unread is input that has arrived, and afterReturn whether the last was CR.
	unread      []byte
	afterReturn bool
	// abandonAt, unless zero, ends the login that is under way.
	abandonAt time.Time
	// loggedIn is nil while no one is logged in.
	loggedIn *loggedInState
	// replies is the session's polls and reports, as they come back.
	replies chan reply
	// lateSession gives a stored session once the keyring is unlocked. The first key makes it nil.
	lateSession <-chan client.NewSession
	// settling is what the server has still to be told of sessions that are over here.
	settling sync.WaitGroup
}

// Run serves one person after another, until one quits or ctx is done.
func Run(ctx context.Context, options Options) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	t := &terminal{Options: options, typed: chunksOf(ctx, options.Input)}
	defer t.settling.Wait()
	t.say("Labgate. Escape starts the login again, %s logs out, and %s quits.",
		t.Keys.Logout.Help().Key, t.Keys.Quit.Help().Key)
	for _, line := range t.Hint {
		t.say("%s", line)
	}
	opened, remembered := t.resume(ctx)
	for {
		var err error
		if !remembered {
			opened, err = t.logIn(ctx)
		}
		if late, resumed := errors.AsType[resumedError](err); resumed {
			opened, remembered = late.opened, true
			err = nil
		}
		if err == nil {
			err = t.serve(ctx, opened, remembered)
		}
		remembered = false
		switch {
		case errors.Is(err, errClosed), errors.Is(err, errQuit) && !t.Kiosk:
			return nil
		case !errors.Is(err, errQuit) && !errors.Is(err, errLogout):
			// What was typed ahead was meant for a step that did not come.
			t.unread = nil
			t.say("%s", err)
		}
	}
}

// say writes a line, in which no text can act on the terminal.
func (t *terminal) say(format string, args ...any) {
	t.write(plaintext.Line(fmt.Sprintf(format, args...)) + "\r\n")
}

func (t *terminal) write(text string) {
	_, _ = io.WriteString(t.Output, t.Display.Fit(text)) // A terminal that has gone also ends its input.
}
