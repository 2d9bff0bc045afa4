package dialog

import (
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"
	"charm.land/lipgloss/v2"

	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

type text struct {
	env   *screen.Env
	title string
	draw  func(width int) []string
	pager widget.Pager
	// confirm, if set, is what Enter does.
	confirm func()
}

// Show opens a page to read, which draw lays out for a width.
func Show(env *screen.Env, title string, draw func(width int) []string) {
	env.Push(&text{env: env, title: title, draw: draw})
}

// ShowLines is Show for lines that wrap under their own indentation.
func ShowLines(env *screen.Env, title string, lines []string) {
	Show(env, title, func(width int) []string { return drawLines(env, lines, width) })
}

// Review shows what an act will do, and does it on Enter.
func Review(env *screen.Env, act string, lines []string, confirm func()) {
	draw := func(width int) []string {
		enter := env.Keys.Enter.Help().Key
		back := env.Keys.Back.Help().Key
		question := fmt.Sprintf("%s? %s goes ahead, and %s goes back.", act, enter, back)
		return slices.Concat(widget.Paragraph(env.Theme.Heading, question, width), drawLines(env, lines, width))
	}
	env.Push(&text{env: env, title: act, confirm: confirm, draw: draw})
}

func drawLines(env *screen.Env, lines []string, width int) (drawn []string) {
	for i, line := range lines {
		text := strings.TrimLeft(line, " ")
		indent := line[:len(line)-len(text)]
		hang := ""
		style := lipgloss.NewStyle()
		switch {
		case i == 0:
			style = env.Theme.Strong
		case strings.HasPrefix(text, "+ "):
			style = env.Theme.Success
		case strings.HasPrefix(text, "- "):
			style = env.Theme.Danger
		}
		for _, wrapped := range widget.Paragraph(style, text, width-2*len(indent)) {
			drawn = append(drawn, indent+hang+wrapped)
			hang = indent
		}
	}
	return drawn
}

func (t *text) Title() string { return t.title }

func (*text) Selectable() {}

func (t *text) Update(input tea.Msg) {
	if !t.pager.Update(t.env, input) && screen.Pressed(input, t.env.Keys.Back, t.env.Keys.Enter) {
		t.env.Pop()
		if t.confirm != nil && screen.Pressed(input, t.env.Keys.Enter) {
			t.confirm()
		}
	}
}

func (t *text) Hints() []keys.Hint {
	k := t.env.Keys
	if t.confirm != nil {
		return []keys.Hint{keys.As(k.Enter, strings.ToLower(t.title)), keys.Of(k.Back), keys.As(k.Move, "scroll")}
	}
	return []keys.Hint{keys.Of(t.env.Keys.Back), keys.As(t.env.Keys.Move, "scroll")}
}

func (t *text) View(size screen.Size) screen.View {
	return screen.View{Lines: t.pager.View(t.env, t.draw(size.Width), size.Height)}
}
