package users

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

const daysField = "days"

// OpenIssuePassword generates a temporary password for a user.
func OpenIssuePassword(env *screen.Env, user string) {
	intro := "Generate a temporary password for " + user + ". Any that they have stops working, and their sessions end."
	openIssue(env, "Issue password", intro, []string{user})
}

// OpenIssuePasswords generates one for every live user who has none.
func OpenIssuePasswords(env *screen.Env, _ string) {
	const intro = "Generate a temporary password for every live user who has none, or whose last one expired unused."
	openIssue(env, "Issue passwords", intro, nil)
}

func openIssue(env *screen.Env, title, intro string, users []string) {
	form.Open(env, form.Spec{
		Title: title,
		Verb:  "issue",
		Intro: intro,
		Asks:  true,
		Fields: []form.Field{{
			Name:     daysField,
			Label:    "Days",
			Initial:  strconv.Itoa(client.DefaultPasswordDays),
			Required: true,
			Hint:     "How long they have to log in and choose their own.",
		}},
		Submit: func(f *form.Form) { submitIssue(env, f, users) },
	}, form.Draft{})
}

func submitIssue(env *screen.Env, f *form.Form, users []string) {
	days, err := strconv.Atoi(strings.TrimSpace(f.Value(daysField)))
	if err != nil || days < 1 {
		mistake := fmt.Sprintf("Give a whole number of days, from 1 to %d.", client.MaxPasswordDays)
		f.Refuse(&client.Problem{Detail: mistake, Fields: map[string]string{daysField: mistake}})
		return
	}
	issue := func(ctx context.Context) (client.IssuedPasswords, error) {
		return env.Client.IssuePasswords(ctx, client.PasswordIssue{Users: users, Days: days})
	}
	screen.Call(env, "Generating", issue, func(issued client.IssuedPasswords, err error) {
		if err != nil {
			f.Refuse(err)
			return
		}
		env.Remove(f)
		if len(issued.Passwords) == 0 {
			env.Notify(screen.Info, "Every live user has a password already. To replace one, open the user.")
			return
		}
		env.Push(&passwordSheet{env: env, issued: issued})
	})
}
