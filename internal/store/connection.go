package store

import (
	"context"
	"database/sql/driver"
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/jackc/puddle/v2"
)

// statement is SQL with its arguments.
type statement struct {
	sql  string
	args []any
	// read takes the rows of a query. It is nil for a statement that gives none.
	read func(rows) error
	// long marks a query that is worth interrupting once its caller has gone.
	long bool
	// purpose, if set, begins the statement's error.
	purpose string
}

// failed gives the error of a statement, or nil.
func (s statement) failed(cause error) error {
	if cause == nil || s.purpose == "" {
		return cause
	}
	return fmt.Errorf("%s: %w", s.purpose, cause)
}

// rows is the answer to a query.
type rows interface {
	Next() bool
	Scan(targets ...any) error
	Columns() ([]string, error)
	// values gives the current row as text, 64-bit numbers and booleans.
	values() ([]any, error)
}

// connection is what differs between the engines.
type connection interface {
	// opening gives the statements that begin a transaction of a kind.
	opening(kind txKind) []statement
	// run stops at the first failure. On PostgreSQL it takes one round trip.
	run(ctx context.Context, statements []statement) error
	// commit is run, and then commits. Unless its failure is ErrInDoubt, nothing was committed.
	commit(ctx context.Context, statements []statement) error
	// script runs SQL that has no arguments, and may be several statements.
	script(ctx context.Context, sql string) error
	// stream calls query.read for one batch of rows after another, while more is true.
	stream(ctx context.Context, query statement, more func() bool) error
	// load adds many rows to a table.
	load(ctx context.Context, table string, columns []string, rows iter.Seq[[]any]) error
	// inTransaction reports whether there is one to roll back.
	inTransaction() bool
	// broken reports whether the connection is of no more use.
	broken() bool
	close()
}

// txKind is what a connection is taken for.
type txKind uint8

const (
	// glancing and updating are for a few statements that commit by themselves.
	glancing txKind = iota
	updating
	reading
	writing
	bulkWriting
)

func newPool(size int32, connect func(context.Context) (connection, error)) (*puddle.Pool[connection], error) {
	return puddle.NewPool(&puddle.Config[connection]{Constructor: connect, Destructor: connection.close, MaxSize: size})
}

// lease is a connection that has been taken from its pool.
type lease struct {
	connection
	resource *puddle.Resource[connection]
}

// acquire takes a connection, and opens a transaction on it with some first statements, which
// must be safe to repeat: a connection that died while it was idle is replaced.
func acquire(ctx context.Context, pool *puddle.Pool[connection], kind txKind, first ...statement) (lease, error) {
	for attempt := 0; ; attempt++ {
		resource, err := pool.Acquire(ctx)
		if err != nil {
			return lease{}, err
		}
		l := lease{connection: resource.Value(), resource: resource}
		err = l.run(ctx, append(l.opening(kind), first...))
		if err == nil {
			return l, nil
		}
		died := l.broken() && ctx.Err() == nil
		l.release(ctx)
		if !died || attempt == maxReaders {
			return lease{}, err
		}
	}
}

const rollBack = `ROLLBACK`

// release undoes what was not committed, and gives the connection back.
func (l lease) release(ctx context.Context) {
	usable := !l.broken()
	if usable && l.inTransaction() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), reachTimeout)
		defer cancel()
		usable = l.script(ctx, rollBack) == nil
	}
	if usable {
		l.resource.Release()
	} else {
		l.resource.Destroy()
	}
}

// Text replaces what PostgreSQL cannot hold in text: NUL, and invalid UTF-8. Every
// string that is sent to either engine goes through it.
func Text(text string) string {
	if utf8.ValidString(text) && !strings.Contains(text, "\x00") {
		return text
	}
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\ufffd"), "\x00", "\ufffd")
}

// storable gives arguments as text, 64-bit numbers, booleans, and the lists that "= ANY($1)" takes.
func storable(args []any) ([]any, error) {
	plain := make([]any, len(args))
	for i, arg := range args {
		switch arg := arg.(type) {
		case string:
			plain[i] = Text(arg)
		case int64, bool:
			plain[i] = arg
		case []string:
			texts := make([]string, len(arg))
			for j, text := range arg {
				texts[j] = Text(text)
			}
			plain[i] = texts
		default:
			value, err := driver.DefaultParameterConverter.ConvertValue(arg)
			if err != nil {
				return nil, err
			}
			if text, isText := value.(string); isText {
				value = Text(text)
			}
			plain[i] = value
		}
	}
	return plain, nil
}
