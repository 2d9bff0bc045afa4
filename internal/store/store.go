// Package store opens a site's database, migrates it, and runs transactions.
// Each server-side package keeps the SQL of its own tables, in the dialect that
// SQLite and PostgreSQL share.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/jonboulle/clockwork"

	"github.com/labgate/labgate/internal/network"
)

// Engine is a kind of database.
type Engine string

// The engines.
const (
	SQLite   Engine = "sqlite"
	Postgres Engine = "postgres"
)

// EngineOf tells a URL from a path.
func EngineOf(location string) Engine {
	if strings.Contains(location, "://") {
		return Postgres
	}
	return SQLite
}

const (
	maxReaders = 8
	// maxScans leaves connections for the short reads that logins and sessions need.
	maxScans = maxReaders / 2
	// turnTimeout bounds the wait behind other writers.
	turnTimeout = 30 * time.Second
)

// DB is an open database.
type DB struct {
	// writer has one connection, so writers in this process queue in order
	// instead of contending for the database's lock.
	writer, readers *sqlx.DB
	engine          Engine
	clock           clockwork.Clock
	location        string
	// format is the latest migration that this program has.
	format int64

	scans  chan struct{}
	writes progress

	glancesMu sync.Mutex
	glances   map[string]*sql.Stmt
}

// Open opens a postgres:// URL, or a SQLite file that it creates if it is missing,
// and brings its tables up to date. With a nil clock it goes by the database's own.
func Open(ctx context.Context, location string, clock clockwork.Clock) (*DB, error) {
	if err := network.CheckDatabase(location); err != nil {
		return nil, err
	}
	db := &DB{engine: EngineOf(location), clock: clock, location: location, glances: map[string]*sql.Stmt{}, scans: make(chan struct{}, maxScans)}
	open := db.openSQLite
	if db.engine == Postgres {
		open = db.openPostgres
	}
	if err := open(ctx); err != nil {
		_ = db.Close() // The first failure is the one to tell.
		return nil, fmt.Errorf("cannot open the database %s: %w", db.location, err)
	}
	return db, nil
}

// Location names the database, the same however its path was spelled. It holds no password.
func (db *DB) Location() string { return db.location }

// Engine says what kind of database this is.
func (db *DB) Engine() Engine { return db.engine }

// Close closes the database.
func (db *DB) Close() (err error) {
	for _, pool := range []*sqlx.DB{db.readers, db.writer} {
		if pool != nil {
			err = errors.Join(err, pool.Close())
		}
	}
	return err
}

func sized(pool *sqlx.DB, connections int) *sqlx.DB {
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)
	return pool
}
