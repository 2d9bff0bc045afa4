// Package sitechange is the one way in which a site's set-up changes: an edit is checked and
// planned, then written with its audit entries and its effect on sessions. It checks no
// right: packages admin and console decide who may make a change.
package sitechange

import (
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Plan is a change to a site, checked but not yet written.
type Plan struct {
	Before, After *site.Site
	Changes       []site.Change
	// NamedRoles holds the codes of the roles in the edit, changed or not.
	NamedRoles map[string]bool
	// Accounts is the Entra objects that users are to be bound to.
	Accounts []site.Account
}

// Source gives an edit to a site.
type Source func(*site.Site) site.Edit

// FromFile is the Source of an edit that is the same for any site.
func FromFile(edit site.Edit) Source { return func(*site.Site) site.Edit { return edit } }

// ToWholeSite loads the whole site, and plans an edit to it.
func ToWholeSite(tx *store.Tx, source Source) (Plan, error) {
	before, err := site.Load(tx)
	if err != nil {
		return Plan{}, err
	}
	return To(tx, before, source(before))
}

// To plans an edit to a site, which must hold every user that the edit bears on. It refuses
// the edit's mistakes, the move of a laboratory that holds records, and a second account for a user.
func To(tx *store.Tx, before *site.Site, edit site.Edit) (Plan, error) {
	after, err := before.Merge(edit)
	if err != nil {
		return Plan{}, err
	}
	p := Between(before, after)
	p.NamedRoles = map[string]bool{}
	for _, role := range edit.Roles {
		p.NamedRoles[site.Code(role.Code)] = true
	}
	p.Accounts, err = unbound(tx, edit.Accounts)
	if err != nil {
		return Plan{}, err
	}
	return p, p.checkMoves(tx)
}

// checkMoves refuses the move of a laboratory that holds records.
func (p Plan) checkMoves(tx *store.Tx) error {
	for code, lab := range p.Before.Laboratories {
		if p.After.Laboratories[code].Organisation == lab.Organisation {
			continue
		}
		if err := records.RequireNone(tx, lab); err != nil {
			return err
		}
	}
	return nil
}

// Between plans the change from one site to another, and checks nothing.
func Between(before, after *site.Site) Plan {
	return Plan{Before: before, After: after, Changes: site.Diff(before, after)}
}

// Commit writes and audits the plan, and ends the tickets and sessions that may not go on.
// It needs the write transaction in which the plan was made, or found current.
func (p Plan) Commit(tx *store.Tx, by audit.Actor) error {
	if err := site.Commit(tx, by, p.Changes); err != nil {
		return err
	}
	// In a bulk write, records and sessions could change until here.
	if err := tx.TakeTurn(); err != nil {
		return err
	}
	if err := p.checkMoves(tx); err != nil {
		return err
	}
	if err := p.bind(tx, by); err != nil {
		return err
	}
	if err := login.Reconcile(tx); err != nil {
		return err
	}
	return session.Reconcile(tx, p.Changes)
}
