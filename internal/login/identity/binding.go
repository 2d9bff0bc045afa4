package identity

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/store"
)

// ErrAnotherAccount refuses someone who proved to be another person. Its words are
// the same whether the code is unknown, bound or not yet bound.
var ErrAnotherAccount = fault.New(client.CodeAnotherAccount,
	"The Microsoft account that signed in is not the one of the user code that was typed. Start again, and check "+
		"both. If the account replaces an earlier one, ask your Labgate administrator to rebind the user.")

// binding ties a user to one Entra object.
type binding struct {
	User string `db:"user_code"`
	// Object is a tenant ID, a slash and an object ID. The tenant is empty from when
	// an administrator gives the object ID until the first login, because only a
	// server's config knows it.
	Object string `db:"object"`
}

func objectIDOf(object string) string {
	_, id, _ := strings.Cut(object, "/")
	return id
}

func withoutTenant(objectID string) string { return "/" + objectID }

// Match is a proof that has been found to be a user's.
type Match struct {
	binding binding
	// grounds is why the binding is to be made. It is empty if it is stored already.
	grounds string
}

// Recognise checks that a proof is for a user, whose UPN is given.
//
// A bound user is known by tenant and object ID alone. One who is not yet bound is
// known by the token's upn claim, or by preferred_username if it has none. Anyone
// else is refused with ErrAnotherAccount, and so are a user with no UPN and an object
// that is bound to another user.
//
// It writes nothing. Call Match.Bind in the same write transaction, once the login is accepted.
func Recognise(tx *store.Tx, user, upn string, proof Proof) (Match, error) {
	if upn == "" {
		return Match{}, ErrAnotherAccount.Because("the user has no UPN")
	}
	if objectIDOf(proof.Object) == "" {
		return Match{}, ErrAnotherAccount.Because("the proof names no Entra object")
	}
	assigned := withoutTenant(objectIDOf(proof.Object))
	stored, err := store.All[binding](tx, `SELECT * FROM entra_bindings WHERE user_code = $1 OR object IN ($2, $3)`,
		user, proof.Object, assigned)
	if err != nil {
		return Match{}, err
	}
	for _, other := range stored {
		if other.User != user {
			reason := "the Entra object " + proof.Object + " is bound to the user " + other.User
			return Match{}, ErrAnotherAccount.Because(reason)
		}
	}
	match := Match{binding: binding{User: user, Object: proof.Object}}
	switch {
	case len(stored) == 0:
		match.grounds, err = recogniseByName(upn, proof)
	case stored[0].Object == assigned:
		match.grounds = "by the object ID that an administrator gave"
	case stored[0].Object != proof.Object:
		err = ErrAnotherAccount.Because(fmt.Sprintf("the user is bound to the Entra object %s, but %s signed in",
			strings.TrimPrefix(stored[0].Object, "/"), proof.Object))
	}
	if err != nil {
		return Match{}, err
	}
	return match, nil
}

// recogniseByName gives the grounds on which a proof is that of a user who is not yet bound.
func recogniseByName(upn string, proof Proof) (string, error) {
	another := "another account signed in: the Entra object " + proof.Object
	switch {
	case proof.UPN != "" && isSameName(proof.UPN, upn):
		return "by its upn claim", nil
	case proof.UPN != "":
		return "", ErrAnotherAccount.Because(another + ", whose upn claim is not the user's UPN")
	case isSameName(proof.Username, upn):
		return "by preferred_username, which can be an e-mail address: the token had no upn claim", nil
	default:
		return "", ErrAnotherAccount.Because(another + ". The token had no upn claim; if this is the right person, " +
			"add that claim to the registration, or give the user's object ID")
	}
}

// isSameName ignores case. The lengths keep out the long s and the Kelvin sign, which fold to s and k.
func isSameName(a, b string) bool { return len(a) == len(b) && strings.EqualFold(a, b) }

// Bind stores and audits the binding, unless it is stored already. It needs the
// write transaction in which Recognise gave the Match.
func (m Match) Bind(tx *store.Tx, by audit.Actor) error {
	if m.grounds == "" {
		return nil
	}
	return m.binding.save(tx, by, m.grounds)
}

func (b binding) save(tx *store.Tx, by audit.Actor, grounds string) error {
	err := tx.Exec(`INSERT INTO entra_bindings (user_code, object) VALUES ($1, $2)
		ON CONFLICT (user_code) DO UPDATE SET object = excluded.object`, b.User, b.Object)
	if err != nil {
		return err
	}
	reason := "to the Entra object " + strings.TrimPrefix(b.Object, "/") + ", " + grounds
	return audit.Append(tx, audit.Entry{Event: audit.Bound, Actor: by, Subject: "USER " + b.User, Reason: reason})
}

// Assignment is an administrator's word on which Entra object a user is.
type Assignment struct {
	// User is the stored code of a user who exists.
	User string
	// ObjectID is as it was typed.
	ObjectID string
}

// ObjectIDField names the object ID in a refusal's fields.
const ObjectIDField = "object_id"

var objectIDShape = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

// Assign binds users to the object IDs that an administrator gives, in the tenant that
// the servers use, and audits each change. It gives the users who were bound to
// another object before. A user who is bound to that object already is left alone.
//
// It refuses an ID that is not a GUID, or that is another user's. It checks no right.
// It needs a write transaction, which must be rolled back on an error. Each call reads
// every binding, so give a whole list at once.
func Assign(tx *store.Tx, by audit.Actor, assignments []Assignment) (replaced []string, err error) {
	stored, err := store.All[binding](tx, `SELECT * FROM entra_bindings`)
	if err != nil {
		return nil, err
	}
	userByID, idByUser := map[string]string{}, map[string]string{}
	for _, b := range stored {
		userByID[objectIDOf(b.Object)] = b.User
		idByUser[b.User] = objectIDOf(b.Object)
	}
	for _, assignment := range assignments {
		user := assignment.User
		id := strings.ToLower(strings.TrimSpace(assignment.ObjectID))
		if !objectIDShape.MatchString(id) {
			return nil, fault.Invalid(ObjectIDField,
				`The object ID for `+user+` must be a GUID. Copy "Object ID" from the user's page in Entra.`)
		}
		if userByID[id] == user {
			continue
		}
		if userByID[id] != "" {
			return nil, fault.Invalid(ObjectIDField,
				"The object "+id+" is bound to another user. Check the ID, or rebind that user first.")
		}
		if idByUser[user] != "" {
			if err := Unbind(tx, by, user); err != nil {
				return nil, err
			}
			delete(userByID, idByUser[user])
			replaced = append(replaced, user)
		}
		given := binding{User: user, Object: withoutTenant(id)}
		if err := given.save(tx, by, "given by an administrator"); err != nil {
			return nil, err
		}
		userByID[id], idByUser[user] = user, id
	}
	return replaced, nil
}

// IsBound reports whether a user is bound to an Entra object.
func IsBound(tx *store.Tx, user string) (bool, error) {
	_, bound, err := store.One[string](tx, `SELECT object FROM entra_bindings WHERE user_code = $1`, user)
	return bound, err
}

// Unbind lets the next object to sign in under a user's UPN become theirs. It refuses
// a user who is not bound, checks no right, and needs a write transaction.
func Unbind(tx *store.Tx, by audit.Actor, user string) error {
	object, bound, err := store.One[string](tx,
		`DELETE FROM entra_bindings WHERE user_code = $1 RETURNING object`, user)
	if err != nil {
		return err
	}
	if !bound {
		return fault.New(client.CodeWrongStatus,
			"That user is bound to no Microsoft account. On a site that uses Entra ID, their next login binds them.")
	}
	reason := "from the Entra object " + strings.TrimPrefix(object, "/")
	return audit.Append(tx, audit.Entry{Event: audit.Unbound, Actor: by, Subject: "USER " + user, Reason: reason})
}
