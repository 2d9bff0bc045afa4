package plain

import (
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"charm.land/bubbles/v2/key"
	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/plaintext"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

const (
	maxLine = 4096
	// abandonedAfter clears a half-finished login.
	abandonedAfter = 2 * time.Minute
)

//nolint:staticcheck,revive // A sentence for the screen.
var errAbandoned = errors.New("The login was not finished in two minutes, so it was cleared.")

func chunksOf(ctx context.Context, input io.Reader) <-chan []byte {
	chunks := make(chan []byte)
	go func() {
		defer close(chunks)
		for {
			chunk := make([]byte, maxLine)
			n, err := input.Read(chunk)
			select {
			case chunks <- chunk[:n]:
			case <-ctx.Done():
				return
			}
			if err != nil {
				return
			}
		}
	}()
	return chunks
}

// keystroke is a key, with the bytes that it came as.
type keystroke struct {
	tea.KeyPressMsg
	raw string
}

// errStopped means that the channel given to nextKey closed first.
var errStopped = errors.New("stopped")

// nextKey waits for a key, and meanwhile keeps the session's time.
func (t *terminal) nextKey(ctx context.Context, stop <-chan struct{}) (keystroke, error) {
	for {
		wake, err := t.checkTimeouts(ctx)
		if err != nil {
			return keystroke{}, err
		}
		if len(t.unread) > 0 {
			return t.takeKey()
		}
		select {
		case chunk, open := <-t.typed:
			t.unread = chunk
			t.lateSession = nil // Someone is logging in, and must not land in another's session.
			if !open {
				return keystroke{}, errClosed
			}
		case opened := <-t.lateSession:
			t.say("")
			return keystroke{}, resumedError{opened}
		case <-wake:
		case reply := <-t.replies:
			if err := t.handleReply(reply); err != nil {
				return keystroke{}, err
			}
		case <-stop:
			return keystroke{}, errStopped
		case <-ctx.Done():
			return keystroke{}, errClosed
		}
	}
}

func (t *terminal) takeKey() (keystroke, error) {
	size, event := new(uv.EventDecoder).Decode(t.unread)
	press, _ := event.(uv.KeyPressEvent)
	stroke := keystroke{tea.KeyPressMsg(press), string(t.unread[:max(1, size)])}
	t.unread = t.unread[len(stroke.raw):]
	if t.loggedIn != nil {
		t.loggedIn.watch.NoteKey(t.Clock.Now())
	}
	if key.Matches(stroke.KeyPressMsg, t.Keys.Logout) {
		t.say("")
		return stroke, errLogout
	}
	return stroke, nil
}

// ask reads a line. A secret one shows nothing, not even its length.
func (t *terminal) ask(ctx context.Context, prompt string, secret bool) (string, error) {
	t.write(plaintext.Line(prompt) + ": ")
	var line []rune
	for {
		stroke, err := t.nextKey(ctx, nil)
		afterReturn, echo := t.afterReturn, ""
		t.afterReturn = stroke.raw == "\r"
		switch {
		case err != nil:
			return "", err
		case key.Matches(stroke.KeyPressMsg, t.Keys.Quit), stroke.raw == "\x04":
			t.say("")
			return "", errQuit
		case key.Matches(stroke.KeyPressMsg, t.Keys.Back) && t.loggedIn == nil:
			t.say("")
			return "", errLogout
		case key.Matches(stroke.KeyPressMsg, t.Keys.Home) && t.loggedIn != nil:
			t.say("")
			return "", nil // At every prompt of a session, no answer leads to Home.
		case stroke.raw == "\n" && afterReturn:
		case stroke.raw == "\r", stroke.raw == "\n", stroke.raw == "\t":
			t.say("")
			return string(line), nil
		case (stroke.raw == "\x7f" || stroke.raw == "\b") && len(line) > 0:
			echo = strings.Repeat("\b \b", ansi.StringWidth(string(line[len(line)-1])))
			line = line[:len(line)-1]
		case len(line) < maxLine:
			echo = plaintext.Line(stroke.Text)
			line = append(line, []rune(stroke.Text)...)
		}
		if !secret {
			t.write(echo)
		}
	}
}

// maxListed keeps a screen reader from reciting a long list.
const maxListed = 30

func list[T any](t *terminal, items []T, describe func(T) string) {
	for _, item := range items[:min(len(items), maxListed)] {
		t.say("  %s", describe(item))
	}
	if len(items) > maxListed {
		t.say("  And %d more. Type part of a name to narrow the list.", len(items)-maxListed)
	}
}

// match finds the one item that an answer names, by its code, its name or part of
// that. If there is not exactly one, it says so.
func match[T any](t *terminal, items []T, answer string, named func(T) client.Named) (found T, one bool) {
	describe := func(item T) string { return named(item).Name + " (" + named(item).Code + ")" }
	for _, item := range items {
		if strings.EqualFold(named(item).Code, answer) || strings.EqualFold(named(item).Name, answer) {
			return item, true
		}
	}
	matching := widget.Containing(items, answer, describe)
	if len(matching) == 1 && answer != "" {
		return matching[0], true
	}
	list(t, matching, describe)
	if len(matching) == 0 {
		t.say("Nothing has that name. Press Enter for the list.")
	}
	return found, false
}
