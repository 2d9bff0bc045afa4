package records

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

const actionsWidth = 20

// detail shows one record beside its actions.
type detail struct {
	env     *screen.Env
	class   client.Class
	code    string
	record  client.Record
	actions widget.Table[client.Action]
	values  widget.Pager
}

func read(env *screen.Env, class, code string) func(context.Context) (client.Record, error) {
	return func(ctx context.Context) (client.Record, error) { return env.Client.Record(ctx, class, code) }
}

// OpenRecord shows one record.
func OpenRecord(env *screen.Env, class, code string) {
	withClass(env, class, func(class client.Class) { openDetail(env, class, code) })
}

func openDetail(env *screen.Env, class client.Class, code string) {
	screen.Fetch(env, "Loading "+code, read(env, class.Code, code), func(record client.Record) {
		showDetail(env, class, code, record)
	})
}

func showDetail(env *screen.Env, class client.Class, code string, record client.Record) {
	d := &detail{env: env, class: class, code: cmp.Or(record.Code(), code)}
	d.actions.Columns = []widget.Column[client.Action]{{
		Title: "Actions",
		Dim:   func(a client.Action) bool { return a.Refusal != "" },
		Cell: func(a client.Action) string {
			if a.Refusal != "" {
				return label(a.Method) + " ✗"
			}
			return label(a.Method)
		},
	}}
	d.show(record)
	env.Push(d)
}

// show puts Edit first and Delete last.
func (d *detail) show(record client.Record) {
	actions := append(slices.Clone(record.Actions), client.Action{
		Method:  history,
		Summary: "See who changed what, and when",
	})
	place := map[string]int{update: -1, saveAs: 1, history: 2, remove: 3}
	slices.SortStableFunc(actions, func(a, b client.Action) int { return place[a.Method] - place[b.Method] })
	d.record = record
	d.actions.Reload(actions, func(a, b client.Action) bool { return a.Method == b.Method })
}

func (d *detail) Title() string { return d.code }

func (d *detail) Revealed() {
	screen.Call(d.env, "Loading "+d.code, read(d.env, d.class.Code, d.code), func(record client.Record, err error) {
		if err == nil {
			d.show(record)
			return
		}
		d.env.Fail(err)
		if !client.IsOutage(err) {
			d.env.Remove(d)
		}
	})
}

func (d *detail) Bookmark() func(*screen.Env) {
	class, code := d.class.Code, d.code
	return func(env *screen.Env) {
		OpenRecord(env, class, code)
	}
}

func (d *detail) Update(input tea.Msg) {
	action, _ := d.actions.Selected()
	press, _ := input.(tea.KeyPressMsg)
	switch {
	case screen.Pressed(input, d.env.Keys.Back):
		d.env.Pop()
	case screen.Pressed(input, d.env.Keys.Enter):
		dialog.Choice{Unavailable: action.Refusal, Do: func() { d.begin(action) }}.Choose(d.env)
	case screen.Pressed(input, d.env.Keys.PageUp, d.env.Keys.PageDown):
		d.values.Update(d.env, input)
	case press.Text != "":
		d.jump(action, strings.ToUpper(press.Text))
	default:
		d.actions.Update(d.env, input)
	}
}

// jump selects the next action that begins with a letter.
func (d *detail) jump(from client.Action, letter string) {
	all := d.actions.Rows()
	start := slices.IndexFunc(all, func(a client.Action) bool { return a.Method == from.Method }) + 1
	for _, action := range slices.Concat(all[start:], all[:start]) {
		if strings.HasPrefix(label(action.Method), letter) {
			d.actions.Select(func(a client.Action) bool { return a.Method == action.Method })
			return
		}
	}
}

func (d *detail) begin(action client.Action) {
	// The version is the one on screen, so that no one acts on what they have not seen.
	method, version := action.Method, d.record.Version
	own := d.env.Actions[d.class.Code+"."+method]
	switch {
	case own != nil:
		own(d.env, d.code)
	case method == history:
		openHistory(d.env, d.class, d.code)
	case method == update, method == saveAs, method == updatePrices:
		formTarget{class: d.class.Code, code: d.code, method: method}.open(d.env, form.Draft{})
	case action.Previewed:
		d.preview(method, version)
	case action.Warning != "":
		dialog.Ask(d.env, label(method), fmt.Sprintf("%s %s? %s", verb(method), d.code, action.Warning),
			dialog.Choice{Label: "Cancel"},
			dialog.Choice{Label: label(method), Note: action.Summary, Do: func() { d.run(method, version) }})
	default:
		d.run(method, version)
	}
}

// preview shows what a method would do, and runs it if that is confirmed.
func (d *detail) preview(method string, version int64) {
	screen.Fetch(d.env, "Working out the effect", func(ctx context.Context) (client.Outcome, error) {
		return d.env.Client.Run(ctx, d.class.Code, d.code, method, client.Arguments{Version: version, DryRun: true})
	}, func(outcome client.Outcome) {
		impact := cmp.Or(outcome.Impact, &client.Impact{})
		dialog.Review(d.env, label(method), impact.Lines(), func() { d.run(method, version) })
	})
}

func (d *detail) run(method string, version int64) {
	screen.Call(d.env, label(method), func(ctx context.Context) (outcome client.Outcome, err error) {
		if method == remove {
			return outcome, d.env.Client.Delete(ctx, d.class.Code, d.code, version)
		}
		return d.env.Client.Run(ctx, d.class.Code, d.code, method, client.Arguments{Version: version})
	}, func(outcome client.Outcome, err error) {
		switch {
		case client.CodeOf(err) == client.CodeVersionConflict:
			d.env.Notify(screen.Failure, "Someone else changed this record first, so nothing was done. "+
				"Here is how it now stands.")
		case err != nil:
			d.env.Fail(err)
			return
		case method == remove:
			d.env.Notify(screen.Success, "Deleted "+d.code+".")
			d.env.Remove(d)
			return
		case method == client.ActionEndSessions:
			d.env.Notify(screen.Success, fmt.Sprintf("Sessions ended: %d.", outcome.Count))
		default:
			d.env.Notify(screen.Success, label(method)+": done.")
			d.actions.Select(func(a client.Action) bool { return a.Method == history })
		}
		d.Revealed()
	})
}

func (d *detail) Hints() []keys.Hint {
	k := d.env.Keys
	action, _ := d.actions.Selected()
	return []keys.Hint{
		keys.As(k.Enter, strings.ToLower(label(action.Method))).Unless(action.Refusal),
		keys.As(k.Move, "choose an action"), keys.Of(k.Back), {Key: "A–Z", Action: "jump to an action"},
	}
}

func (d *detail) View(size screen.Size) (view screen.View) {
	action, _ := d.actions.Selected()
	explanation := action.Summary + "."
	if action.Refusal != "" {
		explanation = "✗ " + action.Refusal
	}
	below := widget.Paragraph(d.env.Theme.Muted, explanation, size.Width)

	var pairs []widget.Pair
	for _, a := range d.class.Attributes {
		value := widget.Value(d.record.Attributes[a.Name], a.Type)
		pairs = append(pairs, widget.Pair{Label: a.Label, Value: cmp.Or(value, "–")})
	}
	if !slices.Equal(d.class.Scopes, []client.Scope{client.ScopeInstance}) {
		pairs = append(pairs, widget.Pair{Label: "Scope", Value: owner(d.env.Session, d.record.Scope)})
	}
	const widest = 80
	width := min(size.Width-actionsWidth, widest)
	height := size.Height - len(below)
	left := d.values.View(d.env, widget.Pairs(d.env, pairs, width-2), height)
	right := d.actions.View(d.env, screen.Size{Width: actionsWidth, Height: height})
	view.Lines = make([]string, max(0, min(height, max(len(left), len(right))+1)))
	copy(view.Lines, left)
	for i := range min(len(right), len(view.Lines)) {
		view.Lines[i] = widget.Pad(view.Lines[i], width) + right[i]
	}
	view.Add(below...)
	return view
}
