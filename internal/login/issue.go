package login

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Issue is temporary passwords on their way to some users. It is planned in a read transaction,
// generated in none, and stored in a write transaction. It checks no right.
type Issue struct {
	configured identity.Kind
	days       int
	// toThoseWithout is set if no user was named.
	toThoseWithout bool
	leastLength    int
	passwords      []issuedPassword
	leftOut        int
}

type issuedPassword struct {
	client.IssuedPassword
	stored local.Password
}

// PlanIssue finds the users who are named by codes as typed or, if none is, every live user who has
// no password that works. It refuses an unknown user, days out of range, and a site on Entra ID.
func PlanIssue(tx *store.Tx, configured identity.Kind, users []string, days int) (*Issue, error) {
	if err := RequireLocal(tx, configured); err != nil {
		return nil, err
	}
	if days < 1 || days > client.MaxPasswordDays {
		return nil, fault.Invalid(
			"days",
			fmt.Sprintf(
				"An issued password lasts from 1 to %d days. Give a number in that range.",
				client.MaxPasswordDays,
			),
		)
	}
	preferences, err := site.InstancePreferences(tx)
	if err != nil {
		return nil, err
	}
	issue := &Issue{
		configured:     configured,
		days:           days,
		toThoseWithout: len(users) == 0,
		leastLength:    preferences.Count(site.PasswordLength),
	}
	recipients, err := recipientsOf(tx, users)
	for _, user := range recipients {
		named := client.IssuedPassword{Code: user.Code, Name: user.Name}
		issue.passwords = append(issue.passwords, issuedPassword{IssuedPassword: named})
	}
	return issue, err
}

func recipientsOf(tx *store.Tx, codes []string) (recipients []client.Named, err error) {
	if len(codes) == 0 {
		return liveUsersWithoutPassword(tx)
	}
	for _, code := range codes {
		member, err := site.RequireMember(tx, code)
		if err != nil {
			return nil, err
		}
		user := client.Named{Code: member.Code, Name: member.Name}
		if !slices.Contains(recipients, user) {
			recipients = append(recipients, user)
		}
	}
	return recipients, nil
}

func liveUsersWithoutPassword(tx *store.Tx) ([]client.Named, error) {
	var q store.Query
	if err := site.OnlyLiveUsers(tx, &q); err != nil {
		return nil, err
	}
	q.And(local.UserHasNone(&q, tx.Now()))
	return site.NameUsers(tx, &q)
}

// Limit leaves out all but the first users.
func (issue *Issue) Limit(most int) {
	kept := min(most, len(issue.passwords))
	issue.leftOut = len(issue.passwords) - kept
	issue.passwords = issue.passwords[:kept]
}

// Generate draws the passwords and hashes them, which is slow.
func (issue *Issue) Generate(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	// With so few waiting to hash, a login never queues behind them all.
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range issue.passwords {
		p := &issue.passwords[i]
		group.Go(func() (err error) {
			p.Password = local.Passphrase(issue.leastLength)
			p.stored, err = local.Hash(ctx, p.Password)
			return err
		})
	}
	return group.Wait()
}

// Store sets the passwords as SetPassword does, and gives them. Unless they were named, it passes
// over users who have got a password, or ceased to be live, since the plan was made.
func (issue *Issue) Store(tx *store.Tx, by audit.Actor) (none client.IssuedPasswords, err error) {
	due, err := issue.stillDue(tx)
	if err != nil {
		return none, err
	}
	expiry := tx.Now().Add(time.Duration(issue.days) * 24 * time.Hour).UTC().Truncate(time.Second)
	issued := client.IssuedPasswords{Passwords: []client.IssuedPassword{}, Expires: expiry, Remaining: issue.leftOut}
	for _, p := range due {
		p.stored.Temporary = true
		p.stored.ExpiresAt = expiry.UnixMilli()
		if err := SetPassword(tx, by, issue.configured, p.Code, p.stored); err != nil {
			return none, err
		}
		issued.Passwords = append(issued.Passwords, p.IssuedPassword)
	}
	return issued, nil
}

func (issue *Issue) stillDue(tx *store.Tx) ([]issuedPassword, error) {
	if !issue.toThoseWithout {
		return issue.passwords, nil
	}
	users, err := liveUsersWithoutPassword(tx)
	if err != nil {
		return nil, err
	}
	due := make(map[string]bool, len(users))
	for _, user := range users {
		due[user.Code] = true
	}
	return slices.DeleteFunc(slices.Clone(issue.passwords), func(p issuedPassword) bool { return !due[p.Code] }), nil
}
