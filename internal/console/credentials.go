package console

import (
	"context"

	"github.com/labgate/labgate/client"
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
		recorded, err := identity.Recorded(tx)
		if err != nil {
			return err
		}
		if recorded == kind {
			return nil
		}
		if err := identity.Record(tx, c.actor(), kind); err != nil {
			return err
		}
		return session.EndBecause(tx, session.Selection{}, session.IdentityChanged)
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
