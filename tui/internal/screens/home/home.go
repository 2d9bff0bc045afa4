// Package home is the first screen of a session, with the applications that it
// may use, and quick launch, which offers them from any other.
package home

import (
	"context"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

const lockedChoice = "Your administrator has fixed this choice."

type homeScreen struct {
	*picker
	loaded bool
}

// Open shows Home, and loads it.
func Open(env *screen.Env) {
	s := &homeScreen{picker: newPicker(env)}
	env.Push(s)
	s.load()
}

func (s *homeScreen) load() {
	screen.Fetch(s.env, "Loading your applications", s.env.Client.Home, s.show)
}

func (s *homeScreen) show(home client.Home) {
	s.env.Home, s.loaded = home, true
	s.rebuild()
}

func (s *homeScreen) change(change client.HomeChange) {
	screen.Fetch(s.env, "Saving your choice",
		func(ctx context.Context) (client.Home, error) { return s.env.Client.ChangeHome(ctx, change) }, s.show)
}

func (*homeScreen) Title() string { return "Home" }

// Revealed drops the last login, which has been seen, and catches up with lockouts.
func (s *homeScreen) Revealed() {
	s.env.Previous = nil
	s.rebuild()
	screen.Background(s.env, s.env.Client.Home, func(home client.Home, err error) {
		if err == nil {
			s.env.Home.Lockouts = home.Lockouts
			s.env.Home.Endings = home.Endings
			s.env.Home.Notice = home.Notice
		}
	})
}

func (s *homeScreen) Update(input tea.Msg) {
	app, selected := s.table.Selected()
	k := s.env.Keys
	switch {
	case !s.loaded:
		if screen.Pressed(input, k.Enter) {
			s.load()
		}
	case screen.Pressed(input, k.Enter):
		// The filter goes either way: what matches nothing may be a password,
		// typed by someone who expected the login.
		if s.Typing() {
			s.filter.Set("")
			s.applyFilter()
		}
		if selected {
			s.choose(app)
		} else {
			s.env.Notify(screen.Info, "None of your applications has that name.")
		}
	case screen.Pressed(input, k.More):
		choices := []dialog.Choice{s.toggle(), s.shift(-1), s.shift(1), s.theme()}
		choices = append(choices, s.accountChoices()...)
		dialog.Ask(s.env, "More", "Your Home and your account", choices...)
	case screen.Pressed(input, k.Favourite):
		s.toggle().Choose(s.env)
	case screen.Pressed(input, k.Raise):
		s.shift(-1).Choose(s.env)
	case screen.Pressed(input, k.Lower):
		s.shift(1).Choose(s.env)
	default:
		s.update(input)
	}
}

// favouritesChoice is a choice that rearranges the favourites, given the
// selected application and its place among them.
func (s *homeScreen) favouritesChoice(
	label string,
	rearrange func(list []string, code string, at int) []string,
) dialog.Choice {
	choice := dialog.Choice{Label: label}
	app, selected := s.table.Selected()
	switch {
	case s.env.Home.FavouritesLocked:
		choice.Unavailable = lockedChoice
	case !selected, app.task != nil:
		choice.Unavailable = "Select an application first."
	default:
		list := append([]string{}, s.env.Home.Favourites...)
		at := slices.Index(list, app.Code)
		list = rearrange(list, app.Code, at)
		if list == nil && at < 0 {
			choice.Unavailable = "It is not a favourite."
		} else if list == nil {
			choice.Unavailable = "It can move no further."
		}
		choice.Note = app.Name
		choice.Do = func() { s.change(client.HomeChange{Favourites: &list}) }
	}
	return choice
}

func (s *homeScreen) toggle() dialog.Choice {
	label := "Add to favourites"
	if app, selected := s.table.Selected(); selected && slices.Contains(s.env.Home.Favourites, app.Code) {
		label = "Remove from favourites"
	}
	return s.favouritesChoice(label, func(list []string, code string, at int) []string {
		if at < 0 {
			return append(list, code)
		}
		return slices.Delete(list, at, at+1)
	})
}

func (s *homeScreen) shift(by int) dialog.Choice {
	label := "Move favourite down"
	if by < 0 {
		label = "Move favourite up"
	}
	return s.favouritesChoice(label, func(list []string, _ string, at int) []string {
		if at < 0 || at+by < 0 || at+by >= len(list) {
			return nil
		}
		list[at], list[at+by] = list[at+by], list[at]
		return list
	})
}

func (s *homeScreen) theme() dialog.Choice {
	if s.env.Home.ThemeLocked {
		return dialog.Choice{Label: "Theme", Unavailable: lockedChoice}
	}
	choice := func(label, note string, theme client.Theme) dialog.Choice {
		if theme == s.env.Home.Theme {
			label += " ✓"
		}
		return dialog.Choice{Label: label, Note: note, Do: func() { s.change(client.HomeChange{Theme: &theme}) }}
	}
	return dialog.Choice{
		Label: "Theme",
		Note:  "now " + string(s.env.Home.Theme),
		Do: func() {
			dialog.Ask(s.env, "Theme", "Your theme follows you to every terminal.",
				choice("Auto", "suit each terminal's background", client.ThemeAuto),
				choice("Dark", "", client.ThemeDark),
				choice("Light", "", client.ThemeLight),
				choice("High contrast", "", client.ThemeContrast))
		},
	}
}

func (s *homeScreen) Hints() []keys.Hint {
	k := s.env.Keys
	hints := []keys.Hint{keys.As(k.Enter, "open"), keys.Of(k.More), keys.Of(k.Favourite).Unless(s.toggle().Unavailable)}
	if s.Typing() {
		hints = slices.Insert(hints, 1, s.filter.BackHint(s.env))
	}
	raise := keys.Of(k.Raise).Unless(s.shift(-1).Unavailable)
	lower := keys.Of(k.Lower).Unless(s.shift(1).Unavailable)
	return append(hints, keys.Of(k.Move), raise, lower)

}

func (s *homeScreen) View(size screen.Size) (view screen.View) {
	switch {
	case s.loaded:
		view.Add(s.news(size.Width)...)
		s.addTo(&view, size, s.env.Keys.QuickLaunch.Help().Key+" launches from any screen")
	case !s.env.Waiting():
		view.Add(s.env.Theme.Muted.Render("Your applications could not be loaded. Press Enter to retry."))
	}
	return view
}
