package preferences

import (
	"cmp"
	"context"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// openForm changes a stored value, or makes a new one if its version is zero.
func openForm(env *screen.Env, definition client.PreferenceDefinition, stored value, draft form.Draft) {
	scope := form.Field{
		Name:    "scope",
		Label:   "Scope",
		Initial: "laboratory",
		Hint:    "The narrowest value applies, unless a broader one is locked.",
		Choices: []string{"instance", "organisation", "laboratory", "role", "user"},
	}
	owner := form.Field{
		Name:  "owner",
		Label: "For",
		Hint:  "A code. Empty means this laboratory, this organisation, or the whole site.",
	}
	switch {
	case stored.Version != 0:
		scope.Initial, scope.Fixed = stored.Scope, " "
		owner.Initial, owner.Fixed = stored.Owner, " "
	case definition.InstanceOnly:
		scope.Initial, scope.Fixed = "instance", "it has no other"
		owner.Fixed = " "
	}
	if stored.Version == 0 {
		stored.Value = definition.Default
	}
	locked := form.Field{
		Name:    "locked",
		Label:   "Locked",
		Initial: "no",
		Choices: []string{"yes", "no"},
		Hint:    "A locked value applies in spite of narrower ones.",
	}
	if stored.Locked {
		locked.Initial = "yes"
	}
	form.Open(env, form.Spec{
		Title: definition.Name,
		Intro: definition.About + ".",
		Verb:  "save",
		Fields: []form.Field{
			{Name: "value", Label: "Value", Initial: stored.Value, Choices: definition.Choices},
			scope,
			owner,
			locked,
		},
		Reopen: func(env *screen.Env, draft form.Draft) {
			withDefinitions(env, func([]client.PreferenceDefinition) { openForm(env, definition, stored, draft) })
		},
		Submit: func(f *form.Form) {
			own := map[string]string{
				"laboratory":   env.Session.Laboratory.Code,
				"organisation": env.Session.Organisation.Code,
			}
			change := client.PreferenceChange{
				PreferenceKey: client.PreferenceKey{
					Name:  definition.Name,
					Scope: f.Value("scope"),
					Owner: cmp.Or(strings.TrimSpace(f.Value("owner")), own[f.Value("scope")]),
				},
				Value:   f.Value("value"),
				Locked:  f.Value("locked") == "yes",
				Version: stored.Version,
			}
			f.Save("Saved.", func(ctx context.Context) error { return env.Client.SetPreference(ctx, change) })
		},
	}, draft)
}
