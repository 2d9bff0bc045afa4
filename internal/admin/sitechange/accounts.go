package sitechange

import (
	"fmt"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// unbound gives those of a list's Entra accounts whose users are not yet bound to them. It refuses to
// replace a binding: a new account under an old UPN may be another person, which is what a binding is for.
func unbound(tx *store.Tx, accounts []site.Account) ([]site.Account, error) {
	if len(accounts) == 0 {
		return nil, nil
	}
	idByUser, err := identity.ObjectIDs(tx)
	if err != nil {
		return nil, err
	}
	taken := make(map[string]bool, len(idByUser))
	for _, id := range idByUser {
		taken[id] = true
	}
	var fresh []site.Account
	for _, account := range accounts {
		switch {
		case idByUser[account.User] == account.ObjectID:
		case idByUser[account.User] != "":
			return nil, errAccount(account, "they are bound to another Microsoft account, so this may be "+
				"another person; if it is the same one, rebind the user first")
		case taken[account.ObjectID]:
			return nil, errAccount(account, "the object ID is another user's; check it, or rebind that user first")
		default:
			taken[account.ObjectID] = true
			fresh = append(fresh, account)
		}
	}
	return fresh, nil
}

func errAccount(account site.Account, message string) error {
	return fault.New(client.CodeInvalidRequest, fmt.Sprintf("row %d: user %s: %s", account.Row, account.User, message))
}

// bind checks the accounts again, as a login may have bound one of the users since the plan was made.
func (p Plan) bind(tx *store.Tx, by audit.Actor) error {
	fresh, err := unbound(tx, p.Accounts)
	if err != nil || len(fresh) == 0 {
		return err
	}
	assignments := make([]identity.Assignment, len(fresh))
	for i, account := range fresh {
		assignments[i] = identity.Assignment{User: account.User, ObjectID: account.ObjectID}
	}
	return login.Bind(tx, by, assignments...)
}
