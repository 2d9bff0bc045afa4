package session

import (
	"context"
	"errors"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

var (
	errChangeDisabled = fault.New(client.CodeChangeDisabled,
		"Changing laboratory is turned off here. Log out, then log in to the other laboratory.").
		Because("changing laboratory is turned off")
	errTooOld = fault.New(client.CodeLaboratoryUnavailable,
		"That laboratory allows shorter sessions than yours has already lasted. Log out, then log in to it.").
		Because("past the laboratory's session lifetime")
	errEndPending = errors.New("the session's end is not yet stored")
)

// Session is a session that was live when it was read.
type Session struct {
	client.Session
	Rights *Rights
	// ForProgram marks a program's token, which may only read the session and ask Can.
	ForProgram bool

	caller Caller
	row    row
}

// Actor is the session's user, as the audit trail names them.
func (s Session) Actor() audit.Actor { return s.row.actor() }

// Records is the session as a caller of the records engine.
func (s Session) Records() records.Caller {
	return records.Caller{Actor: s.Actor(), Organisation: s.Organisation.Code, Rights: &s.Rights.Rights}
}

// Authenticate finds the caller's live session, in transactions of its own. It refuses an unknown
// token and a session that is over, and stores the end of one that has just run out. It is not activity.
func (s *Service) Authenticate(ctx context.Context, caller Caller) (Session, error) {
	return whileLive(ctx, s, caller, func(tx *store.Tx, r row) (Session, error) {
		return s.sessionOf(tx, caller, r)
	})
}

// whileLive reads from the caller's session. It writes only to end one that is over.
func whileLive[T any](ctx context.Context, s *Service, caller Caller, read func(*store.Tx, row) (T, error)) (T, error) {
	value, err := store.Result(ctx, s.db.Read, func(tx *store.Tx) (none T, err error) {
		r, err := findLive(tx, caller.Token, reportEndPending)
		if err != nil {
			return none, err
		}
		return read(tx, r)
	})
	if !errors.Is(err, errEndPending) {
		return value, err
	}
	return store.Result(ctx, s.db.Write, func(tx *store.Tx) (none T, err error) {
		r, err := findLive(tx, caller.Token, endAndRefuse)
		if err != nil {
			return none, err
		}
		return read(tx, r)
	})
}

// findLive calls overdue for a session that is over but not yet stored as ended.
func findLive(tx *store.Tx, token string, overdue func(*store.Tx, row, EndReason) error) (row, error) {
	r, found, err := findRow(tx, token)
	if err != nil {
		return row{}, err
	}
	if !found {
		return row{}, errNotLoggedIn
	}
	why := r.endReason(tx.Now())
	switch {
	case r.Ending != stillLive:
		return row{}, why.refusal()
	case why != stillLive:
		return row{}, overdue(tx, r, why)
	}
	return r, nil
}

func reportEndPending(*store.Tx, row, EndReason) error { return errEndPending }

func endAndRefuse(tx *store.Tx, r row, why EndReason) error {
	if err := r.end(tx, why); err != nil {
		return err
	}
	return store.CommitThen(why.refusal())
}

func (s *Service) sessionOf(tx *store.Tx, caller Caller, r row) (Session, error) {
	r.Origin = caller.Origin
	rights, err := s.loadRights(tx, r.RightsDigest)
	return Session{
		Session:    r.state(tx.Now()),
		Rights:     rights,
		ForProgram: caller.IsProgram(),
		caller:     caller,
		row:        r,
	}, err
}

func (s *Service) findOrEnd(tx *store.Tx, caller Caller) (Session, error) {
	r, err := findLive(tx, caller.Token, endAndRefuse)
	if err != nil {
		return Session{}, err
	}
	return s.sessionOf(tx, caller, r)
}

// Act runs work in a write transaction in which the session is still live, so
// nothing is done for a session that ended after it was authenticated.
func Act[T any](ctx context.Context, s *Service, stale Session, work func(*store.Tx, Session) (T, error)) (T, error) {
	return store.Result(ctx, s.db.Write, func(tx *store.Tx) (none T, err error) {
		live, err := s.findOrEnd(tx, stale.caller)
		if err != nil {
			return none, err
		}
		return work(tx, live)
	})
}

// Do is Act for something that a person did: if it succeeds, it restarts the
// idle time.
func Do[T any](ctx context.Context, s *Service, stale Session, work func(*store.Tx, Session) (T, error)) (T, error) {
	return Act(ctx, s, stale, func(tx *store.Tx, live Session) (T, error) {
		result, err := work(tx, live)
		if err != nil {
			return result, err
		}
		_, err = live.touch(tx, tx.Now())
		return result, err
	})
}

// Logout ends the session in its own write transaction, even if the caller hangs up.
func (s *Service) Logout(ctx context.Context, session Session) error {
	_, err := Act(context.WithoutCancel(ctx), s, session, func(tx *store.Tx, live Session) (struct{}, error) {
		return struct{}{}, live.row.end(tx, loggedOut)
	})
	return err
}

// Preferences reads the values that bear on the session.
func (s Session) Preferences(tx *store.Tx) (site.Preferences, error) {
	member, _, err := site.FindMember(tx, s.User.Code)
	if err != nil {
		return nil, err
	}
	return member.Preferences(tx, site.Laboratory{Code: s.Laboratory.Code, Organisation: s.Organisation.Code})
}

// RequireLive refuses a session that has ended since it was read. It needs a write
// transaction, which it commits if it finds that the session has just run out.
func (s *Service) RequireLive(tx *store.Tx, stale Session) error {
	_, err := s.findOrEnd(tx, stale.caller)
	return err
}

// Summary is a live session, as far as package can needs it.
type Summary struct {
	ID, User, Laboratory string
	// RightsDigest is the same for sessions with the same rights.
	RightsDigest string
	// Deadline is when it ends, unless there is activity or the site changes.
	Deadline time.Time
}

// Summarise is Authenticate without the rights, which RightsOf gives.
func (s *Service) Summarise(ctx context.Context, caller Caller) (Summary, error) {
	return whileLive(ctx, s, caller, func(_ *store.Tx, r row) (Summary, error) {
		return Summary{
			ID:           r.ID,
			User:         r.User,
			Laboratory:   r.Laboratory,
			RightsDigest: r.RightsDigest,
			Deadline:     store.Time(r.deadline()),
		}, nil
	})
}

// NoteDenial audits that the session was refused something for want of a right.
func (s *Service) NoteDenial(ctx context.Context, session Session, subject string, refusal *fault.Error) error {
	return s.db.Write(context.WithoutCancel(ctx), func(tx *store.Tx) error {
		entry := audit.Entry{Event: audit.Denied, Actor: session.Actor(), Subject: subject, Reason: refusal.Cause()}
		return audit.Append(tx, entry)
	})
}
