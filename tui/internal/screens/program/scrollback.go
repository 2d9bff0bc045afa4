package program

import (
	"fmt"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// scrollback is a program's output as it stood when the person began to look back, so
// that new output does not move what they are reading.
type scrollback struct {
	lines []string
	// above is how far the view is from the end, in lines.
	above int
}

// scroll moves the view back by some lines, or forward if that is negative. At the end
// it shows the live screen again. It reports whether there was anything to scroll.
func (r *running) scroll(lines int) bool {
	if r.back == nil && lines > 0 {
		r.back = &scrollback{lines: r.program.History()}
	}
	if r.back == nil {
		return false
	}
	found := len(r.back.lines) > 0
	r.back.above = min(r.back.above+lines, len(r.back.lines)-r.env.Size.Height)
	if r.back.above <= 0 {
		r.back = nil
	}
	return found
}

// page is how far a page key moves. One line stays in sight.
func (r *running) page() int { return max(1, r.env.Size.Height-2) }

// browse takes the keys that move in the scrollback, and reports whether input was one.
func (r *running) browse(input tea.Msg) bool {
	k := r.env.Keys
	switch {
	case screen.Pressed(input, k.ScrollBack):
		return r.scroll(r.page())
	case r.back == nil:
		return false
	case screen.Pressed(input, k.PageUp):
		r.scroll(r.page())
	case screen.Pressed(input, k.PageDown, k.ScrollForward):
		r.scroll(-r.page())
	case screen.Pressed(input, k.Up):
		r.scroll(1)
	case screen.Pressed(input, k.Down):
		r.scroll(-1)
	case screen.Pressed(input, k.First):
		r.scroll(len(r.back.lines))
	case screen.Pressed(input, k.Last, k.Back):
		r.back = nil
	default:
		return false
	}
	return true
}

func (r *running) scrollFromMenu() {
	if !r.scroll(r.page()) {
		r.env.Notify(screen.Info, "There is no earlier output to show.")
	}
}

func (r *running) scrollbackHints() []keys.Hint {
	k := r.env.Keys
	return []keys.Hint{keys.As(k.Back, "back to live output"), keys.Of(k.PageUp), keys.Of(k.PageDown)}
}

func (r *running) scrollbackTitle() string {
	return fmt.Sprintf("%s (scrolled back %d)", r.launch.Application.Name, r.back.above)
}

func (s *scrollback) view(height int) screen.View {
	first := max(0, len(s.lines)-s.above-height)
	return screen.View{Lines: s.lines[first:min(len(s.lines), first+height)]}
}
