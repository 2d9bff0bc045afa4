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

func askWinners(env *screen.Env) {
	form.Open(env, form.Spec{
		Title: "Which value wins",
		Verb:  "show",
		Asks:  true,
		Fields: []form.Field{
			{Name: "user", Label: "User", Required: true, Pick: records.Picker(env, "USER", "user")},
			{
				Name:    "laboratory",
				Label:   "Laboratory",
				Initial: env.Session.Laboratory.Code,
				Pick:    records.Picker(env, "LABORATORY", "laboratory"),
			},
		},
		Submit: func(f *form.Form) {
			if !f.Complete() {
				return
			}
			user := f.Value("user")
			laboratory := f.Value("laboratory")
			load := func(ctx context.Context) ([]client.Winner, error) {
				return env.Client.Winners(ctx, user, laboratory)
			}
			screen.Fetch(env, "Loading", load, func(winners []client.Winner) {
				where := cmp.Or(laboratory, env.Session.Laboratory.Code)
				heading := "What applies to " + strings.ToUpper(user) + " in " + strings.ToUpper(where)
				dialog.ShowLines(env, "Values", winnerLines(heading, winners))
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
