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
	"github.com/labgate/labgate/internal/store"
)

// State is something that may be so of a user.
type State struct {
	// Named holds one of client's State constants, and its words for a person.
	client.Named
	// Attribute is the one of USER that tells of the state.
	Attribute string

	// localOnly marks a state that no user is in on Entra ID.
	localOnly bool
	condition func(*store.Tx, *store.Query) (string, error)
}

var states = []State{
	{
		Named:     client.Named{Code: client.StateNoPassword, Name: "No password"},
		Attribute: "password",
		localOnly: true,
		condition: func(tx *store.Tx, q *store.Query) (string, error) { return local.UserHasNone(q, tx.Now()), nil },
	},
	{
		Named:     client.Named{Code: client.StateTemporaryPassword, Name: "Temporary password"},
		Attribute: "password",
		localOnly: true,
		condition: func(tx *store.Tx, q *store.Query) (string, error) {
			return local.UserHasTemporary(q, tx.Now()), nil
		},
	},
	{
		Named:     client.Named{Code: client.StateLocked, Name: "Locked"},
		Attribute: "password",
		condition: func(tx *store.Tx, q *store.Query) (string, error) { return lockout.UserIsLocked(q, tx.Now()), nil },
	},
	{
		Named:     client.Named{Code: client.StateSuspended, Name: "Suspended"},
		Attribute: "suspended",
		condition: func(*store.Tx, *store.Query) (string, error) { return "suspended", nil },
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

// Narrow keeps a query of users to those who are in the state.
func (s State) Narrow(tx *store.Tx, q *store.Query) error {
	condition, err := s.condition(tx, q)
	if err != nil {
		return err
	}
	q.And(condition)
	return nil
}
