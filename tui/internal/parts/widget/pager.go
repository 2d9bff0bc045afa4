package widget

import (
	"fmt"
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// Pager scrolls drawn lines.
type Pager struct{ top, page int }

// Update scrolls, and reports whether input was a key for that.
func (p *Pager) Update(env *screen.Env, input tea.Msg) (moved bool) {
	p.top, moved = step(env, input, p.top, p.page, math.MaxInt32)
	return moved
}

// View gives the lines that show, and says if there are more.
func (p *Pager) View(env *screen.Env, lines []string, height int) []string {
	if len(lines) <= height {
		p.top = 0
		return lines
	}
	p.page = max(1, height-1)
	p.top = min(p.top, len(lines)-p.page)
	position := fmt.Sprintf("Lines %d to %d of %d; PgUp and PgDn scroll", p.top+1, p.top+p.page, len(lines))
	return append(slices.Clone(lines[p.top:p.top+p.page]), env.Theme.Muted.Render(position))
}

// step moves a position among count by a key, and reports whether input was one.
func step(env *screen.Env, input tea.Msg, position, page, count int) (int, bool) {
	k := env.Keys
	switch {
	case screen.Pressed(input, k.Up):
		position--
	case screen.Pressed(input, k.Down):
		position++
	case screen.Pressed(input, k.PageUp):
		position -= max(1, page)
	case screen.Pressed(input, k.PageDown):
		position += max(1, page)
	case screen.Pressed(input, k.First):
		position = 0
	case screen.Pressed(input, k.Last):
		position = count - 1
	default:
		return position, false
	}
	return min(max(position, 0), count-1), true
}

// Pair is a value with its label.
type Pair struct{ Label, Value string }

// Pairs draws labels in one column and their values, wrapped, in another.
func Pairs(env *screen.Env, pairs []Pair, width int) (lines []string) {
	labelWidth := 0
	for _, pair := range pairs {
		labelWidth = min(max(labelWidth, ansi.StringWidth(pair.Label)+columnGap), width/2)
	}
	for _, pair := range pairs {
		for _, line := range Wrap(pair.Value, width-labelWidth) {
			lines = append(lines, env.Theme.Muted.Render(Fit(pair.Label, labelWidth))+line)
			pair.Label = ""
		}
	}
	return lines
}
