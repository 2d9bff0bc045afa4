package session

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
)

// Selection picks sessions. What is empty picks all.
type Selection struct {
	ID, User, Laboratory string
	// Except is the ID of one to leave out.
	Except string
}

func (s Selection) query() *store.Query {
	q := unended()
	for _, condition := range [][2]string{{"s.id = ", s.ID}, {"s.user_code = ", s.User}, {"s.laboratory = ", s.Laboratory}, {"s.id <> ", s.Except}} {
		if condition[1] != "" {
			q.And(condition[0] + q.Arg(plaintext.Line(condition[1])))
		}
	}
	return q
}

// ID names the session in lists and in the trail.
func (s Session) ID() string { return s.row.ID }

// List gives live sessions, by user and age. It checks no right.
func List(tx *store.Tx, which Selection) (live []client.LiveSession, err error) {
	q := which.query()
	for r, err := range store.Each[row](tx, selectRows+q.Where()+"ORDER BY s.user_code, s.authenticated_at, s.id", q.Args...) {
		if err != nil {
			return nil, err
		}
		if r.verdict(tx.Now()) != stillLive {
			continue
		}
		state := r.state(tx.Now())
		live = append(live, client.LiveSession{
			ID: r.ID, User: state.User, Laboratory: state.Laboratory, Origin: r.Origin, Since: store.Time(r.AuthenticatedAt),
			IdleSeconds: tx.Now().Sub(store.Time(r.ActiveAt)).Seconds(), SecondsLeft: state.SecondsLeft,
		})
	}
	return live, nil
}

// End ends sessions at someone's word, and gives how many. It checks no right.
func End(tx *store.Tx, which Selection, by audit.Actor) (int, error) {
	live, err := liveRows(tx, which.query())
	if err != nil {
		return 0, err
	}
	for _, r := range live {
		why := endedByAdministrator
		if r.User == by.User {
			why = endedByOwner
		}
		err := audit.Append(tx, audit.Entry{Event: audit.Deleted, Actor: by, Subject: r.subject(), Reason: "the session of " + r.User + " in " + r.Laboratory})
		if err != nil {
			return 0, err
		}
		if err := r.end(tx, why); err != nil {
			return 0, err
		}
	}
	return len(live), nil
}

// EndForNewIdentity ends sessions that were opened by another way of signing in.
func EndForNewIdentity(tx *store.Tx) error { return endAll(tx, Selection{}, identityChanged) }

// Rebind frees a user of their Entra object, and ends all that it had opened. It refuses
// a user who is not bound, checks no right, and needs a write transaction.
func Rebind(tx *store.Tx, by audit.Actor, user string) error {
	if err := identity.Unbind(tx, by, user); err != nil {
		return err
	}
	return endForNewObject(tx, user)
}

// Bind binds users to the Entra object IDs that an administrator gives. Where that
// replaces another object, it ends all that the other had opened. It refuses what
// identity.Assign does, checks no right, and needs a write transaction.
func Bind(tx *store.Tx, by audit.Actor, assignments ...identity.Assignment) error {
	replaced, err := identity.Assign(tx, by, assignments)
	if err != nil {
		return err
	}
	for _, user := range replaced {
		if err := endForNewObject(tx, user); err != nil {
			return err
		}
	}
	return nil
}

func endForNewObject(tx *store.Tx, user string) error {
	if err := tx.Exec(`DELETE FROM tickets WHERE user_code = $1`, user); err != nil {
		return err
	}
	if err := tx.Exec(`DELETE FROM sign_ins WHERE user_code = $1`, user); err != nil {
		return err
	}
	return endAll(tx, Selection{User: user}, rebound)
}

func endAll(tx *store.Tx, which Selection, why ending) error {
	live, err := liveRows(tx, which.query())
	if err != nil {
		return err
	}
	for _, r := range live {
		if err := r.end(tx, why); err != nil {
			return err
		}
	}
	return nil
}
