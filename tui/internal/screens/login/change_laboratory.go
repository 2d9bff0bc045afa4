package login

import (
	"context"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

// Change is the screen that moves a session to another laboratory.
type Change struct {
	env        *screen.Env
	laboratory *laboratoryPicker
}

// OpenChange opens the screen, or shows why the server does not allow it.
func OpenChange(env *screen.Env) {
	if _, open := env.Top().(*Change); open {
		return
	}
	screen.Fetch(env, "Listing the laboratories", env.Client.Laboratories, func(choice client.LaboratoryChoice) {
		choice.DefaultLaboratory = env.Session.Laboratory.Code
		env.Push(&Change{env, newLaboratoryPicker(env, choice)})
	})
}

// Title implements screen.Screen.
func (*Change) Title() string { return "Change laboratory" }

// Typing implements screen.Typing.
func (*Change) Typing() bool { return true }

// Update implements screen.Screen.
func (c *Change) Update(input tea.Msg) {
	switch {
	case screen.Pressed(input, c.env.Keys.Back):
		c.env.Pop()
	case screen.Pressed(input, c.env.Keys.Enter):
		c.change()
	default:
		c.laboratory.update(input)
	}
}

func (c *Change) change() {
	lab, picked := c.laboratory.picked()
	if !picked {
		return
	}
	api := c.env.Client
	screen.Call(c.env, "Changing to "+lab.Name,
		func(ctx context.Context) (client.NewSession, error) { return api.ChangeLaboratory(ctx, lab.Code) },
		func(opened client.NewSession, err error) {
			if err != nil {
				fail(c.env, err)
				c.laboratory.offer(lab.Code)
				return
			}
			c.env.Begin(opened)
		})
}

// Hints implements screen.Screen.
func (c *Change) Hints() []keys.Hint {
	k := c.env.Keys
	return []keys.Hint{
		keys.As(k.Enter, "change"),
		keys.As(k.Move, "choose"),
		{Key: "Type", Action: "to filter"},
		keys.Of(k.Back),
	}
}

// View implements screen.Screen.
func (c *Change) View(size screen.Size) screen.View {
	return card(size, func(view *screen.View, size screen.Size) {
		view.Add(c.env.Theme.Strong.Render("Change laboratory"))
		const effect = "Your rights are loaded afresh, and you return to Home."
		view.Add(widget.Paragraph(c.env.Theme.Muted, effect, size.Width)...)
		if c.env.Unsaved() {
			view.Add(c.env.Theme.Danger.Render("Your unsaved edits will be lost."))
		}
		view.Add("")
		c.laboratory.addTo(view, size)
	})
}

// Passing implements screen.Passing.
func (*Change) Passing() {}
