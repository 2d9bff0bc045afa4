package store

import (
	"fmt"
	"iter"
	"strconv"
	"strings"
)

// maxUnsent bounds the changes that are held back for one round trip.
const maxUnsent = 500

// Exec runs a statement that gives no rows. One with no arguments may be several.
func (tx *Tx) Exec(query string, args ...any) error {
	switch {
	case tx.sharing != nil:
		return tx.retry(retryAlone)
	case len(args) == 0:
		return tx.exclusively(func() error { return tx.conn.script(tx.ctx, query) })
	default:
		return tx.ExecShared(query, args...)
	}
}

// ExecShared is Exec for one statement that may share a turn. If it changes anything that
// other shared work reads, call Writes too.
func (tx *Tx) ExecShared(query string, args ...any) error {
	tx.unsent = append(tx.unsent, statement{sql: query, args: args})
	if tx.sharing == nil && len(tx.unsent) >= maxUnsent {
		return tx.send()
	}
	return tx.check()
}

// Load adds many rows to a table, by COPY on PostgreSQL.
func (tx *Tx) Load(table string, columns []string, rows iter.Seq[[]any]) error {
	return tx.exclusively(func() error { return tx.conn.load(tx.ctx, table, columns, rows) })
}

func insertInto(table string, columns []string) string {
	placeholders := make([]string, len(columns))
	for i := range columns {
		placeholders[i] = "$" + strconv.Itoa(i+1)
	}
	return fmt.Sprintf(`INSERT INTO %s ("%s") VALUES (%s)`,
		table, strings.Join(columns, `", "`), strings.Join(placeholders, ", "))
}

// Select is a query, with where its rows go. Several can share a round trip.
type Select statement

// Into gives the Select that puts every row of a query in a slice, as structs with db tags or scalars.
func Into[Row any](found *[]Row, query string, args ...any) Select {
	return Select{sql: query, args: args, read: func(answer rows) error {
		*found = (*found)[:0]
		return scanEach(answer, func(row Row) bool {
			*found = append(*found, row)
			return true
		})
	}}
}

// ForEach gives the Select that passes on each row of a query. If the connection turns out to be
// broken, the rows may be passed on again from the first.
func ForEach[Row any](take func(Row), query string, args ...any) Select {
	return Select{sql: query, args: args, read: func(answer rows) error {
		return scanEach(answer, func(row Row) bool {
			take(row)
			return true
		})
	}}
}

func statementsOf(queries []Select) []statement {
	statements := make([]statement, len(queries))
	for i, query := range queries {
		statements[i] = statement(query)
	}
	return statements
}

// Select runs queries in one round trip.
func (tx *Tx) Select(queries ...Select) error {
	statements := statementsOf(queries)
	if tx.sharing != nil {
		return tx.queryShared(statements)
	}
	if err := tx.chainEntries(); err != nil {
		return err
	}
	for i := range statements {
		statements[i].long = tx.scanning
	}
	return tx.send(statements...)
}

// One reads the first row of a query into a struct with db tags, or a scalar.
func One[Row any](tx *Tx, query string, args ...any) (row Row, found bool, err error) {
	err = tx.Select(Select{sql: query, args: args, read: func(answer rows) error {
		return scanEach(answer, func(first Row) bool {
			row, found = first, true
			return false
		})
	}})
	return row, found && err == nil, err
}

// All reads every row of a query. The slice is never nil.
func All[Row any](tx *Tx, query string, args ...any) ([]Row, error) {
	found := []Row{}
	err := tx.Select(Into(&found, query, args...))
	return found, err
}

// Each streams the rows of a query. The transaction can do nothing else until the loop ends.
func Each[Row any](tx *Tx, query string, args ...any) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		wanted := true
		read := func(answer rows) error {
			return scanEach(answer, func(row Row) bool {
				wanted = yield(row, nil)
				return wanted
			})
		}
		err := tx.exclusively(func() error {
			return tx.conn.stream(tx.ctx, statement{sql: query, args: args, read: read}, func() bool { return wanted })
		})
		if err != nil && wanted {
			var none Row
			yield(none, err)
		}
	}
}

// Member gives the expression for a member of a column that holds a JSON object, as text.
func (tx *Tx) Member(column, name string) string {
	if tx.db.engine == Postgres {
		return "((CAST(" + column + " AS JSON) ->> CAST(" + name + ` AS TEXT)) COLLATE "C")`
	}
	return "(" + column + " ->> " + name + ")"
}

// Setting reads one of the database's own settings; "" if it is unset.
func (tx *Tx) Setting(name string) (string, error) {
	value, _, err := One[string](tx, `SELECT value FROM settings WHERE name = $1`, name)
	return value, err
}

// SetSetting stores one of the database's own settings.
func (tx *Tx) SetSetting(name, value string) error {
	return tx.Exec(`INSERT INTO settings (name, value) VALUES ($1, $2)
		ON CONFLICT (name) DO UPDATE SET value = excluded.value`, name, value)
}
