package records

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/text/sheet"
)

const (
	maxImportRows = 100_000
	// maxRowsReported ends an import early; the first mistakes usually explain the rest.
	maxRowsReported = 20
)

// IsImport reports whether a method, named in any letter case, takes a file.
func (repo *Repository) IsImport(method string) bool {
	method, err := repo.findMethod(method)
	return err == nil && repo.behaviourOf(method).imports
}

// ImportFile is a file of records that has been read, and not yet checked.
type ImportFile struct {
	rows        []sheet.Row
	decimalMark string
}

// ReadImport reads the file for Import. It is slow, and does not use the Repository's
// transaction, which should have ended.
func (repo *Repository) ReadImport(ctx context.Context, text string) (ImportFile, error) {
	if len(text) > client.MaxImportBytes {
		return ImportFile{}, fault.New(client.CodeTooLarge,
			fmt.Sprintf("The file is larger than %d MB. Split it.", client.MaxImportBytes>>20))
	}
	var rows []sheet.Row
	layout := sheet.Layout{Columns: repo.importColumns(), MaxRows: maxImportRows}
	separator, err := sheet.Each(ctx, []byte(text), layout, func(row sheet.Row) { rows = append(rows, row) })
	if ctx.Err() != nil {
		return ImportFile{}, ctx.Err()
	}
	if err != nil {
		return ImportFile{}, fault.New(client.CodeInvalidRequest, "Nothing was imported: "+err.Error()+".")
	}
	return ImportFile{rows: rows, decimalMark: repo.decimalMark(rows, separator)}, nil
}

// AuthoriseImport refuses a caller who may not import into a scope, or set what a record needs.
func (repo *Repository) AuthoriseImport(method string, scope client.Scope) error {
	method, err := repo.findMethod(method)
	if err != nil {
		return err
	}
	if err := repo.require(method, cmp.Or(scope, client.ScopeLab)); err != nil {
		return err
	}
	return repo.requireMandatoryWritable(record{})
}

// Import makes a record of each row, or of none, in a write transaction. It refuses what AuthoriseImport
// and Create do. It never changes a record that exists: a file cannot know whether someone else has.
func (repo *Repository) Import(method string, scope client.Scope, file ImportFile) (none client.Outcome, err error) {
	if err := repo.AuthoriseImport(method, scope); err != nil {
		return none, err
	}
	method, _ = repo.findMethod(method)
	var report []string
	code := client.CodeInvalidRequest
	for _, row := range file.rows {
		values, err := repo.rowValues(row, file.decimalMark)
		if err == nil {
			_, err = repo.add(method, repo.blank(cmp.Or(scope, client.ScopeLab)), values)
		}
		refusal, refused := fault.As(err)
		if err != nil && !refused {
			return none, err
		}
		if !refused {
			continue
		}
		if refusal.Code == client.CodeForbidden {
			code = client.CodeForbidden
		}
		report = append(report, fmt.Sprintf("Row %d (%.64s): %s", row.Line, row.Cells[classes.Code], refusal))
		if len(report) == maxRowsReported {
			report = append(report, "The rows after that were not checked.")
			break
		}
	}
	if len(report) > 0 {
		return none, fault.New(code, "Nothing was imported.\n"+strings.Join(report, "\n")).
			Because("the file sets attributes without the right")
	}
	return client.Outcome{Count: len(file.rows)}, nil
}

// importColumns takes "Product code" for "code", and so on.
func (repo *Repository) importColumns() (columns []sheet.Column) {
	for _, attribute := range repo.attributes {
		if !attribute.Computed {
			alias := repo.class.Code + attribute.Name
			columns = append(columns, sheet.Column{Name: attribute.Name, Aliases: []string{alias}})
		}
	}
	return columns
}

// decimalMark tells from the file's other numbers what "1,234" or "1.234" means
// in it. It gives "" if the file does not say, or says both.
func (repo *Repository) decimalMark(rows []sheet.Row, separator rune) string {
	var point, comma bool
	for _, attribute := range repo.attributes {
		if attribute.Type != classes.Decimal {
			continue
		}
		for _, row := range rows {
			cell := ungroup(row.Cells[attribute.Name])
			if decimalShape.MatchString(cell) && !groupedShape.MatchString(cell) {
				point = point || strings.Contains(cell, ".")
				comma = comma || strings.Contains(cell, ",")
			}
		}
	}
	switch {
	case comma && !point:
		return ","
	case !comma && (point || separator != ';'):
		return "."
	default:
		return ""
	}
}

func (repo *Repository) rowValues(row sheet.Row, decimalMark string) (client.Values, error) {
	values := make(client.Values, len(row.Cells))
	for _, attribute := range repo.attributes {
		cell, given := row.Cells[attribute.Name]
		if attribute.Type == classes.Decimal && groupedShape.MatchString(ungroup(cell)) {
			cell = ungroup(cell)
			if decimalMark == "" || !strings.Contains(cell, decimalMark) {
				message := fmt.Sprintf("%q could be thousands or a fraction; "+
					"save the file with commas between cells, decimal points and no thousands marks", cell)
				return nil, refuseValues(client.CodeInvalidRequest, mistake{attribute.Name, message})
			}
			cell = strings.Replace(cell, ",", ".", 1)
		}
		if given {
			values[attribute.Name] = client.Value(cell)
		}
	}
	return values, nil
}
