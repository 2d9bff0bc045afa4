package preferences

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/screens/records"
)

// openForm changes a stored value, or makes a new one if its version is zero.
func openForm(env *screen.Env, definition client.PreferenceDefinition, stored value, draft form.Draft) {
	scope := form.Field{
		Name: "scope", Label: "Scope", Initial: "laboratory", Hint: "The narrowest value applies, unless a broader one is locked.",
		Choices: []string{"instance", "organisation", "laboratory", "role", "user"},
	}
	owner := form.Field{Name: "owner", Label: "For", Hint: "A code. Empty means this laboratory, this organisation, or the whole site."}
	switch {
	case stored.Version != 0:
		scope.Initial, scope.Fixed, owner.Initial, owner.Fixed = stored.Scope, " ", stored.Owner, " "
	case definition.InstanceOnly:
		scope.Initial, scope.Fixed, owner.Fixed = "instance", "it has no other", " "
	}
	if stored.Version == 0 {
		stored.Value = definition.Default
	}
	form.Open(env, form.Spec{
		Title: definition.Name, Intro: definition.About + ".", Verb: "save",
		Fields: []form.Field{
			{Name: "value", Label: "Value", Initial: stored.Value, Choices: definition.Choices},
			scope, owner,
			{Name: "locked", Label: "Locked", Initial: map[bool]string{true: "yes", false: "no"}[stored.Locked], Choices: []string{"yes", "no"}, Hint: "A locked value applies in spite of narrower ones."},
		},
		Reopen: func(env *screen.Env, draft form.Draft) {
			withDefinitions(env, func([]client.PreferenceDefinition) { openForm(env, definition, stored, draft) })
		},
		Submit: func(f *form.Form) {
			own := map[string]string{"laboratory": env.Session.Laboratory.Code, "organisation": env.Session.Organisation.Code}
			change := client.PreferenceChange{
				PreferenceKey: client.PreferenceKey{Name: definition.Name, Scope: f.Value("scope"), Owner: cmp.Or(strings.TrimSpace(f.Value("owner")), own[f.Value("scope")])},
				Value:         f.Value("value"), Locked: f.Value("locked") == "yes", Version: stored.Version,
			}
			f.Save("Saved.", func(ctx context.Context) error { return env.Client.SetPreference(ctx, change) })
		},
	}, draft)
}

func askWinners(env *screen.Env) {
	form.Open(env, form.Spec{
		Title: "Which value wins", Verb: "show", Asks: true,
		Fields: []form.Field{
			{Name: "user", Label: "User", Required: true, Pick: records.Picker(env, "USER", "user")},
			{Name: "laboratory", Label: "Laboratory", Initial: env.Session.Laboratory.Code, Pick: records.Picker(env, "LABORATORY", "laboratory")},
		},
		Submit: func(f *form.Form) {
			if !f.Complete() {
				return
			}
			user, laboratory := f.Value("user"), f.Value("laboratory")
			screen.Fetch(env, "Loading", func(ctx context.Context) ([]client.Winner, error) { return env.Client.Winners(ctx, user, laboratory) },
				func(winners []client.Winner) {
					dialog.ShowLines(env, "Values", winnerLines("What applies to "+strings.ToUpper(user)+" in "+strings.ToUpper(cmp.Or(laboratory, env.Session.Laboratory.Code)), winners))
				})
		},
	}, form.Draft{})
}

func winnerLines(heading string, winners []client.Winner) []string {
	lines := []string{heading, ""}
	for _, w := range winners {
		source := "from " + whose(w.Preference)
		if w.Default {
			source = "the default"
		} else if w.Locked {
			source += ", locked"
		}
		if w.Withheld {
			lines = append(lines, w.Name+" has a value for the user or a role, which your roles do not let you see")
		} else {
			lines = append(lines, fmt.Sprintf("%s = %s (%s)", w.Name, cmp.Or(w.Value, "–"), source))
		}
		for _, beaten := range w.Beaten {
			lines = append(lines, fmt.Sprintf("  overrules %s from %s", cmp.Or(beaten.Value, "–"), whose(beaten)))
		}
	}
	return lines
}
