package sitechange

import (
	"context"

	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Areas names what a bulk write must have to itself to commit a Draft.
func Areas() []store.Area { return []store.Area{site.Area} }

// Draft is a plan for the whole site that was made before its write began, so that
// no one waits while a long file is checked.
type Draft struct {
	source Source
	plan   Plan
	madeAt store.TrailEnd
}

// NewDraft is ToWholeSite in a read transaction of its own.
func NewDraft(ctx context.Context, db *store.DB, source Source) (Draft, error) {
	return store.Result(ctx, db.Scan, func(tx *store.Tx) (Draft, error) {
		end, err := tx.TrailEnd()
		if err != nil {
			return Draft{}, err
		}
		p, err := ToWholeSite(tx, source)
		return Draft{source: source, plan: p, madeAt: end}, err
	})
}

// Plan gives the plan, made anew if the site has changed since. It needs a write
// transaction, or a bulk write that has Areas.
func (d Draft) Plan(tx *store.Tx) (Plan, error) {
	changed, err := audit.SiteChangedSince(tx, d.madeAt)
	if err != nil || !changed {
		return d.plan, err
	}
	return ToWholeSite(tx, d.source)
}
