package store

import (
	"context"
	"slices"
)

// Area names what a WriteBulk must have to itself, such as one class of records.
type Area string

// WriteBulk is Write for work that is too long to hold up the site. On PostgreSQL it runs beside
// other writers, and keeps out only those that call WaitForBulk for one of its areas. What it reads
// outside them can change until it calls TakeTurn, which the commit does if the work has not.
//
// SQLite has one writer at a time, so there it is Write.
func (db *DB) WriteBulk(ctx context.Context, areas []Area, work func(*Tx) error) error {
	if db.engine == SQLite {
		return db.Write(ctx, work)
	}
	return db.withScanSlot(ctx, func() error {
		tx := &Tx{ctx: ctx, db: db}
		began := db.localTime()
		first := []statement{{sql: `SELECT pg_advisory_xact_lock_shared(` + bulkLock + `)`}}
		for _, area := range slices.Sorted(slices.Values(areas)) {
			first = append(first, statement{sql: `SELECT pg_advisory_xact_lock(` + areaLock + `)`, args: []any{area}})
		}
		patience, cancel := context.WithTimeout(ctx, turnTimeout)
		defer cancel()
		conn, err := acquire(patience, db.readers, bulkWriting, append(first, db.readStamp(&tx.stamp))...)
		if err != nil {
			return notBegun(err)
		}
		defer conn.release(ctx)
		tx.conn = conn
		tx.waited = db.localTime().Sub(began).Truncate(waitGrain)
		return tx.runAndCommit(work)
	})
}

// TakeTurn makes the rest of a WriteBulk a Write, with a new Now. In any other write it does nothing.
func (tx *Tx) TakeTurn() error {
	if tx.hasTurn || tx.sharing != nil {
		return nil
	}
	asked := tx.Asked()
	err := tx.send(statement{sql: takeWriteLock}, tx.db.readStamp(&tx.stamp), statement(tx.trailEnd.Query()))
	if err != nil {
		return err
	}
	tx.hasTurn = true
	tx.waited = tx.Now().Sub(asked)
	return nil
}

// WaitForBulk has the work undone, and run again later, if a WriteBulk has an area. Pass its
// error on. It waits for no lock, so it holds up no one behind it.
func (tx *Tx) WaitForBulk(area Area) error {
	if !tx.bulkUnderWay {
		return nil
	}
	free, _, err := One[bool](tx, `SELECT pg_try_advisory_xact_lock_shared(`+areaLock+`)`, area)
	if err == nil && !free {
		return tx.retry(retryLater)
	}
	return err
}

// lookForBulk gives the statement by which a turn finds that no WriteBulk is under way, and
// keeps one from beginning until the turn ends.
func lookForBulk(underWay *bool) statement {
	return statement{sql: `SELECT NOT pg_try_advisory_xact_lock(` + bulkLock + `)`, read: func(answer rows) error {
		return scanEach(answer, func(found bool) bool {
			*underWay = found
			return false
		})
	}}
}
