package admin

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

const (
	lookForDormantEvery = time.Hour
	// dormantPerTurn keeps a turn short, and site.LoadPart to its quick way.
	dormantPerTurn = 100
)

// Dormancy suspends dormant accounts, where the site has asked for that.
type Dormancy struct {
	DB *store.DB
	// Origin names this process in the audit trail.
	Origin string

	mu sync.Mutex
	// lookedAt is when all accounts were last looked at, and lookedFor the days of dormancy then.
	lookedAt  time.Time
	lookedFor int
}

// dormantAfter gives the days after which an account is suspended, or 0 for never.
func dormantAfter(tx *store.Tx) (int, error) {
	preferences, err := site.InstancePreferences(tx)
	if err != nil || !preferences.On(site.DormantSuspend) {
		return 0, err
	}
	return preferences.Count(site.DormantDays), nil
}

// Sweep may be called often: it looks once an hour, or when the preferences have changed.
// It never suspends the last administrator.
func (d *Dormancy) Sweep(ctx context.Context) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	var now time.Time
	days, err := store.Result(ctx, d.DB.Read, func(tx *store.Tx) (int, error) {
		now = tx.Now()
		return dormantAfter(tx)
	})
	if err != nil || days == d.lookedFor && now.Sub(d.lookedAt) < lookForDormantEvery {
		return err
	}
	dormant, err := store.Result(ctx, d.DB.Scan, func(tx *store.Tx) ([]site.Member, error) {
		return findDormant(tx, &store.Query{})
	})
	if err != nil {
		return err
	}
	for _, codes := range inTurns(dormant) {
		err := d.DB.Write(ctx, func(tx *store.Tx) error { return d.suspend(tx, codes) })
		if err != nil && fault.CodeOf(err) != client.CodeLastAdministrator {
			return err
		}
	}
	d.lookedAt = now
	d.lookedFor = days
	return nil
}

// inTurns gives whoever might be the last administrator a turn of their own, as a refusal undoes it all.
func inTurns(members []site.Member) (turns [][]string) {
	var others []string
	for _, member := range members {
		if len(member.LiveRoles(access.Wildcard)) > 0 {
			turns = append(turns, []string{member.Code})
		} else {
			others = append(others, member.Code)
		}
	}
	return slices.AppendSeq(turns, slices.Chunk(others, dormantPerTurn))
}

// findDormant gives those of some users who could have logged in for the whole of the site's days of
// dormancy, and did not. A change to a user, such as being reinstated, starts their count again.
func findDormant(tx *store.Tx, among *store.Query) ([]site.Member, error) {
	days, err := dormantAfter(tx)
	if err != nil || days == 0 {
		return nil, err
	}
	cutoff := tx.Now().AddDate(0, 0, -days).UnixMilli()
	reinstated, err := store.All[string](tx, `SELECT code FROM roles WHERE EXISTS (SELECT 1 FROM audit_trail
		WHERE record = 'ROLE ' || code AND record <> '' AND at > $1 AND old_value LIKE '%"suspended":true%')`, cutoff)
	if err != nil {
		return nil, err
	}
	since := among.Arg(cutoff)
	among.And(`NOT suspended
		AND NOT EXISTS (SELECT 1 FROM sessions WHERE user_code = code AND ended_at = 0)
		AND NOT EXISTS (SELECT 1 FROM audit_trail
			WHERE record = 'USER ' || code AND record <> '' AND at > ` + since + `)
		AND NOT EXISTS (SELECT 1 FROM audit_trail
			WHERE user_code = code AND event = ` + among.Arg(audit.Login) + ` AND at > ` + since + `)`)
	codes, err := store.All[string](tx, `SELECT code FROM users`+among.Where()+`ORDER BY code`, among.Args...)
	if err != nil {
		return nil, err
	}
	members, err := site.FindMembers(tx, codes)
	if err != nil {
		return nil, err
	}
	var dormant []site.Member
	for _, code := range codes {
		member := members[code]
		then := member.On(member.Today.Plus(-days))
		liveThroughout := func(p site.Permission) bool {
			return member.IsLive(p) && then.IsLive(p) && !slices.Contains(reinstated, p.Role)
		}
		if slices.ContainsFunc(member.Permissions, liveThroughout) {
			dormant = append(dormant, member)
		}
	}
	return dormant, nil
}

// suspend passes over those who are no longer dormant.
func (d *Dormancy) suspend(tx *store.Tx, codes []string) error {
	var among store.Query
	among.And("code = ANY(" + among.Arg(codes) + ")")
	dormant, err := findDormant(tx, &among)
	if err != nil || len(dormant) == 0 {
		return err
	}
	var file site.File
	for _, member := range dormant {
		file.Users = append(file.Users, site.UserEntry{Code: member.Code, Suspended: new(true)})
	}
	before, err := site.LoadPart(tx, site.PartFor(file))
	if err != nil {
		return err
	}
	p, err := sitechange.To(tx, before, site.NewEdit(file))
	if err != nil {
		return err
	}
	for i := range p.Changes {
		p.Changes[i].Reason = "the account was dormant"
	}
	return commitKeepingAnAdministrator(tx, before.Catalog(), audit.Actor{Origin: d.Origin}, p)
}
