package console

import (
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/login/lockout"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// SetIdentity moves the site to another way of checking passwords, and ends
// every session.
func (c Console) SetIdentity(ctx context.Context, kind identity.Kind) error {
	return c.DB.Write(ctx, func(tx *store.Tx) error {
		_, err := c.setIdentity(tx, kind)
		return err
	})
}

var errShutOut = fault.New(client.CodeLastAdministrator,
	"On Entra ID no administrator could log in, so nothing was changed. First give one of them a UPN, "+
		"in Users or with `labgate site apply`. To move all the same, give --force.")

// MoveToEntra is SetIdentity, but refuses to leave the site's administrators all unable to log in.
// The move back needs no such care, as local passwords can only be set after it.
func (c Console) MoveToEntra(ctx context.Context) error {
	return c.DB.Write(ctx, func(tx *store.Tx) error {
		moved, err := c.setIdentity(tx, identity.Entra)
		if err != nil || !moved {
			return err
		}
		shutOut, err := admin.AdministratorsAreShutOut(tx)
		if err != nil {
			return err
		}
		if shutOut {
			return errShutOut
		}
		return nil
	})
}

func (c Console) setIdentity(tx *store.Tx, kind identity.Kind) (moved bool, err error) {
	recorded, err := identity.Recorded(tx)
	if err != nil || recorded == kind {
		return false, err
	}
	if err := identity.Record(tx, c.actor(), kind); err != nil {
		return false, err
	}
	return true, session.EndBecause(tx, session.Selection{}, session.IdentityChanged)
}

// IssuePasswords gives temporary passwords that last some days to the users who are named or, if
// none is, to every live user who has none. It is all or nothing.
func (c Console) IssuePasswords(ctx context.Context, users []string, days int) (client.IssuedPasswords, error) {
	issue, err := store.Result(ctx, c.DB.Scan, func(tx *store.Tx) (*login.Issue, error) {
		return login.PlanIssue(tx, c.Identity, users, days)
	})
	if err != nil {
		return client.IssuedPasswords{}, err
	}
	if err := issue.Generate(ctx); err != nil {
		return client.IssuedPasswords{}, err
	}
	return store.Result(ctx, c.DB.Write, func(tx *store.Tx) (client.IssuedPasswords, error) {
		return issue.Store(tx, c.actor())
	})
}

// SetPassword sets a user's local password, lifts any lockout, and ends their sessions.
func (c Console) SetPassword(ctx context.Context, user string, given client.NewPassword) error {
	prepared, err := local.Prepare(ctx, c.DB, user, given.Password)
	if err != nil {
		return err
	}
	prepared.Temporary = given.Temporary
	return c.DB.Write(ctx, func(tx *store.Tx) error {
		return login.SetPassword(tx, c.actor(), c.Identity, user, prepared)
	})
}

// Unlock lifts a user's lockout, and reports whether there was one.
func (c Console) Unlock(ctx context.Context, user string) (bool, error) {
	return store.Result(ctx, c.DB.Write, func(tx *store.Tx) (bool, error) {
		member, err := site.RequireMember(tx, user)
		if err != nil {
			return false, err
		}
		return lockout.Lift(tx, c.actor(), member.Code)
	})
}

// Rebind lets the next Entra object to sign in under a user's UPN become theirs.
func (c Console) Rebind(ctx context.Context, user string) error {
	return c.DB.Write(ctx, func(tx *store.Tx) error {
		member, err := site.RequireMember(tx, user)
		if err != nil {
			return err
		}
		return login.Rebind(tx, c.actor(), member.Code)
	})
}

// Bind makes the Entra object with an ID the only one that opens a user. It works on a
// site with local passwords too, so that users can be bound before the site moves over.
func (c Console) Bind(ctx context.Context, user, objectID string) error {
	return c.DB.Write(ctx, func(tx *store.Tx) error {
		member, err := site.RequireMember(tx, user)
		if err != nil {
			return err
		}
		return login.Bind(tx, c.actor(), identity.Assignment{User: member.Code, ObjectID: objectID})
	})
}
