package store

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// Tx is a transaction. Queries number their arguments $1, $2 and so on, and
// "= ANY($1)" takes a []string on either engine.
//
// Changes are sent with the next query or the commit, which is then what fails if they do.
// After any failure the transaction can only be undone.
type Tx struct {
	ctx   context.Context //nolint:containedctx // It lives only as long as the call that began it.
	db    *DB
	conn  connection
	stamp Stamp
	// trailEnd is set once the transaction has the turn.
	trailEnd TrailEnd
	// waited is how long the work stood in line.
	waited time.Duration

	unsent  []statement
	entries []TrailEntry
	failure error

	scanning bool
	hasTurn  bool
	// bulkUnderWay is set if any server had a WriteBulk under way when the turn began.
	bulkUnderWay bool
	// sharing is nil unless the work shares its turn.
	sharing *sharing
	// again, once set, undoes the work whatever it returns.
	again retry
}

// Read runs work on one consistent view of the database.
func (db *DB) Read(ctx context.Context, work func(*Tx) error) error {
	tx := &Tx{ctx: ctx, db: db}
	patience, cancel := context.WithTimeout(ctx, db.patienceToRead())
	defer cancel()
	conn, err := acquire(patience, db.readers, reading, db.readStamp(&tx.stamp))
	if err != nil {
		return notBegun(err)
	}
	defer func() {
		if db.engine == Postgres {
			go conn.release(ctx) // No one needs to wait for that round trip.
		} else {
			conn.release(ctx)
		}
	}()
	tx.conn = conn
	if err := work(tx); err != nil {
		return err
	}
	return tx.send()
}

// Scan is Read for work that may take long. Only some connections serve it, so that it
// cannot keep short reads waiting.
func (db *DB) Scan(ctx context.Context, work func(*Tx) error) error {
	return db.withScanSlot(ctx, func() error {
		return db.Read(ctx, func(tx *Tx) error {
			tx.scanning = true
			return work(tx)
		})
	})
}

func (db *DB) withScanSlot(ctx context.Context, work func() error) error {
	select {
	case db.scans <- struct{}{}:
		defer func() { <-db.scans }()
		return work()
	case <-time.After(turnTimeout):
		return fmt.Errorf("%w: it is busy with searches and imports", ErrNotBegun)
	case <-ctx.Done():
		return notBegun(ctx.Err())
	}
}

// Result runs work through a method such as DB.Read or DB.Write, and passes on its value
// only if the transaction succeeded.
func Result[T any](
	ctx context.Context, run func(context.Context, func(*Tx) error) error, work func(*Tx) (T, error),
) (T, error) {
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

// CommitThen makes a write commit and then return refusal. It is how a refusal
// keeps its audit entry.
func CommitThen(refusal error) error { return &committed{refusal} }

type committed struct{ error }

func (c *committed) Unwrap() error { return c.error }

// outcomeOf gives what a write that ended with err returns, and whether it is to be committed.
func outcomeOf(err error) (commits bool, outcome error) {
	if kept, ok := errors.AsType[*committed](err); ok {
		return true, kept.error
	}
	return err == nil, err
}

// runAndCommit is for work that has the connection to itself.
func (tx *Tx) runAndCommit(work func(*Tx) error) error {
	commits, outcome := outcomeOf(work(tx))
	if !commits || tx.again != noRetry {
		return outcome
	}
	if err := tx.commit(); err != nil {
		return err
	}
	return outcome
}

func (tx *Tx) commit() error {
	if err := tx.TakeTurn(); err != nil {
		return err
	}
	if err := tx.chainEntries(); err != nil {
		return err
	}
	if err := tx.check(); err != nil {
		return err
	}
	// Cutting a commit short would only put it in doubt.
	return tx.conn.commit(context.WithoutCancel(tx.ctx), tx.unsent)
}

// check fails once the transaction has, or its caller has gone.
func (tx *Tx) check() error {
	if tx.failure == nil {
		tx.failure = tx.ctx.Err()
	}
	return tx.failure
}

// send sends the changes that have been held back, and then any queries.
func (tx *Tx) send(queries ...statement) error {
	if err := tx.check(); err != nil {
		return err
	}
	statements := append(tx.unsent, queries...) //nolint:gocritic // unsent is done with.
	tx.unsent = nil
	if len(statements) > 0 {
		tx.failure = tx.conn.run(tx.ctx, statements)
	}
	return tx.failure
}

// exclusively runs something that needs the connection itself, after all that came before it.
func (tx *Tx) exclusively(use func() error) error {
	if tx.sharing != nil {
		return tx.retry(retryAlone)
	}
	if err := tx.chainEntries(); err != nil {
		return err
	}
	if err := tx.send(); err != nil {
		return err
	}
	tx.failure = use()
	return tx.failure
}

// Rehearse runs work, and undoes all that it wrote.
func (tx *Tx) Rehearse(work func() error) error {
	if err := tx.Exec(`SAVEPOINT rehearsal`); err != nil {
		return err
	}
	stamp := tx.stamp
	trailEnd := tx.trailEnd
	outcome := work()
	if err := tx.Exec(`ROLLBACK TO SAVEPOINT rehearsal`); err != nil {
		return err
	}
	tx.stamp = stamp
	tx.trailEnd = trailEnd
	return outcome
}

// Done is closed once the caller has gone.
func (tx *Tx) Done() <-chan struct{} { return tx.ctx.Done() }

// Engine says what kind of database this is.
func (tx *Tx) Engine() Engine { return tx.db.engine }

// Now is the database's time, taken once the transaction had its turn.
func (tx *Tx) Now() time.Time { return tx.stamp.Now }

// Asked is the database's time when the work began to wait for its turn, or a little after.
func (tx *Tx) Asked() time.Time { return tx.stamp.Now.Add(-tx.waited) }
