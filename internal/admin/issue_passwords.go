package admin

import (
	"cmp"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/site"
)

// issuingToAll also takes a search, as the reply lists users whom the session did not name.
var issuingToAll = []requirement{changingSignIn, inLaboratory(classes.User, classes.Search, classes.Code)}

// errOwnPassword keeps an administrator from being logged out before they have read their new password.
var errOwnPassword = fault.New(client.CodeInvalidRequest,
	"Issuing yourself a password would end this session before you could read it. Use Set password instead.")

func issuePasswordAction() action {
	return action{
		Action: client.Action{
			Method:  client.ActionIssuePassword,
			Summary: "Generate a temporary password to read out, and end the user's sessions",
		},
		requirements: []requirement{changingSignIn},
		obstacle: func(r *Repository, target storedEntry) error {
			if err := login.RequireLocal(r.tx, identity.Local); err != nil {
				return err
			}
			return r.requireOthers(target.code)
		},
	}
}

func issuePasswordsAction() action {
	return action{
		Action: client.Action{
			Method:  client.ActionIssuePasswords,
			Summary: "Generate one for each user who has none",
		},
		requirements: issuingToAll,
		obstacle:     func(r *Repository, _ storedEntry) error { return login.RequireLocal(r.tx, identity.Local) },
	}
}

func (adm *Administrator) requireOthers(users ...string) error {
	if slices.ContainsFunc(users, func(typed string) bool { return site.Code(typed) == adm.session.User.Code }) {
		return errOwnPassword
	}
	return nil
}

// PlanPasswords finds who is to be issued a password, in a read transaction. It takes what SetPassword
// does, and USER.Search if no user is named. It refuses the session's own user.
func (adm *Administrator) PlanPasswords(request client.PasswordIssue) (*login.Issue, error) {
	requirements := issuingToAll
	if len(request.Users) > 0 {
		requirements = []requirement{changingSignIn}
	}
	if err := adm.require(requirements...); err != nil {
		return nil, err
	}
	issue, err := login.PlanIssue(
		adm.tx,
		identity.Local,
		request.Users,
		cmp.Or(request.Days, client.DefaultPasswordDays),
	)
	if err != nil {
		return nil, err
	}
	issue.Limit(client.MaxIssuedPasswords)
	return issue, adm.requireOthers(request.Users...)
}

// IssuePasswords stores what PlanPasswords planned, once it has been generated, in a write
// transaction. It takes what SetPassword does.
func (adm *Administrator) IssuePasswords(issue *login.Issue) (none client.IssuedPasswords, err error) {
	if err := adm.CheckSetPassword(); err != nil {
		return none, err
	}
	issued, err := issue.Store(adm.tx, adm.session.Actor())
	if !adm.shows(classes.User, classes.Name) {
		for i := range issued.Passwords {
			issued.Passwords[i].Name = ""
		}
	}
	return issued, err
}
