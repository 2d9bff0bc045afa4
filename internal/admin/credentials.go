package admin

import (
	"cmp"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/login/lockout"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/store"
)

// changingSignIn is what setting a password, lifting a lockout and rebinding all take.
var changingSignIn = siteWide(classes.User, classes.Update, password)

// choosingAccount is what binding takes. Whoever chooses the account can log in as the user,
// which by Rebind needs the UPN changed too, so Bind must not be a way round that right.
var choosingAccount = siteWide(classes.User, classes.Update, password, upn)

func signInActions() []action {
	is := func(kind identity.Kind) func(*Repository, found) bool {
		return func(r *Repository, _ found) bool {
			recorded, err := identity.Recorded(r.tx)
			return err == nil && recorded == kind
		}
	}
	return []action{{
		Action: client.Action{Method: client.ActionSetPassword, Summary: "Set a new password, and end the user's sessions"},
		needs:  []need{changingSignIn}, offered: is(identity.Local),
	}, {
		Action: client.Action{
			Method: client.ActionRebind, Summary: "Let a new Microsoft account with this UPN become the user's",
			Warning: "Their sessions end, and whoever next signs in under their UPN becomes this user.",
		},
		needs: []need{changingSignIn}, offered: is(identity.Entra),
		run: func(r *Repository, f found, arguments client.Arguments) (client.Outcome, error) {
			if arguments.ObjectID != "" {
				return client.Outcome{}, fault.Invalid(identity.ObjectIDField, "Rebind takes no object ID. Use Bind.")
			}
			return r.outcome(f.code, login.Rebind(r.tx, r.session.Actor(), f.code))
		},
	}, {
		Action: client.Action{Method: client.ActionBind, Summary: "Give the object ID of the user's Microsoft account"},
		needs:  []need{choosingAccount}, offered: is(identity.Entra),
		run: func(r *Repository, f found, arguments client.Arguments) (client.Outcome, error) {
			assignment := identity.Assignment{User: f.code, ObjectID: arguments.ObjectID}
			return r.outcome(f.code, login.Bind(r.tx, r.session.Actor(), assignment))
		},
	}, {
		Action: client.Action{Method: client.ActionUnlock, Summary: "Lift the lockout that wrong passwords brought"},
		needs:  []need{changingSignIn},
		offered: func(r *Repository, f found) bool {
			return !r.reads(classes.User, password) || strings.Contains(string(f.values[password]), lockedOut)
		},
		run: func(r *Repository, f found, _ client.Arguments) (client.Outcome, error) {
			_, err := lockout.Lift(r.tx, r.session.Actor(), f.code)
			return r.outcome(f.code, err)
		},
	}}
}

const lockedOut = "; locked out"

// signInState says how a user's password stands, and never what it is.
func signInState(tx *store.Tx, user string) (client.Value, error) {
	kind, kindErr := identity.Recorded(tx)
	bound, boundErr := identity.IsBound(tx, user)
	stored, storedErr := local.Stored(tx, user)
	locks, err := lockout.Users(tx, user)
	var state client.Value
	switch {
	case kind == identity.Entra && bound:
		state = "Entra ID, bound to an account"
	case kind == identity.Entra:
		state = "Entra ID, not yet bound"
	case stored.Hash == "":
		state = "not set"
	case stored.Temporary:
		state = "temporary"
	default:
		state = "set"
	}
	if len(locks) > 0 {
		state += lockedOut
	}
	return state, cmp.Or(kindErr, boundErr, storedErr, err)
}

// Lockouts lists the users who are locked out, if the session may see and lift that.
func Lockouts(tx *store.Tx, s session.Session) ([]client.Lockout, error) {
	if cmp.Or(changingSignIn.lack(s.Rights.SiteWide), here(classes.User, classes.Read, classes.Code).lack(s.Rights.SiteWide)) != "" {
		return nil, nil
	}
	return lockout.Users(tx, "")
}

// CheckSetPassword refuses a session that may not set passwords, before the
// slow work of hashing one.
func (adm *Administrator) CheckSetPassword() error { return adm.require(changingSignIn) }

// SetPassword stores a user's new local password, lifts any lockout, and ends their sessions.
func (adm *Administrator) SetPassword(user string, prepared local.Password) error {
	if err := adm.CheckSetPassword(); err != nil {
		return err
	}
	return login.SetPassword(adm.tx, adm.session.Actor(), identity.Local, user, prepared)
}
