package console

import (
	"context"
	"slices"

	"github.com/labgate/labgate/internal/admin/userstate"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// User is a user, with the codes of the states that they are in.
type User struct {
	site.User
	States []string `json:"states"`
}

// Users lists the users with some codes, or all if none is given. If a state is given, it
// keeps to those who are in it.
func (c Console) Users(ctx context.Context, codes []string, state string) ([]User, error) {
	users, err := store.Result(ctx, c.DB.Scan, func(tx *store.Tx) ([]User, error) {
		users, err := listUsers(tx, codes)
		if err != nil || state == "" {
			return users, err
		}
		wanted, err := userstate.Find(tx, state)
		return slices.DeleteFunc(users, func(u User) bool { return !slices.Contains(u.States, wanted.Code) }), err
	})
	if err != nil {
		return nil, err
	}
	return users, c.auditView(ctx, "USER list", "")
}

func listUsers(tx *store.Tx, codes []string) ([]User, error) {
	if len(codes) == 0 {
		return allUsers(tx)
	}
	users := make([]User, len(codes))
	for i, code := range codes {
		member, err := site.RequireMember(tx, code)
		if err != nil {
			return nil, err
		}
		if users[i], err = withStates(tx, member.User); err != nil {
			return nil, err
		}
	}
	return users, nil
}

func allUsers(tx *store.Tx) ([]User, error) {
	states, err := statesByUser(tx, "")
	if err != nil {
		return nil, err
	}
	users := []User{}
	for user, err := range site.EachUser(tx) {
		if err != nil {
			return nil, err
		}
		users = append(users, newUser(user, states[user.Code]))
	}
	return users, nil
}

func withStates(tx *store.Tx, user site.User) (User, error) {
	states, err := statesByUser(tx, user.Code)
	return newUser(user, states[user.Code]), err
}

// newUser leaves no list nil, so that JSON has it as an empty one.
func newUser(user site.User, states []string) User {
	user.Permissions = append([]site.Permission{}, user.Permissions...)
	return User{User: user, States: append([]string{}, states...)}
}

// statesByUser gives every user's states, or only those of the one with a code.
func statesByUser(tx *store.Tx, code string) (map[string][]string, error) {
	states, err := userstate.OfSite(tx)
	if err != nil {
		return nil, err
	}
	byUser := map[string][]string{}
	for _, state := range states {
		var q store.Query
		if code != "" {
			q.And("code = " + q.Arg(code))
		}
		if err := state.Narrow(tx, &q, ""); err != nil {
			return nil, err
		}
		users, err := site.NameUsers(tx, &q)
		if err != nil {
			return nil, err
		}
		for _, user := range users {
			byUser[user.Code] = append(byUser[user.Code], state.Code)
		}
	}
	return byUser, nil
}
