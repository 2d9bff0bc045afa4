// Package explain asks whether a user may run a method and why, and who may.
package explain

import (
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/listing"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
	"github.com/labgate/labgate/tui/internal/screens/records"
	"github.com/labgate/labgate/tui/internal/screens/report"
)

// Open asks about one user.
func Open(env *screen.Env, launch client.Launch) {
	openExplain(env, launch.Application.Name, form.Draft{})
}

// OpenWhoCan asks about everyone.
func OpenWhoCan(env *screen.Env, launch client.Launch) {
	openWhoCan(env, launch.Application.Name, form.Draft{})
}

func openExplain(env *screen.Env, title string, draft form.Draft) {
	userField := form.Field{
		Name:     "user",
		Label:    "User",
		Required: true,
		Hint:     "A user code.",
		Pick:     records.Picker(env, "USER", "user"),
	}
	form.Open(env, form.Spec{
		Title:  title,
		Intro:  "Would a login allow this, and why?",
		Verb:   "explain",
		Asks:   true,
		Fields: append([]form.Field{userField}, questionFields(env)...),
		Reopen: func(env *screen.Env, draft form.Draft) { openExplain(env, title, draft) },
		Submit: func(f *form.Form) {
			if !f.Complete() {
				return
			}
			user := f.Value("user")
			asked := question(f)
			explain := func(ctx context.Context) (client.Explanation, error) {
				return env.Client.Explain(ctx, user, asked)
			}
			screen.Call(env, "Explaining", explain, func(explanation client.Explanation, err error) {
				if err != nil {
					f.Refuse(err)
					return
				}
				dialog.ShowLines(env, explanation.Method, explanation.Lines())
			})
		},
	}, draft)
}

func openWhoCan(env *screen.Env, title string, draft form.Draft) {
	form.Open(env, form.Spec{
		Title:  title,
		Intro:  "Who may run this method here?",
		Verb:   "list",
		Asks:   true,
		Fields: questionFields(env),
		Reopen: func(env *screen.Env, draft form.Draft) { openWhoCan(env, title, draft) },
		Submit: func(f *form.Form) {
			asked := question(f)
			if !f.Complete() {
				return
			}
			run := func(ctx context.Context, api *client.Client) (client.Report, error) {
				return api.WhoCan(ctx, asked)
			}
			report.Show(env, report.Source{Name: "who-can", Run: run}, "", f.Refuse)
		},
	}, draft)
}

func questionFields(env *screen.Env) []form.Field {
	return []form.Field{
		{
			Name:     "method",
			Label:    "Method",
			Required: true,
			Hint:     "Such as UNIT.Update.",
			Pick:     func(picked func(string)) { pickMethod(env, picked) },
		},
		{
			Name:    "laboratory",
			Label:   "Laboratory",
			Initial: env.Session.Laboratory.Code,
			Pick:    records.Picker(env, "LABORATORY", "laboratory"),
		},
		{
			Name:    "scope",
			Label:   "Scope",
			Choices: []string{"", string(client.ScopeLab), string(client.ScopeOrg)},
			Hint:    "The scope of the record that it would run on.",
		},
		{
			Name:  "at",
			Label: "When",
			Extra: true,
			Hint:  "Empty for now, a day such as 2030-03-03, or a time such as 2030-03-03 14:30.",
		},
	}
}

func question(f *form.Form) client.Question {
	return client.Question{
		Laboratory: f.Value("laboratory"),
		Method:     f.Value("method"),
		Scope:      client.Scope(f.Value("scope")),
		At:         f.Value("at"),
	}
}

func pickMethod(env *screen.Env, picked func(string)) {
	screen.Fetch(env, "Loading", env.Client.Catalog, func(catalog client.Catalog) {
		var methods []string
		for _, class := range catalog.Classes {
			for _, method := range class.Methods {
				methods = append(methods, class.Code+"."+method)
			}
		}
		same := func(method string) string { return method }
		listing.Open(env, listing.Spec[string]{
			Title:   "Find method",
			Verb:    "pick",
			Find:    listing.Whole(func(context.Context) ([]string, error) { return methods, nil }, same),
			Columns: func() []widget.Column[string] { return []widget.Column[string]{{Cell: same}} },
			Same:    func(a, b string) bool { return a == b },
			Choose: func(method string) {
				env.Pop()
				picked(method)
			},
		}, "")
	})
}
