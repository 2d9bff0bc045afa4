package screen

import (
	"regexp"
	"slices"
	"strconv"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"
)

// Clicked is the input that follows a click which moved a selection.
type Clicked struct{}

// Targets is what can be clicked in the frame that was last drawn. Whatever draws
// one puts a mark of no width before it, so that it need not know where it will
// end up. Text from data cannot hold such a mark.
type Targets struct {
	acts   []func() tea.Msg
	placed []target
}

type target struct {
	x, y int
	act  func() tea.Msg
}

const markStart, markEnd = "\x1b[", "z"

var mark = regexp.MustCompile(`\x1b\[(\d+)z`)

// Clickable gives a mark. A click from there to the next mark, or to the end of
// the line, runs act, and then counts as the input that it returns, if any.
func (t *Targets) Clickable(act func() tea.Msg) string {
	t.acts = append(t.acts, act)
	return markStart + strconv.Itoa(len(t.acts)-1) + markEnd
}

// Place notes where a whole frame's marks are, and takes them out.
func (t *Targets) Place(lines []string) {
	t.placed = t.placed[:0]
	for y, line := range lines {
		for _, at := range mark.FindAllStringSubmatchIndex(line, -1) {
			if i, err := strconv.Atoi(line[at[2]:at[3]]); err == nil && i < len(t.acts) {
				t.placed = append(t.placed, target{ansi.StringWidth(line[:at[0]]), y, t.acts[i]})
			}
		}
		lines[y] = mark.ReplaceAllString(line, "")
	}
	t.acts = nil
}

// Click acts on what is at a place, and gives the input that follows, or nil.
func (t *Targets) Click(x, y int) tea.Msg {
	for _, candidate := range slices.Backward(t.placed) {
		if candidate.y == y && candidate.x <= x {
			return candidate.act()
		}
	}
	return nil
}
