// Package users holds a user's screens that are no ordinary record's: their
// permissions, and their password.
package users

import (
	"context"
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/listing"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
	"github.com/labgate/labgate/tui/internal/screens/records"
)

// OpenPermissions lists a user's permissions, to grant, suspend and revoke.
func OpenPermissions(env *screen.Env, user string) { openPermissions(env, user, "") }

func openPermissions(env *screen.Env, user, query string) {
	listing.Open(env, listing.Spec[client.Permission]{
		Title: "Permissions",
		Verb:  "suspend or revoke",
		Empty: "No permission that you can see. " + env.Keys.New.Help().Key + " grants one.",
		Find: listing.Whole(
			func(ctx context.Context) ([]client.Permission, error) { return env.Client.Permissions(ctx, user) },
			func(p client.Permission) string { return labelled(p.Role) + " " + where(p) + " " + status(p) }),
		Columns: func() []widget.Column[client.Permission] {
			return []widget.Column[client.Permission]{
				{Title: "Laboratory", Cell: where},
				{Title: "Role", Cell: func(p client.Permission) string { return labelled(p.Role) }},
				{Title: "Status", Cell: status},
			}
		},
		Same:   func(a, b client.Permission) bool { return a.Role == b.Role && a.Laboratory == b.Laboratory },
		Choose: func(p client.Permission) { offerChanges(env, user, p) },
		New: func() dialog.Choice {
			return dialog.Choice{Label: "Grant", Do: func() { openGrant(env, user, form.Draft{}) }}
		},
		Bookmark: func(query string) func(*screen.Env) {
			return func(env *screen.Env) { openPermissions(env, user, query) }
		},
	}, query)
}

func labelled(n client.Named) string {
	if n.Name == "" {
		return n.Code
	}
	return n.Name + " (" + n.Code + ")"
}

func where(p client.Permission) string {
	if p.Laboratory.Code == client.AllLaboratories {
		return "Every laboratory (*)"
	}
	return labelled(p.Laboratory)
}

func status(p client.Permission) string {
	words := []string{"granted"}
	switch {
	case p.Suspended:
		words[0] = "suspended"
	case p.RoleSuspended:
		words[0] = "role suspended"
	case p.OutsideDays:
		words[0] = "not live: only"
	}
	if p.ValidFrom != "" {
		words = append(words, "from", p.ValidFrom)
	}
	if p.ValidUntil != "" {
		words = append(words, "until", p.ValidUntil)
	}
	return strings.Join(words, " ")
}

func offerChanges(env *screen.Env, user string, p client.Permission) {
	toggle := dialog.Choice{Label: "Suspend", Note: "it stays listed, but does not count", Unavailable: p.Refusal}
	if p.Suspended {
		toggle.Label, toggle.Note = "Reinstate", "it counts again from the next login"
	}
	toggle.Do = func() {
		screen.Act(env, toggle.Label+": done.", func(ctx context.Context) error {
			state := client.PermissionState{Suspended: !p.Suspended}
			return env.Client.SetPermission(ctx, user, p.Laboratory.Code, p.Role.Code, state)
		})
	}
	revoke := dialog.Choice{Label: "Revoke", Note: "take it away", Unavailable: p.Refusal}
	revoke.Do = func() {
		screen.Act(env, "Revoked.", func(ctx context.Context) error {
			return env.Client.RevokePermission(ctx, user, p.Laboratory.Code, p.Role.Code)
		})
	}
	days := dialog.Choice{Label: "Days", Note: "set its first and last day", Unavailable: p.Refusal}
	days.Do = func() { openDays(env, user, p, form.Draft{}) }
	question := fmt.Sprintf("%s holds %s in %s.", user, labelled(p.Role), where(p))
	dialog.Ask(env, "Permission", question, dialog.Choice{Label: "Cancel"}, toggle, revoke, days)
}

func openGrant(env *screen.Env, user string, draft form.Draft) {
	form.Open(env, form.Spec{
		Title: "Grant",
		Verb:  "grant",
		Intro: "Give " + user + " a role. It counts from their next login.",
		Fields: []form.Field{
			{
				Name:     "role",
				Label:    "Role",
				Required: true,
				Hint:     "The code of a role.",
				Pick:     records.Picker(env, "ROLE", "role"),
			},
			{
				Name:     "laboratory",
				Label:    "Laboratory",
				Required: true,
				Initial:  env.Session.Laboratory.Code,
				Hint:     "The code of a laboratory, or * for every one.",
				Pick:     records.Picker(env, "LABORATORY", "laboratory"),
			},
			firstDayField("", true),
			lastDayField("", true),
		},
		Reopen: func(env *screen.Env, draft form.Draft) { openGrant(env, user, draft) },
		Submit: func(f *form.Form) {
			if !f.Complete() {
				return
			}
			role := f.Value("role")
			laboratory := f.Value("laboratory")
			state := withDays(f, client.PermissionState{})
			f.Save("Granted.", func(ctx context.Context) error {
				return env.Client.SetPermission(ctx, user, laboratory, role, state)
			})
		},
	}, draft)
}

func firstDayField(initial string, extra bool) form.Field {
	const hint = "Such as 2030-01-31. Leave it empty for at once."
	return form.Field{Name: "valid_from", Label: "First day", Initial: initial, Extra: extra, Hint: hint}
}

func lastDayField(initial string, extra bool) form.Field {
	const hint = "It counts to the end of that day. Leave it empty for no end."
	return form.Field{Name: "valid_until", Label: "Last day", Initial: initial, Extra: extra, Hint: hint}
}

// withDays adds the days that have been edited, so that the others stay as they are.
func withDays(f *form.Form, state client.PermissionState) client.PermissionState {
	edits := f.Draft().Edits
	if day, edited := edits["valid_from"]; edited {
		state.ValidFrom = &day
	}
	if day, edited := edits["valid_until"]; edited {
		state.ValidUntil = &day
	}
	return state
}

func openDays(env *screen.Env, user string, p client.Permission, draft form.Draft) {
	form.Open(env, form.Spec{
		Title:  "Days",
		Verb:   "save",
		Intro:  fmt.Sprintf("When does %s hold %s in %s?", user, labelled(p.Role), where(p)),
		Fields: []form.Field{firstDayField(p.ValidFrom, false), lastDayField(p.ValidUntil, false)},
		Reopen: func(env *screen.Env, draft form.Draft) { openDays(env, user, p, draft) },
		Submit: func(f *form.Form) {
			state := withDays(f, client.PermissionState{Suspended: p.Suspended})
			f.Save("The days are saved.", func(ctx context.Context) error {
				return env.Client.SetPermission(ctx, user, p.Laboratory.Code, p.Role.Code, state)
			})
		},
	}, draft)
}
