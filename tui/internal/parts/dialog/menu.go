// Package dialog holds the small screens that open over any other.
package dialog

import (
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

const maxWidth = 72

// Choice is one line of a Menu.
type Choice struct {
	Label, Note string
	// Unavailable, if set, is why it cannot be chosen.
	Unavailable string
	// Do runs once the menu has closed. Nil only closes it.
	Do func()
}

// Choose does it, or shows why it is unavailable.
func (c Choice) Choose(env *screen.Env) {
	if c.Unavailable != "" {
		env.Notify(screen.Failure, c.Unavailable)
	} else if c.Do != nil {
		c.Do()
	}
}

// Menu asks a question. Its first choice is the default.
type Menu struct {
	env             *screen.Env
	title, question string
	table           widget.Table[Choice]
	// typed selects the first choice that begins with it.
	typed string
}

// Ask opens a menu.
func Ask(env *screen.Env, title, question string, choices ...Choice) *Menu {
	m := &Menu{env: env, title: title, question: question}
	m.table.Columns = []widget.Column[Choice]{
		{Cell: func(c Choice) string { return c.Label }, Dim: func(c Choice) bool { return c.Unavailable != "" }},
		{
			Muted: true,
			Cell: func(c Choice) string {
				if c.Unavailable != "" {
					return "✗ " + c.Unavailable
				}
				return c.Note
			},
		},
	}
	m.table.Load(choices)
	env.Push(m)
	return m
}

// Title implements screen.Screen.
func (m *Menu) Title() string { return m.title }

// Update implements screen.Screen.
func (m *Menu) Update(input tea.Msg) {
	choice, _ := m.table.Selected()
	press, _ := input.(tea.KeyPressMsg)
	switch {
	case press.Text != "":
		m.typed += strings.ToLower(press.Text)
		if !m.table.Select(func(c Choice) bool { return strings.HasPrefix(strings.ToLower(c.Label), m.typed) }) {
			// It may be a scanned code, whose Enter must meet the default.
			m.table.Select(func(Choice) bool { return true })
		}
	case screen.Pressed(input, m.env.Keys.Back):
		m.env.Pop()
	case !screen.Pressed(input, m.env.Keys.Enter):
		m.typed = ""
		m.table.Update(m.env, input)
	default:
		if choice.Unavailable == "" {
			m.env.Pop()
		}
		choice.Choose(m.env)
	}
}

// Hints implements screen.Screen.
func (m *Menu) Hints() []keys.Hint {
	return []keys.Hint{
		keys.As(m.env.Keys.Enter, "choose"),
		keys.Of(m.env.Keys.Move),
		keys.As(m.env.Keys.Back, "cancel"),
	}
}

// View implements screen.Screen.
func (m *Menu) View(size screen.Size) (view screen.View) {
	width := min(maxWidth, size.Width)
	view.Add(widget.Paragraph(m.env.Theme.Strong, m.question, width)...)
	view.Add("")
	view.Add(m.table.View(m.env, screen.Size{Width: width, Height: size.Height - len(view.Lines)})...)
	view.Shift((size.Width-width)/2, max(0, size.Height-len(view.Lines))/4)
	return view
}

// Leave closes the current screen, after asking if it holds unsaved work.
func Leave(env *screen.Env, unsaved bool) {
	if !unsaved {
		env.Pop()
		return
	}
	Ask(env, "Unsaved", "What you typed has not been saved.",
		Choice{Label: "Keep editing"},
		Choice{Label: "Discard it", Do: env.Pop})
}
