package store

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/jmoiron/sqlx/reflectx"
)

var fieldsByColumn = reflectx.NewMapperFunc("db", strings.ToLower)

// scanEach passes on each row, as a struct with db tags or a scalar, while take wants more.
func scanEach[Row any](answer rows, take func(Row) (more bool)) error {
	var row, blank Row
	var targets []any
	for answer.Next() {
		if targets == nil {
			var err error
			if targets, err = targetsIn(&row, answer); err != nil {
				return err
			}
		}
		row = blank
		if err := answer.Scan(targets...); err != nil {
			return err
		}
		if !take(row) {
			break
		}
	}
	return nil
}

// targetsIn gives where in a row each column goes.
func targetsIn[Row any](row *Row, answer rows) ([]any, error) {
	value := reflect.ValueOf(row).Elem()
	if value.Kind() != reflect.Struct {
		return []any{row}, nil
	}
	columns, err := answer.Columns()
	if err != nil {
		return nil, err
	}
	targets := make([]any, len(columns))
	for i, path := range fieldsByColumn.TraversalsByName(value.Type(), columns) {
		if len(path) == 0 {
			return nil, fmt.Errorf("%s has no field for the column %s", value.Type(), columns[i])
		}
		targets[i] = value.FieldByIndex(path).Addr().Interface()
	}
	return targets, nil
}
