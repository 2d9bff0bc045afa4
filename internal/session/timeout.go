package session

import (
	"context"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// terms is what the preferences say about a session. Times are in milliseconds.
type terms struct {
	IdleTimeout         int64 `db:"idle_timeout"`
	Lifetime            int64 `db:"lifetime"`
	CanChangeLaboratory bool  `db:"can_change_laboratory"`
}

func termsFor(tx *store.Tx, member site.Member, laboratory site.Laboratory) (terms, error) {
	preferences, err := member.Preferences(tx, laboratory)
	return terms{
		IdleTimeout:         preferences.Duration(site.IdleTimeout).Milliseconds(),
		Lifetime:            preferences.Duration(site.Lifetime).Milliseconds(),
		CanChangeLaboratory: preferences.On(site.ChangeLaboratory),
	}, err
}

func (r row) idleDeadline() int64     { return r.ActiveAt + r.IdleTimeout }
func (r row) lifetimeDeadline() int64 { return r.AuthenticatedAt + r.Lifetime }
func (r row) deadline() int64         { return min(r.idleDeadline(), r.lifetimeDeadline()) }

// endReason says why the session is over, whether or not that is stored yet.
func (r row) endReason(now time.Time) EndReason {
	overdue := now.UnixMilli() >= r.deadline()
	switch {
	case r.Ending != stillLive:
		return r.Ending
	case overdue && r.lifetimeDeadline() <= r.idleDeadline():
		return lifetimeOver
	case overdue:
		return timedOut
	case r.UserSuspended:
		return userSuspended
	case !r.Permitted:
		return noPermission
	case r.LaboratoryMoved:
		return laboratoryMoved
	default:
		return stillLive
	}
}

// Touch restarts the idle time, from when a person did something. It never moves it back.
// It refuses a session that has ended, and opens its own write transaction.
func (s *Service) Touch(ctx context.Context, session Session, ago time.Duration) (client.Session, error) {
	return Act(ctx, s, session, func(tx *store.Tx, live Session) (client.Session, error) {
		return live.touch(tx, tx.Now().Add(-ago))
	})
}

func (s Session) touch(tx *store.Tx, at time.Time) (client.Session, error) {
	s.row.ActiveAt = max(s.row.ActiveAt, at.UnixMilli())
	state := s.row.state(tx.Now())
	err := tx.Exec(`UPDATE sessions SET active_at = $1 WHERE id = $2`, s.row.ActiveAt, s.row.ID)
	return state, err
}

// keepEnded is how long an ended session can still tell its holder why.
const keepEnded = 7 * 24 * time.Hour

// Sweep ends and audits the sessions that ran out with no one asking, and clears out
// those that ended long ago. It needs a write transaction.
func Sweep(tx *store.Tx) error {
	now := tx.Now()
	overdue, err := store.All[row](tx, selectRows+`WHERE s.ended_at = 0
		AND (s.active_at + s.idle_timeout <= $1 OR s.authenticated_at + s.lifetime <= $1)`, now.UnixMilli())
	if err != nil {
		return err
	}
	if _, err := endOverdue(tx, overdue); err != nil {
		return err
	}
	cutoff := now.Add(-keepEnded).UnixMilli()
	if err := tx.Exec(`DELETE FROM sessions WHERE ended_at BETWEEN 1 AND $1`, cutoff); err != nil {
		return err
	}
	return tx.Exec(`DELETE FROM session_rights
		WHERE NOT EXISTS (SELECT 1 FROM sessions WHERE rights_digest = digest)`)
}
