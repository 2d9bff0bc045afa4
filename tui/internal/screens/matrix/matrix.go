// Package matrix edits a role's rights, as a table of rights by levels.
package matrix

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

// draft is what a person has done on the screen. It holds nothing of the role.
type draft struct {
	tab    int
	filter string
	edits  []map[string]string
}

type editor struct {
	env     *screen.Env
	role    string
	version int64
	// readOnly is why the session may not change the role, if it may not.
	readOnly string
	// warnings are those of the role as it is stored.
	warnings []client.RoleWarning
	offers   map[string]client.Offer
	sheets   []*sheet
	current  int
	filter   *widget.Filter
	table    widget.Table[right]
}

// Open shows a role's rights.
func Open(env *screen.Env, role string) { open(env, role, draft{}, func() {}) }

func load(ctx context.Context, env *screen.Env, role string) (*editor, error) {
	// All three are asked for even if one fails, and the first failure is the one shown.
	catalog, catalogErr := env.Client.Catalog(ctx)
	rights, rightsErr := env.Client.RoleRights(ctx, role)
	record, recordErr := env.Client.Record(ctx, "ROLE", role)
	for _, err := range []error{catalogErr, rightsErr, recordErr} {
		if err != nil {
			return nil, err
		}
	}
	e := &editor{
		env:      env,
		role:     role,
		version:  rights.Version,
		warnings: rights.Warnings,
		offers:   catalog.Offers,
		sheets:   newSheets(catalog, rights),
		filter:   widget.NewFilter("Filter"),
	}
	for _, action := range record.Actions {
		if action.Method == "Update" {
			e.readOnly = action.Refusal
		}
	}
	return e, nil
}

func open(env *screen.Env, role string, from draft, opened func()) {
	fetch := func(ctx context.Context) (*editor, error) { return load(ctx, env, role) }
	screen.Fetch(env, "Loading the role", fetch, func(e *editor) {
		for i, edits := range from.edits {
			for pattern, level := range edits {
				if e.sheets[i].stored != nil {
					e.sheets[i].set(pattern, level)
				}
			}
		}
		e.filter.Set(from.filter)
		e.showTab(from.tab)
		env.Push(e)
		opened()
	})
}

func (e *editor) draft() draft {
	p := draft{tab: e.current, filter: e.filter.Value()}
	for _, s := range e.sheets {
		p.edits = append(p.edits, s.edits)
	}
	return p
}

func (e *editor) Bookmark() func(*screen.Env) {
	role := e.role
	p := e.draft()
	return func(env *screen.Env) { open(env, role, p, func() {}) }
}

func (e *editor) sheet() *sheet { return e.sheets[e.current] }

var headings = map[string]string{
	unset:         "unset",
	"lab-only":    "lab",
	"org-only":    "org",
	"lab-and-org": "both",
	"read-write":  "write",
}

func (e *editor) showTab(index int) {
	e.current = (index + len(e.sheets)) % len(e.sheets)
	s := e.sheet()
	e.table.Columns = []widget.Column[right]{{Title: "Right", Cell: func(r right) string { return r.label }}}
	for _, level := range s.levels {
		heading := cmp.Or(headings[level], level)
		e.table.Columns = append(e.table.Columns, widget.Column[right]{
			Title: heading,
			Cell:  func(r right) string { return strings.Repeat(" ", (len(heading)-1)/2) + mark(s, r, level) },
			Dim:   func(r right) bool { return s.entry(r.pattern) != level || level == unset },
		})
	}
	e.table.Columns = append(e.table.Columns, widget.Column[right]{
		Title: " ",
		Cell: func(r right) string {
			if _, edited := s.edits[r.pattern]; edited {
				return "*"
			}
			return ""
		},
	})
	e.table.Load(s.rights)
	e.applyFilter()
}

func mark(s *sheet, r right, level string) string {
	effective, _ := s.effective(r.pattern)
	switch {
	case s.entry(r.pattern) == level:
		return "●"
	case !slices.Contains(r.levels, level):
		return " "
	case effective == level:
		return "○"
	default:
		return "·"
	}
}

// applyFilter also finds a right by its own level, and by the word "listed" if it has one.
func (e *editor) applyFilter() {
	s := e.sheet()
	if s.stored == nil {
		e.table.Show(nil)
		return
	}
	e.table.Show(widget.Containing(s.rights, e.filter.Value(), func(r right) string {
		if level := s.entry(r.pattern); level != unset {
			return r.label + " listed " + level
		}
		return r.label
	}))
}

func (e *editor) Title() string { return "Rights" }
func (e *editor) Typing() bool  { return e.filter.Typing() }

func (e *editor) Unsaved() bool {
	return slices.ContainsFunc(e.sheets, func(s *sheet) bool { return len(s.edits) > 0 })
}

func (e *editor) Update(input tea.Msg) {
	k := e.env.Keys
	switch {
	case screen.Pressed(input, k.Next):
		e.showTab(e.current + 1)
	case screen.Pressed(input, k.Previous):
		e.showTab(e.current - 1)
	case screen.Pressed(input, k.Right):
		e.step(1)
	case screen.Pressed(input, k.Left):
		e.step(-1)
	case screen.Pressed(input, k.Save):
		e.preview()
	case e.table.Update(e.env, input):
	case e.filter.Update(e.env, input):
		e.applyFilter()
	case screen.Pressed(input, k.Back):
		dialog.Leave(e.env, e.Unsaved())
	}
}

func (e *editor) step(by int) {
	r, selected := e.table.Selected()
	if e.readOnly != "" {
		e.env.Notify(screen.Failure, e.readOnly)
		return
	}
	if !selected {
		return
	}
	was := e.sheet().entry(r.pattern)
	e.sheet().step(r, by)
	if was != granted && e.sheet().entry(r.pattern) == granted {
		e.offer(r)
	}
}

func (e *editor) preview() {
	if !e.Unsaved() && len(e.warnings) > 0 {
		dialog.ShowLines(e.env, "Warnings", warningLines(e.warnings))
		return
	}
	if !e.Unsaved() {
		e.env.Notify(screen.Info, "Nothing has been changed. Use ← and → to change the selected right.")
		return
	}
	change := changeOf(e.sheets, e.version)
	e.send("Working out the effect", change, e.env.Client.PreviewRoleRights, func(impact client.Impact) {
		dialog.Review(e.env, "Save", append(warningLines(impact.Warnings), impact.Lines()...), func() {
			e.send("Saving", change, e.env.Client.SetRoleRights, func(client.Impact) {
				e.env.Remove(e)
				e.env.Notify(screen.Success, "Saved. The role's holders get these rights at their next login.")
			})
		})
	})
}

func (e *editor) send(
	label string,
	change client.RoleRights,
	call func(context.Context, string, client.RoleRights) (client.Impact, error),
	then func(client.Impact),
) {
	work := func(ctx context.Context) (client.Impact, error) { return call(ctx, e.role, change) }
	screen.Call(e.env, label, work, func(impact client.Impact, err error) {
		switch {
		case client.CodeOf(err) == client.CodeVersionConflict:
			open(e.env, e.role, e.draft(), func() {
				e.env.Remove(e)
				e.env.Notify(screen.Failure, "Someone else changed this role first, so nothing was saved. "+
					"Your edits now lie over their version: check them, and save again.")
			})
		case err != nil:
			e.env.Fail(err)
		default:
			then(impact)
		}
	})
}

func (e *editor) Hints() []keys.Hint {
	k := e.env.Keys
	return []keys.Hint{
		keys.Of(k.Adjust).Unless(e.readOnly),
		keys.Of(k.Save).Unless(e.readOnly),
		keys.As(k.Next, "next list"),
		e.filter.BackHint(e.env),
		keys.Of(k.Move),
	}
}

func (e *editor) View(size screen.Size) (view screen.View) {
	muted := e.env.Theme.Muted
	titles := make([]string, len(e.sheets))
	for i, s := range e.sheets {
		titles[i] = s.title
		if len(s.edits) > 0 {
			titles[i] += " *"
		}
	}
	view.Add(e.banner(size.Width)...)
	view.Add(widget.Tabs(e.env, titles, e.current))
	e.filter.AddTo(&view, e.env, muted.Render(`"listed" finds its entries`), size.Width)
	r, selected := e.table.Selected()
	switch {
	case e.sheet().stored == nil:
		view.Add("", muted.Render("  Your roles here hide this list."))
	case !selected:
		view.Add("", muted.Render("  Nothing matches. Press Esc to see it all."))
	default:
		view.Add(e.table.View(e.env, screen.Size{Width: size.Width, Height: size.Height - len(view.Lines) - 1})...)
		view.Add(make([]string, max(0, size.Height-1-len(view.Lines)))...)
		view.Add(muted.Render(widget.Clip(e.meaning(r), size.Width)))
	}
	return view
}

func (e *editor) meaning(r right) string {
	level, from := e.sheet().effective(r.pattern)
	switch {
	case from == "":
		return r.pattern + ": no entry, so this role does not give it."
	case from == r.pattern:
		return r.pattern + ": " + level + "."
	case !slices.Contains(r.levels, level) && level != "lab-and-org":
		return fmt.Sprintf("%s: none, as it is all or nothing, and %s is %s.", r.pattern, from, level)
	default:
		return fmt.Sprintf("%s: %s, from %s (○).", r.pattern, level, from)
	}
}
