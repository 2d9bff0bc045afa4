package home

import (
	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

type quickLaunch struct{ *picker }

// OpenQuickLaunch offers the applications over the current screen, which stays
// as it is under the one that is picked.
func OpenQuickLaunch(env *screen.Env) {
	if _, open := env.Top().(quickLaunch); !open {
		env.Push(quickLaunch{newPicker(env)})
	}
}

func (quickLaunch) Title() string { return "Quick launch" }

func (q quickLaunch) Update(input tea.Msg) {
	app, selected := q.table.Selected()
	switch {
	case screen.Pressed(input, q.env.Keys.Enter) && selected:
		q.env.Pop()
		q.env.Open(app.Code)
	case q.update(input):
	case screen.Pressed(input, q.env.Keys.Back):
		q.env.Pop()
	}
}

func (q quickLaunch) Hints() []keys.Hint {
	return []keys.Hint{keys.As(q.env.Keys.Enter, "open"), q.filter.BackHint(q.env), keys.Of(q.env.Keys.Move)}
}

func (q quickLaunch) View(size screen.Size) (view screen.View) {
	q.addTo(&view, size, "")
	return view
}
