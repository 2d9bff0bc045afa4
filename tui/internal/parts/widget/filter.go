package widget

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/internal/text/plaintext"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// Filter is the line above a list, into which all typing goes.
type Filter struct {
	*Field
	// Verb is what typing does, such as "Filter".
	Verb string
}

// NewFilter makes an empty filter.
func NewFilter(verb string) *Filter { return &Filter{NewField(), verb} }

// Typing implements screen.Typing.
func (f *Filter) Typing() bool { return f.Value() != "" }

// Update edits the filter, and reports whether it changed. Esc empties it.
func (f *Filter) Update(env *screen.Env, input tea.Msg) bool {
	if screen.Pressed(input, env.Keys.Back) && f.Typing() {
		f.Set("")
		return true
	}
	return f.Field.Update(input)
}

// AddTo draws the filter, with a note at its right.
func (f *Filter) AddTo(view *screen.View, env *screen.Env, note string, width int) {
	const fieldWidth = 28
	label := f.Verb + " "
	if !f.Typing() {
		view.Add(Spread(env.Theme.Muted.Render("Type to "+strings.ToLower(f.Verb)), note, width))
		return
	}
	field, cursor := f.View(env.Theme, fieldWidth)
	view.AddWithCursor(Spread(env.Theme.Accent.Render(label)+field, note, width), len(label)+cursor)
}

// Containing keeps the items whose text holds every word of the query,
// whatever the letter case and accents.
func Containing[T any](items []T, query string, text func(T) string) (kept []T) {
	words := strings.Fields(plaintext.Fold(query))
	for _, item := range items {
		folded := plaintext.Fold(text(item))
		if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(folded, word) }) {
			kept = append(kept, item)
		}
	}
	return kept
}

// BackHint says what Esc does on a screen that it closes once the filter is empty.
func (f *Filter) BackHint(env *screen.Env) keys.Hint {
	if f.Typing() {
		return keys.As(env.Keys.Back, "clear "+strings.ToLower(f.Verb))
	}
	return keys.Of(env.Keys.Back)
}
