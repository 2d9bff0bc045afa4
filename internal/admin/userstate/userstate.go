// Package userstate finds the users who are in a state, such as locked out. It checks no
// right: packages admin and console decide who may ask.
package userstate

import (
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/login/lockout"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// State is something that may be so of a user.
type State struct {
	// Named holds one of client's State constants, and its words for a person.
	client.Named
	// Attributes are those of USER that tell of the state.
	Attributes []string

	// localOnly marks a state that no user is in on Entra ID.
	localOnly bool
	condition func(tx *store.Tx, q *store.Query, laboratory string) (string, error)
}

var states = []State{
	{
		Named:      client.Named{Code: client.StateNoPassword, Name: "No password"},
		Attributes: []string{"password"},
		localOnly:  true,
		condition: func(tx *store.Tx, q *store.Query, _ string) (string, error) {
			return local.UserHasNone(q, tx.Now()), nil
		},
	},
	{
		Named:      client.Named{Code: client.StateTemporaryPassword, Name: "Temporary password"},
		Attributes: []string{"password"},
		localOnly:  true,
		condition: func(tx *store.Tx, q *store.Query, _ string) (string, error) {
			return local.UserHasTemporary(q, tx.Now()), nil
		},
	},
	{
		Named:      client.Named{Code: client.StateLocked, Name: "Locked"},
		Attributes: []string{"password"},
		condition: func(tx *store.Tx, q *store.Query, _ string) (string, error) {
			return lockout.UserIsLocked(q, tx.Now()), nil
		},
	},
	{
		Named:      client.Named{Code: client.StateSuspended, Name: "Suspended"},
		Attributes: []string{"suspended"},
		condition:  func(*store.Tx, *store.Query, string) (string, error) { return "suspended", nil },
	},
	{
		Named:      client.Named{Code: client.StateEndingSoon, Name: "Ending soon"},
		Attributes: []string{"valid_until", "permissions"},
		condition:  site.UserEndsSoon,
	},
}

// Codes lists every state's code.
func Codes() (codes []string) {
	for _, state := range states {
		codes = append(codes, state.Code)
	}
	return codes
}

// OfSite lists the states that the site's users can be in.
func OfSite(tx *store.Tx) (possible []State, err error) {
	kind, err := identity.Recorded(tx)
	for _, state := range states {
		if kind != identity.Entra || !state.localOnly {
			possible = append(possible, state)
		}
	}
	return possible, err
}

// Find gives one of the site's states by its code as typed, and refuses any other.
func Find(tx *store.Tx, typed string) (State, error) {
	possible, err := OfSite(tx)
	if err != nil {
		return State{}, err
	}
	code := strings.Join(strings.Fields(strings.ToLower(typed)), "-")
	var codes []string
	for _, state := range possible {
		if state.Code == code {
			return state, nil
		}
		codes = append(codes, state.Code)
	}
	const message = "This site's users have no state %.64q. Give one of these: %s."
	return State{}, fault.Invalid("state", fmt.Sprintf(message, typed, strings.Join(codes, ", ")))
}

// Narrow keeps a query of users to those who are in the state. If a laboratory is given,
// it takes no account of permissions for others.
func (s State) Narrow(tx *store.Tx, q *store.Query, laboratory string) error {
	condition, err := s.condition(tx, q, laboratory)
	if err != nil {
		return err
	}
	q.And(condition)
	return nil
}
