// Package console changes and inspects a site for whoever holds its database, which is
// authority enough. It checks no right, and audits every change. The commands use it;
// package admin does the same for a session.
package console

import (
	"context"
	"io"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/login/lockout"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Console acts on one database.
type Console struct {
	DB *store.DB
	// Origin names the account on the machine, for the audit trail.
	Origin string
	// Identity is the kind that this process's config names.
	Identity identity.Kind
}

func (c Console) actor() audit.Actor { return audit.Actor{Origin: c.Origin} }

// Outcome is what a change to the site did, or would do.
type Outcome struct {
	Changes []site.Change
	// Impact is set by a dry run.
	Impact client.Impact
}

// Preview gives what Apply would do, and writes nothing.
func (c Console) Preview(ctx context.Context, source sitechange.Source) (Outcome, error) {
	return store.Result(ctx, c.DB.Read, func(tx *store.Tx) (Outcome, error) {
		p, err := sitechange.ToWholeSite(tx, source)
		if err != nil {
			return Outcome{}, err
		}
		return Outcome{p.Changes, site.Impact(p.Before, p.After)}, nil
	})
}

// Apply creates or updates what the edit names, all or nothing.
func (c Console) Apply(ctx context.Context, source sitechange.Source) (Outcome, error) {
	return store.Result(ctx, c.DB.Write, func(tx *store.Tx) (Outcome, error) { return c.apply(tx, source) })
}

func (c Console) apply(tx *store.Tx, source sitechange.Source) (Outcome, error) {
	p, err := sitechange.ToWholeSite(tx, source)
	if err != nil || len(p.Changes) == 0 {
		return Outcome{}, err
	}
	// An [entra] section settles an open choice. Its absence does not: the
	// server's config may simply be another file.
	if recorded, err := identity.Recorded(tx); err != nil {
		return Outcome{}, err
	} else if recorded == "" && c.Identity == identity.Entra {
		if err := identity.Record(tx, c.actor(), identity.Entra); err != nil {
			return Outcome{}, err
		}
	}
	return Outcome{Changes: p.Changes}, p.Commit(tx, c.actor())
}

// noteViewed audits a look at something, before it is shown.
func (c Console) noteViewed(ctx context.Context, subject, reason string) error {
	return c.DB.Write(ctx, func(tx *store.Tx) error {
		return audit.Append(tx, audit.Entry{Event: audit.Viewed, Actor: c.actor(), Subject: subject, Reason: reason})
	})
}

// Export writes the site as a site file.
func (c Console) Export(ctx context.Context, w io.Writer) error {
	if err := c.noteViewed(ctx, "SITE export", ""); err != nil {
		return err
	}
	return c.DB.Read(ctx, func(tx *store.Tx) error { return site.Export(tx, w) })
}

// SetIdentity moves the site to another way of checking passwords, and ends
// every session.
func (c Console) SetIdentity(ctx context.Context, kind identity.Kind) error {
	return c.DB.Write(ctx, func(tx *store.Tx) error {
		if recorded, err := identity.Recorded(tx); err != nil || recorded == kind {
			return err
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
	return c.DB.Write(ctx, func(tx *store.Tx) error { return login.SetPassword(tx, c.actor(), c.Identity, user, prepared) })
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
