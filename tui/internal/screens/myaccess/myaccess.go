// Package myaccess is the application that shows a session's rights, and the
// roles that gave them.
package myaccess

import (
	"cmp"
	"fmt"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

// meanings puts each level in plain words.
var meanings = map[string]string{
	"lab-only":    "on this laboratory's records only",
	"org-only":    "on the organisation's records only",
	"lab-and-org": "at laboratory and organisation scope, but no other",
	"full":        "without limit",
	"read":        "you can see it, but not change it",
	"read-write":  "you can see and change it",
}

type tab struct {
	title, column string
	rights        []client.Right
}

type accessScreen struct {
	env     *screen.Env
	app     client.Application
	roles   []client.Named
	tabs    []tab
	current int
	filter  *widget.Filter
	table   widget.Table[client.Right]
}

// Open loads the session's rights, and shows them.
func Open(env *screen.Env, launch client.Launch) { open(env, launch.Application, 0, "") }

func open(env *screen.Env, app client.Application, tabIndex int, filter string) {
	screen.Fetch(env, "Loading your rights", env.Client.Access, func(access client.Access) {
		s := &accessScreen{
			env:    env,
			app:    app,
			roles:  access.Roles,
			filter: widget.NewFilter("Filter"),
			tabs: []tab{
				{"Methods", "Method", access.Methods},
				{"Attributes", "Attribute", access.Attributes},
				{"Applications", "Application", access.Applications},
			},
		}
		s.filter.Set(filter)
		s.showTab(tabIndex)
		env.Push(s)
	})
}

func (s *accessScreen) Bookmark() func(*screen.Env) {
	code := s.app.Code
	tabIndex := s.current
	filter := s.filter.Value()
	return func(env *screen.Env) {
		screen.Launch(env, code, func(launch client.Launch) { open(env, launch.Application, tabIndex, filter) })
	}
}

func name(right client.Right) string { return cmp.Or(right.Title, right.Name) }

// givenBy names the roles, each with its own level where that is not the result.
func givenBy(right client.Right) string {
	roles := make([]string, len(right.GivenBy))
	for i, grant := range right.GivenBy {
		roles[i] = grant.Role
		if grant.Level != right.Level {
			roles[i] += " (" + grant.Level + ")"
		}
	}
	return strings.Join(roles, ", ")
}

func (s *accessScreen) showTab(index int) {
	s.current = (index + len(s.tabs)) % len(s.tabs)
	s.table.Columns = []widget.Column[client.Right]{
		{Title: s.tabs[s.current].column, Cell: name},
		{Title: "Level", Cell: func(right client.Right) string { return right.Level }},
		{Title: "Given by", Cell: givenBy},
	}
	s.table.Load(s.tabs[s.current].rights)
	s.applyFilter()
}

func (s *accessScreen) applyFilter() {
	s.table.Show(widget.Containing(s.tabs[s.current].rights, s.filter.Value(), func(right client.Right) string {
		return name(right) + " " + right.Level + " " + givenBy(right)
	}))
}

func (s *accessScreen) Title() string { return s.app.Name }
func (s *accessScreen) Typing() bool  { return s.filter.Typing() }

func (s *accessScreen) Update(input tea.Msg) {
	k := s.env.Keys
	switch {
	case screen.Pressed(input, k.Next):
		s.showTab(s.current + 1)
	case screen.Pressed(input, k.Previous):
		s.showTab(s.current - 1)
	case s.table.Update(s.env, input):
	case s.filter.Update(s.env, input):
		s.applyFilter()
	case screen.Pressed(input, k.Back):
		s.env.Pop()
	}
}

func (s *accessScreen) Hints() []keys.Hint {
	k := s.env.Keys
	return []keys.Hint{keys.As(k.Next, "next list"), s.filter.BackHint(s.env), keys.Of(k.Move)}
}

func (s *accessScreen) View(size screen.Size) (view screen.View) {
	styles := s.env.Theme
	roles := make([]string, len(s.roles))
	for i, role := range s.roles {
		roles[i] = fmt.Sprintf("%s (%s)", role.Name, role.Code)
	}
	rolesHere := widget.Wrap("Your roles here: "+strings.Join(roles, ", "), size.Width)
	view.Add(rolesHere[:min(2, len(rolesHere))]...)
	view.Add("", s.tabLine())
	s.filter.AddTo(&view, s.env, "", size.Width)

	const detailHeight = 2
	height := size.Height - len(view.Lines) - detailHeight
	view.Add(s.table.View(s.env, screen.Size{Width: size.Width, Height: height})...)
	right, found := s.table.Selected()
	if !found {
		view.Add(styles.Muted.Render("  Nothing here. What is not listed is denied."))
		return view
	}
	view.Add(make([]string, max(0, size.Height-detailHeight-len(view.Lines)))...)
	meaning := fmt.Sprintf("%s: %s. Given by %s.", name(right), meanings[right.Level], givenBy(right))
	view.Add(widget.Paragraph(styles.Muted, meaning, size.Width)...)
	return view
}

func (s *accessScreen) tabLine() string {
	titles := make([]string, len(s.tabs))
	for i, t := range s.tabs {
		titles[i] = fmt.Sprintf("%s %d", t.title, len(t.rights))
	}
	return widget.Tabs(s.env, titles, s.current)
}
