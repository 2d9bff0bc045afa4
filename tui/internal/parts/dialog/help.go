package dialog

import (
	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

type helpLine struct {
	keys.Hint
	section string
}

// Help lists the keys of the screen under it, and those that work everywhere.
type Help struct {
	env   *screen.Env
	table widget.Table[helpLine]
}

// ToggleHelp opens the help, or closes it if it is open.
func ToggleHelp(env *screen.Env, everywhere []keys.Hint) {
	if _, open := env.Top().(*Help); open {
		env.Pop()
		return
	}
	var lines []helpLine
	for _, hint := range env.Top().Hints() {
		lines = append(lines, helpLine{hint, "On this screen"})
	}
	for _, hint := range everywhere {
		lines = append(lines, helpLine{hint, "Everywhere"})
	}
	h := &Help{env: env}
	h.table.Group = func(line helpLine) string { return line.section }
	h.table.Columns = []widget.Column[helpLine]{
		{Cell: func(line helpLine) string { return line.Key }},
		{Cell: func(line helpLine) string { return line.Action }},
		{Cell: func(line helpLine) string { return line.Unavailable }, Muted: true},
	}
	h.table.Load(lines)
	h.table.Select(func(helpLine) bool { return false })
	env.Push(h)
}

// Title implements screen.Screen.
func (*Help) Title() string { return "Help" }

// Update implements screen.Screen.
func (h *Help) Update(input tea.Msg) {
	if !h.table.Update(h.env, input) && screen.Pressed(input, h.env.Keys.Back, h.env.Keys.Enter) {
		h.env.Pop()
	}
}

// Hints implements screen.Screen.
func (h *Help) Hints() []keys.Hint { return []keys.Hint{keys.Of(h.env.Keys.Back)} }

// View implements screen.Screen.
func (h *Help) View(size screen.Size) screen.View {
	return screen.View{Lines: h.table.View(h.env, size)}
}
