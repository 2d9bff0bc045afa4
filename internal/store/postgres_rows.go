package store

import (
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

type postgresRows struct{ pgx.Rows }

func (r postgresRows) Columns() ([]string, error) { return namesOf(r.FieldDescriptions()), nil }

func (r postgresRows) values() ([]any, error) { return r.Values() }

func namesOf(fields []pgconn.FieldDescription) []string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}
	return names
}

// fetchedRows is a batch from a cursor.
type fetchedRows struct {
	types   *pgtype.Map
	fields  []pgconn.FieldDescription
	rows    [][][]byte
	current [][]byte
	plans   []pgtype.ScanPlan
}

func (r *fetchedRows) Next() bool {
	if len(r.rows) == 0 {
		return false
	}
	r.current, r.rows = r.rows[0], r.rows[1:]
	return true
}

// Scan must be given targets of the same types each time.
func (r *fetchedRows) Scan(targets ...any) error {
	for i := len(r.plans); i < len(targets); i++ {
		r.plans = append(r.plans, r.types.PlanScan(r.fields[i].DataTypeOID, r.fields[i].Format, targets[i]))
	}
	for i, target := range targets {
		if err := r.plans[i].Scan(r.current[i], target); err != nil {
			return fmt.Errorf("reading the column %s: %w", r.fields[i].Name, err)
		}
	}
	return nil
}

func (r *fetchedRows) Columns() ([]string, error) { return namesOf(r.fields), nil }

func (r *fetchedRows) values() ([]any, error) {
	values := make([]any, len(r.fields))
	targets := make([]any, len(r.fields))
	for i := range values {
		targets[i] = &values[i]
	}
	return values, r.Scan(targets...)
}
