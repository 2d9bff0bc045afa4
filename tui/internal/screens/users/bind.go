package users

import (
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// OpenBind asks for the object ID of a user's Microsoft account.
func OpenBind(env *screen.Env, user string) {
	const objectID = "object_id"
	form.Open(env, form.Spec{
		Title: "Bind",
		Verb:  "bind",
		Intro: "Only this Microsoft account will open " + user + ". If another did until now, their sessions end.",
		Fields: []form.Field{
			{Name: objectID, Label: "Object ID", Required: true, Hint: "Copy it from the user's page in Entra."},
		},
		Submit: func(f *form.Form) {
			arguments := client.Arguments{ObjectID: f.Value(objectID)}
			f.Save(user+" is bound to that account.", func(ctx context.Context) error {
				_, err := env.Client.Run(ctx, "USER", user, client.ActionBind, arguments)
				return err
			})
		},
	}, form.Draft{})
}
