package sheet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxColumnsNamed bounds a note.
const maxColumnsNamed = 100

// Column is one that a table may have.
type Column struct {
	Name string
	// Aliases are other headings that mean it. Letter case, spaces and punctuation never matter.
	Aliases []string
}

// Layout is a table whose columns are known in advance.
type Layout struct {
	// Columns begins with the one that every header has.
	Columns []Column
	// Refused names columns that can be neither imported nor passed over.
	Refused []Column
	MaxRows int
}

// Entry is a Row with its cells by the names of their columns.
type Entry struct {
	Line  int
	Cells map[string]string
}

// Reading is what was learnt of a file.
type Reading struct {
	// Separator is zero for a workbook.
	Separator rune
	// Note tells of what was passed over, or may have come in unseen.
	Note string
}

// Read finds the header, which must have the first of the columns and one more, and passes on the
// rows under it. It passes over an unknown column, unless that looks like a known one misspelt.
func (l Layout) Read(ctx context.Context, file File, take func(Entry)) (Reading, error) {
	known := byKey(l.Columns)
	table, err := Open(ctx, file, func(headings []string) int { return l.score(known, headings) })
	if errors.Is(err, ErrNoHeader) {
		return Reading{}, fmt.Errorf("%w; above the data, put a row that names the columns: %s", err, l.names())
	}
	if err != nil {
		return Reading{}, err
	}
	names, passedOver, err := l.match(known, table)
	if err != nil {
		return Reading{}, err
	}
	used := make([]bool, len(names))
	for i, name := range names {
		used[i] = name != ""
	}
	unseen := 0
	err = table.Each(ctx, used, l.MaxRows, func(row Row) {
		if row.Aside {
			return
		}
		if row.Hidden || row.Struck {
			unseen++
		}
		take(entryOf(row, names))
	})
	note := strings.TrimSpace(table.Note + " " + PassedOver(passedOver, maxColumnsNamed))
	if unseen > 0 {
		note += fmt.Sprintf(" Rows that are hidden or struck through, and were imported too: %d.", unseen)
	}
	return Reading{Separator: table.Separator, Note: strings.TrimSpace(note)}, err
}

func entryOf(row Row, names []string) Entry {
	entry := Entry{Line: row.Line, Cells: map[string]string{}}
	for _, cell := range row.Cells {
		if name := names[cell.Column]; name != "" {
			entry.Cells[name] = cell.Text
		}
	}
	return entry
}

// byKey gives the name of the column that each heading's Key means. A name goes before an alias.
func byKey(columns []Column) map[string]string {
	known := map[string]string{}
	for _, column := range slices.Backward(columns) {
		for _, heading := range column.Aliases {
			known[Key(heading)] = column.Name
		}
	}
	for _, column := range columns {
		known[Key(column.Name)] = column.Name
	}
	return known
}

func (l Layout) score(known map[string]string, headings []string) int {
	var hasFirst, hasAnother bool
	for _, heading := range headings {
		switch known[Key(heading)] {
		case "":
		case l.Columns[0].Name:
			hasFirst = true
		default:
			hasAnother = true
		}
	}
	if hasFirst && hasAnother {
		return Sure
	}
	return 0
}

// match gives the column of each heading, or "".
func (l Layout) match(known map[string]string, table *Table) (names, passedOver []string, err error) {
	refused := byKey(l.Refused)
	for _, heading := range table.Headings {
		key := Key(heading)
		name := known[key]
		switch {
		case heading == "":
		case name != "" && slices.Contains(names, name):
			return nil, nil, fmt.Errorf("row %d: there are two columns for %s; keep only one", table.Line, name)
		case name != "":
		case refused[key] != "", isMisspelt(key, known):
			return nil, nil, fmt.Errorf("row %d: the column %.40q cannot be imported; remove it, or name it one of %s",
				table.Line, heading, l.names())
		default:
			passedOver = append(passedOver, heading)
		}
		names = append(names, name)
	}
	return names, passedOver, nil
}

func isMisspelt(typed string, known map[string]string) bool {
	for meant := range known {
		if IsSlipFor(typed, meant) {
			return true
		}
	}
	return false
}

func (l Layout) names() string {
	names := make([]string, len(l.Columns))
	for i, column := range l.Columns {
		names[i] = column.Name
	}
	return strings.Join(names, ", ")
}
