package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/jmoiron/sqlx"
)

// Tx is a transaction. Queries number their arguments $1, $2 and so on.
type Tx struct {
	ctx    context.Context //nolint:containedctx // It lives only as long as the call that began it.
	giveUp context.CancelFunc
	tx     *sqlx.Tx
	engine Engine
	writes bool
	now    time.Time

	prepared map[string]*sqlx.Stmt
	cursors  int
}

// What a failure of the database says of the work.
var (
	ErrNotBegun = errors.New("the database cannot be used")
	ErrInDoubt  = errors.New("the database did not confirm the change, which may or may not have been made")
)

// Read runs work on one consistent view of the database.
func (db *DB) Read(ctx context.Context, work func(*Tx) error) error {
	return db.transact(ctx, db.beginRead, work)
}

// Scan is Read for work that may take long. Only some connections serve it, so that it
// cannot keep short reads waiting.
func (db *DB) Scan(ctx context.Context, work func(*Tx) error) error {
	select {
	case db.scans <- struct{}{}:
		defer func() { <-db.scans }()
		return db.Read(ctx, work)
	case <-time.After(turnTimeout):
		return fmt.Errorf("%w: it is busy with other searches", ErrNotBegun)
	case <-ctx.Done():
		return fmt.Errorf("%w: %w", ErrNotBegun, ctx.Err())
	}
}

// Write runs work alone among the writers of every process. An error undoes
// everything, unless it was wrapped by CommitThen.
func (db *DB) Write(ctx context.Context, work func(*Tx) error) error {
	db.writes.begin()
	hadTurn := false
	defer func() { db.writes.end(hadTurn) }()
	return db.transact(ctx, db.beginWrite, func(tx *Tx) error {
		hadTurn = true
		return work(tx)
	})
}

// Result runs work through DB.Read or DB.Write, and passes on its value only
// if the transaction succeeded.
func Result[T any](ctx context.Context, run func(context.Context, func(*Tx) error) error, work func(*Tx) (T, error)) (T, error) {
	var value, none T
	err := run(ctx, func(tx *Tx) (err error) {
		value, err = work(tx)
		return err
	})
	if err != nil {
		return none, err
	}
	return value, nil
}

// CommitThen makes Write commit and then return refusal. It is how a refusal
// keeps its audit entry.
func CommitThen(refusal error) error { return &committed{refusal} }

type committed struct{ error }

func (c *committed) Unwrap() error { return c.error }

func (db *DB) transact(ctx context.Context, begin func(*Tx) error, work func(*Tx) error) error {
	tx := &Tx{engine: db.engine, prepared: map[string]*sqlx.Stmt{}}
	tx.ctx, tx.giveUp = context.WithCancel(ctx)
	defer tx.giveUp()
	err := begin(tx)
	if tx.tx != nil {
		defer tx.tx.Rollback() //nolint:errcheck // It does nothing after a commit.
	}
	if err != nil && ctx.Err() == nil && tx.ctx.Err() != nil {
		return fmt.Errorf("%w: it did not answer in time", ErrNotBegun)
	} else if err != nil {
		return fmt.Errorf("%w: %w", ErrNotBegun, err)
	}
	err = work(tx)
	if kept, ok := errors.AsType[*committed](err); ok {
		err = kept.error
	} else if err != nil {
		return err
	}
	defer tx.within(answerTimeout)()
	if commitErr := tx.tx.Commit(); commitErr != nil && tx.writes {
		return fmt.Errorf("%w: %w", ErrInDoubt, commitErr)
	} else if commitErr != nil {
		return commitErr
	}
	return err
}

// within gives the transaction up unless the database answers, and done is called, in time.
func (tx *Tx) within(limit time.Duration) (done func() bool) {
	if tx.engine == SQLite {
		return func() bool { return true }
	}
	return time.AfterFunc(limit, tx.giveUp).Stop
}

func (db *DB) beginRead(tx *Tx) (err error) {
	defer time.AfterFunc(turnTimeout, tx.giveUp).Stop()
	defer tx.within(reachTimeout)()
	var options *sql.TxOptions
	if db.engine == Postgres {
		options = &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}
	}
	if tx.tx, err = db.readers.BeginTxx(tx.ctx, options); err == nil {
		_, tx.now, err = db.readStamp(tx.tx.QueryRowContext(tx.ctx, db.stampQuery("0")))
	}
	return err
}

func (db *DB) beginWrite(tx *Tx) (err error) {
	defer time.AfterFunc(turnTimeout, tx.giveUp).Stop()
	var options *sql.TxOptions
	if tx.writes = true; db.engine == Postgres {
		// A snapshot would date from before the turn.
		options = &sql.TxOptions{Isolation: sql.LevelReadCommitted}
	}
	if tx.tx, err = db.writer.BeginTxx(tx.ctx, options); err == nil && db.engine == Postgres {
		err = tx.Exec(takeTurn)
	}
	if err == nil {
		_, tx.now, err = db.readStamp(tx.tx.QueryRowContext(tx.ctx, db.stampQuery("0")))
	}
	return err
}

// Rehearse runs work, and undoes all that it wrote.
func (tx *Tx) Rehearse(work func() error) error {
	if err := tx.Exec(`SAVEPOINT rehearsal`); err != nil {
		return err
	}
	err := work()
	return cmp.Or(tx.Exec(`ROLLBACK TO SAVEPOINT rehearsal`), err)
}

// Now is the database's time, taken once the transaction had its turn.
func (tx *Tx) Now() time.Time { return tx.now }

// Time reads a stored time, which is in milliseconds since 1970.
func Time(milliseconds int64) time.Time { return time.UnixMilli(milliseconds).UTC() }
