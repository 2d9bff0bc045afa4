package tuitest

import (
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/labgate/labgate/tui"
)

// probe asks the model, on its update loop, how it stands.
type probe chan state

type state struct {
	busy bool
	// view is what the screen will show once it is drawn.
	view string
}

// probed is the TUI's model, answering probes. Like any message, a probe first
// makes it catch up with the clock.
type probed struct{ *tui.Model }

func (p probed) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	_, command := p.Model.Update(msg)
	if answer, asked := msg.(probe); asked {
		answer <- state{p.Busy(), p.View().Content}
	}
	return p, command
}

// ask gives the model's state, unless it has quit.
func (term *Terminal) ask() (s state, running bool) {
	answer := make(probe, 1)
	term.program.Send(answer)
	select {
	case s = <-answer:
		return s, true
	case <-term.ended:
		return s, false
	}
}

// awaitIdle waits until nothing more happens without a key, the clock or the network.
func (term *Terminal) awaitIdle() {
	term.t.Helper()
	term.Eventually("the terminal comes to rest", func() bool {
		s, running := term.ask()
		return !running || !s.busy || term.network.isHolding()
	})
}

// settle also waits for the screen to be drawn. A program's output may keep it changing.
func (term *Terminal) settle() {
	term.t.Helper()
	term.awaitIdle()
	letters := func(text string) string { return strings.Join(strings.Fields(ansi.Strip(text)), "") }
	giveUp := time.Now().Add(2 * time.Second)
	term.Eventually("the screen is drawn", func() bool {
		s, running := term.ask()
		return !running || letters(s.view) == letters(term.screen.Text()) || time.Now().After(giveUp)
	})
}
