package store

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

type postgresConnection struct {
	conn *pgx.Conn
	// everyTime is what each transaction must begin with.
	everyTime []statement
}

func (c *postgresConnection) opening(kind txKind) []statement {
	// A writer's snapshot would date from before its turn, so it takes one for each statement.
	beginToWrite, prepare := []statement{{sql: `BEGIN ISOLATION LEVEL READ COMMITTED`}}, statement{sql: prepareToWrite}
	switch kind {
	case reading:
		return slices.Concat([]statement{{sql: `BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY`}}, c.everyTime)
	case writing:
		return slices.Concat(beginToWrite, c.everyTime, []statement{prepare, {sql: takeWriteLock}})
	case bulkWriting:
		return slices.Concat(beginToWrite, c.everyTime, []statement{prepare})
	case updating:
		return slices.Concat(c.everyTime, []statement{prepare})
	default:
		return slices.Clone(c.everyTime)
	}
}

func (c *postgresConnection) run(ctx context.Context, statements []statement) error {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	batch := &pgx.Batch{}
	// A reader's own failure must not reach the driver, which would forget its prepared statements.
	var readErr error
	for _, s := range statements {
		args, err := storable(s.args)
		if err != nil {
			return err
		}
		queued := batch.Queue(s.sql, args...)
		if s.read == nil {
			queued.Fn = func(results pgx.BatchResults) error {
				_, err := results.Exec()
				return s.failed(err)
			}
			continue
		}
		queued.Query(func(answer pgx.Rows) error {
			if readErr == nil {
				readErr = s.read(postgresRows{answer})
			}
			return nil
		})
	}
	if err := c.conn.SendBatch(ctx, batch).Close(); err != nil {
		return err
	}
	return readErr
}

func (c *postgresConnection) commit(ctx context.Context, statements []statement) error {
	err := c.run(ctx, append(statements, statement{sql: `COMMIT`}))
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	if err == nil || refused && refusal.SeverityUnlocalized == "ERROR" {
		return err
	}
	return fmt.Errorf("%w: %w", ErrInDoubt, err)
}

func (c *postgresConnection) script(ctx context.Context, sql string) error {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	_, err := c.conn.Exec(ctx, sql)
	return err
}

// stream reads through a cursor. Without one, a reader that stops early would still be sent every row.
func (c *postgresConnection) stream(ctx context.Context, query statement, more func() bool) error {
	const batchRows = 2000
	declare := statement{sql: "DECLARE streamed NO SCROLL CURSOR FOR " + query.sql, args: query.args}
	if err := c.run(ctx, []statement{declare}); err != nil {
		return err
	}
	for fetched := batchRows; fetched == batchRows && more(); {
		batch, err := c.fetch(ctx, batchRows)
		if err != nil {
			return err
		}
		fetched = len(batch.rows)
		if err := query.read(batch); err != nil {
			return err
		}
	}
	return c.script(ctx, "CLOSE streamed")
}

// fetch reads a whole batch first, so that a slow reader is not taken for a slow database.
func (c *postgresConnection) fetch(ctx context.Context, count int) (*fetchedRows, error) {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	// The same FETCH gives other columns next time, so it must not be prepared.
	result := c.conn.PgConn().ExecParams(ctx, "FETCH "+strconv.Itoa(count)+" FROM streamed", nil, nil, nil, nil).Read()
	return &fetchedRows{types: c.conn.TypeMap(), fields: result.FieldDescriptions, rows: result.Rows}, result.Err
}

func (c *postgresConnection) load(ctx context.Context, table string, columns []string, rows iter.Seq[[]any]) error {
	ctx, cancel := context.WithTimeout(ctx, loadTimeout)
	defer cancel()
	// The driver asks for rows on a goroutine of its own, and has stopped by the time that it returns.
	next, stop := iter.Pull(rows)
	defer stop()
	_, err := c.conn.CopyFrom(ctx, pgx.Identifier{table}, columns, pgx.CopyFromFunc(func() ([]any, error) {
		row, more := next()
		if !more {
			return nil, nil
		}
		return storable(row)
	}))
	return err
}

// loadTimeout allows for the largest list of users.
const loadTimeout = 10 * time.Minute

func (c *postgresConnection) inTransaction() bool { return c.conn.PgConn().TxStatus() != 'I' }

func (c *postgresConnection) broken() bool { return c.conn.IsClosed() }

func (c *postgresConnection) close() {
	ctx, cancel := context.WithTimeout(context.Background(), reachTimeout)
	defer cancel()
	_ = c.conn.Close(ctx) // The server undoes whatever is left.
}
