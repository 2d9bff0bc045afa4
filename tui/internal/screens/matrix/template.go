package matrix

import (
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// OpenTemplates adds a starter role. It is an action of the class, and so takes no code.
func OpenTemplates(env *screen.Env, _ string) {
	screen.Fetch(env, "Loading the templates", env.Client.Catalog, func(catalog client.Catalog) {
		var choices []dialog.Choice
		for _, template := range catalog.Templates {
			name := func() { nameRole(env, template, form.Draft{}) }
			choices = append(choices, dialog.Choice{Label: template.Code, Note: template.Summary, Do: name})
		}
		dialog.Ask(env, "Starter roles", "Which role do you want to add?", choices...)
	})
}

func nameRole(env *screen.Env, template client.RoleTemplate, draft form.Draft) {
	form.Open(env, form.Spec{
		Title: "New role",
		Verb:  "add",
		Intro: template.Summary + ". Its Rights can be changed afterwards.",
		Fields: []form.Field{
			{Name: "code", Label: "Code", Initial: template.Code, Required: true},
			{Name: "name", Label: "Name", Initial: template.Name, Required: true},
		},
		Reopen: func(env *screen.Env, draft form.Draft) { nameRole(env, template, draft) },
		Submit: func(f *form.Form) {
			arguments := client.Arguments{
				Template:   template.Code,
				Attributes: client.Values{"code": client.Value(f.Value("code")), "name": client.Value(f.Value("name"))},
			}
			f.Save("Added the role. Grant it under Users.", func(ctx context.Context) error {
				_, err := env.Client.Run(ctx, "ROLE", client.NoRecord, client.ActionCreateFromTemplate, arguments)
				return err
			})
		},
	}, draft)
}
