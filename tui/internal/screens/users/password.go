package users

import (
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// OpenSetPassword asks for another user's new local password.
func OpenSetPassword(env *screen.Env, user string) {
	temporary := form.Field{
		Name:    "temporary",
		Label:   "Temporary",
		Choices: []string{"yes", "no"},
		Initial: "yes",
		Hint:    "They must then change it at their next login.",
	}
	form.Open(env, form.Spec{
		Title:  "Set password",
		Verb:   "set",
		Intro:  "Give " + user + " a new password. Their sessions end.",
		Fields: append(form.NewPasswordFields(), temporary),
		Submit: func(f *form.Form) {
			if password, agreed := f.NewPassword(); agreed {
				change := client.NewPassword{Password: password, Temporary: f.Value("temporary") == "yes"}
				f.Save("The password is set.", func(ctx context.Context) error {
					return env.Client.SetPassword(ctx, user, change)
				})
			}
		},
	}, form.Draft{})
}
