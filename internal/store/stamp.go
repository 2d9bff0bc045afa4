package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// Stamp is how the database stood at one moment. Every use of it begins by reading one.
type Stamp struct {
	// Now is the database's time.
	Now time.Time
	// revision changes with whatever Cached keeps.
	revision string
}

const (
	movedSetting    = "moved_to"
	revisionSetting = "revision"

	stampColumns = `, (SELECT MAX(version_id) FROM ` + versionTable + `),
		(SELECT value FROM settings WHERE name = '` + movedSetting + `'),
		COALESCE((SELECT value FROM settings WHERE name = '` + revisionSetting + `'), '')`
)

// ErrMoved refuses a database that has been retired.
var ErrMoved = errors.New("the site has moved")

// readStamp gives the statement that fills a Stamp. It fails if a newer version or a move
// has taken the database over since it was opened.
func (db *DB) readStamp(stamp *Stamp) statement {
	query := "SELECT " + postgresNow + stampColumns
	if db.clock != nil {
		query = "SELECT 0" + stampColumns
	}
	return statement{sql: query, read: func(answer rows) error {
		var milliseconds, format int64
		var movedTo sql.NullString
		for answer.Next() {
			if err := answer.Scan(&milliseconds, &format, &movedTo, &stamp.revision); err != nil {
				return err
			}
		}
		switch {
		case format > db.format:
			return errNewer
		case movedTo.Valid:
			return fmt.Errorf("%w to %s; name that database", ErrMoved, movedTo.String)
		case db.clock != nil:
			milliseconds = db.clock.Now().UnixMilli()
		}
		stamp.Now = Time(milliseconds)
		return nil
	}}
}

// Glance reads a Stamp and then the queries, with no transaction and in one round trip.
func (db *DB) Glance(ctx context.Context, queries ...Select) (Stamp, error) {
	var stamp Stamp
	err := db.once(ctx, glancing, append([]statement{db.readStamp(&stamp)}, statementsOf(queries)...))
	return stamp, err
}

// UpdateWithoutTurn runs one statement on PostgreSQL, durably and beside the writers, and then
// reads a Stamp. The statement must be safe to repeat, wait for no lock, and need no audit entry.
func (db *DB) UpdateWithoutTurn(ctx context.Context, update Select) (Stamp, error) {
	var stamp Stamp
	err := db.once(ctx, updating, []statement{statement(update), db.readStamp(&stamp)})
	return stamp, err
}

func (db *DB) once(ctx context.Context, kind txKind, statements []statement) error {
	ctx, cancel := context.WithTimeout(ctx, db.patienceToRead())
	defer cancel()
	conn, err := acquire(ctx, db.readers, kind, statements...)
	if err != nil {
		return notBegun(err)
	}
	conn.release(ctx)
	return nil
}

// patienceToRead is short on PostgreSQL, so that a server that is cut off from it soon says so.
func (db *DB) patienceToRead() time.Duration {
	if db.engine == Postgres {
		return reachTimeout
	}
	return turnTimeout
}
