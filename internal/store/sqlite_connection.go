package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// maxPrepared is how many statements a connection keeps compiled.
const maxPrepared = 128

type sqliteConnection struct {
	file     *sql.DB
	conn     *sql.Conn
	prepared *simplelru.LRU[string, *sql.Stmt]
	begun    bool
	// interrupted is set once a statement may have been cut short, after which the driver refuses all.
	interrupted bool
}

func connectSQLite(path string, pragmas ...string) func(context.Context) (connection, error) {
	pragmas = append([]string{fmt.Sprintf("busy_timeout(%d)", turnTimeout.Milliseconds())}, pragmas...)
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: "_pragma=" + strings.Join(pragmas, "&_pragma="),
	}
	return func(ctx context.Context) (connection, error) {
		file, err := sql.Open("sqlite", address.String())
		if err != nil {
			return nil, err
		}
		c := &sqliteConnection{file: file}
		if c.conn, err = file.Conn(ctx); err != nil {
			return nil, errors.Join(err, file.Close())
		}
		c.prepared, err = simplelru.NewLRU(maxPrepared, func(_ string, evicted *sql.Stmt) { _ = evicted.Close() })
		return c, err
	}
}

const (
	sqliteBeginRead  = `BEGIN`
	sqliteBeginWrite = `BEGIN IMMEDIATE`
)

func (*sqliteConnection) opening(kind txKind) []statement {
	switch kind {
	case reading:
		return []statement{{sql: sqliteBeginRead}}
	case writing:
		return []statement{{sql: sqliteBeginWrite}}
	default:
		return nil
	}
}

func (c *sqliteConnection) run(ctx context.Context, statements []statement) error {
	for _, s := range statements {
		if err := ctx.Err(); err != nil {
			return err
		}
		run := c.runOne
		if s.sql == sqliteBeginWrite {
			run = c.runWhenFree
		}
		if err := run(ctx, s); err != nil {
			return s.failed(err)
		}
		c.begun = c.begun || s.sql == sqliteBeginRead || s.sql == sqliteBeginWrite
	}
	return nil
}

// runWhenFree asks for the write lock every millisecond. SQLite's own wait backs off to 100 ms, and
// so for seconds misses the short gaps between the turns of another busy process.
func (c *sqliteConnection) runWhenFree(ctx context.Context, s statement) error {
	if err := c.script(ctx, `PRAGMA busy_timeout = 1`); err != nil {
		return err
	}
	patience, cancel := context.WithTimeout(ctx, turnTimeout)
	defer cancel()
	err := c.runOne(ctx, s)
	for isBusy(err) && patience.Err() == nil {
		err = c.runOne(ctx, s)
	}
	c.begun = err == nil
	return errors.Join(err, c.script(ctx, fmt.Sprintf(`PRAGMA busy_timeout = %d`, turnTimeout.Milliseconds())))
}

func isBusy(err error) bool {
	const primaryCode = 0xff
	failure, isSQLite := errors.AsType[*sqlite.Error](err)
	return isSQLite && failure.Code()&primaryCode == sqlite3.SQLITE_BUSY
}

func (c *sqliteConnection) runOne(ctx context.Context, s statement) error {
	if s.long {
		defer func() { c.interrupted = c.interrupted || ctx.Err() != nil }()
	} else {
		ctx = context.WithoutCancel(ctx) // Watching it would cost more than the statement does.
	}
	prepared, err := c.prepare(ctx, s.sql)
	if err != nil {
		return err
	}
	args, err := sqliteArguments(s.args)
	if err != nil {
		return err
	}
	if s.read == nil {
		_, err = prepared.ExecContext(ctx, args...)
		return err
	}
	answer, err := prepared.QueryContext(ctx, args...)
	if err != nil {
		return err
	}
	defer answer.Close()
	if err := s.read(sqliteRows{answer}); err != nil {
		return err
	}
	return answer.Err()
}

var anyOfList = regexp.MustCompile(`= ANY\((\$\d+)\)`)

func (c *sqliteConnection) prepare(ctx context.Context, query string) (*sql.Stmt, error) {
	if prepared, found := c.prepared.Get(query); found {
		return prepared, nil
	}
	prepared, err := c.conn.PrepareContext(
		ctx,
		anyOfList.ReplaceAllString(query, `IN (SELECT value FROM json_each($1))`),
	)
	if err == nil {
		c.prepared.Add(query, prepared)
	}
	return prepared, err
}

// sqliteArguments gives a list as JSON.
func sqliteArguments(given []any) ([]any, error) {
	args, err := storable(given)
	for i := 0; i < len(args) && err == nil; i++ {
		if list, isList := args[i].([]string); isList {
			args[i], err = jsonValue(list)
		}
	}
	return args, err
}

func (c *sqliteConnection) commit(ctx context.Context, statements []statement) error {
	if err := c.run(ctx, statements); err != nil {
		return err
	}
	if err := c.runOne(ctx, statement{sql: `COMMIT`}); err != nil {
		return fmt.Errorf("%w: %w", ErrInDoubt, err)
	}
	c.begun = false
	return nil
}

func (c *sqliteConnection) script(ctx context.Context, sql string) error {
	_, err := c.conn.ExecContext(context.WithoutCancel(ctx), sql)
	if err == nil && sql == rollBack {
		c.begun = false
	}
	return err
}

func (c *sqliteConnection) stream(ctx context.Context, query statement, _ func() bool) error {
	query.long = true
	return c.runOne(ctx, query)
}

func (c *sqliteConnection) load(ctx context.Context, table string, columns []string, rows iter.Seq[[]any]) error {
	insert := insertInto(table, columns)
	for row := range rows {
		if err := c.run(ctx, []statement{{sql: insert, args: row}}); err != nil {
			return err
		}
	}
	return nil
}

func (c *sqliteConnection) inTransaction() bool { return c.begun }

func (c *sqliteConnection) broken() bool { return c.interrupted }

// close has nothing to tell of a failure: what was committed is on disk.
func (c *sqliteConnection) close() {
	c.prepared.Purge()
	_ = c.conn.Close()
	_ = c.file.Close()
}

type sqliteRows struct{ *sql.Rows }

func (r sqliteRows) values() ([]any, error) {
	columns, err := r.ColumnTypes()
	if err != nil {
		return nil, err
	}
	values := make([]any, len(columns))
	targets := make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	if err := r.Scan(targets...); err != nil {
		return nil, err
	}
	for i, column := range columns {
		if number, isNumber := values[i].(int64); isNumber && column.DatabaseTypeName() == "BOOLEAN" {
			values[i] = number != 0
		}
	}
	return values, nil
}
