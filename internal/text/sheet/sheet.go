// Package sheet reads a table as people save it: as an .xlsx workbook or as CSV with any usual
// separator, with a title or preamble above the header, empty rows and stray spaces.
package sheet

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"github.com/labgate/labgate/internal/text/xlsx"
)

const (
	// MaxColumns is the most cells that a row may have, as in a spreadsheet.
	MaxColumns = xlsx.MaxColumns
	// maxPreamble is how many rows are searched for the header.
	maxPreamble = 50
)

// ErrNoHeader means that no row looks like the header.
var ErrNoHeader = errors.New("no header was found")

// File is CSV text or a workbook.
type File struct {
	Content []byte
	// Sheet names one of a workbook's sheets. It is needed only if several have a header.
	Sheet string
}

// Score says how much a row looks like the header. Zero is not at all. Below Sure is for want of a better.
type Score func(headings []string) int

// Sure is the least Score of a row that is plainly a header.
const Sure = 1 << 16

// Table is a header and the rows under it, which can be read many times.
type Table struct {
	// Headings holds the header's cells, trimmed, and Line is where it begins.
	Headings []string
	Line     int
	// Separator is zero for a workbook.
	Separator rune
	// Note tells of sheets that were passed over.
	Note string

	score int
	// rows gives those under the header, and top may stop early in a long file.
	rows, top rowSource
}

// rowSource passes on rows until take returns false.
type rowSource func(ctx context.Context, take func(xlsx.Row) bool) error

// Row is one row that is not empty.
type Row struct {
	// Line is where it begins in the file, counted from 1.
	Line int
	// Cells holds those that are not empty, trimmed. It is good only until the next row.
	Cells []Cell
	// Aside marks a row with nothing in any column that is used.
	Aside bool
	// Hidden and Struck are how a workbook shows the row, and any of its cells that are used.
	Hidden, Struck bool
}

// Cell is the text under one of the Headings.
type Cell struct {
	Column int
	Text   string
}

// Open takes for the header the first of the rows with the best score, near the top of the file.
// Its cost, and that of reading the rows, is linear in the file, and ends once ctx is done.
func Open(ctx context.Context, file File, score Score) (*Table, error) {
	if xlsx.IsWorkbook(file.Content) {
		return openWorkbook(ctx, file, score)
	}
	if file.Sheet != "" {
		return nil, errors.New("the file is text, and has no sheets; name none")
	}
	return openText(file.Content, score)
}

// Each passes on the rows. It refuses a cell under no heading, a cell with no sure value in a
// column that is used, and a table with no rows or more than maxRows, not counting those aside.
func (t *Table) Each(ctx context.Context, used []bool, maxRows int, take func(Row)) error {
	reader := newRowReader(t, used)
	count := 0
	var refusal error
	err := t.rows(ctx, func(raw xlsx.Row) bool {
		var row Row
		row, refusal = reader.read(raw)
		if refusal != nil || len(row.Cells) == 0 {
			return refusal == nil
		}
		if !row.Aside {
			count++
		}
		if count > maxRows {
			refusal = fmt.Errorf("the file has more than %d rows; split it", maxRows)
			return false
		}
		take(row)
		return true
	})
	switch {
	case err != nil:
		return err
	case refusal == nil && count == 0:
		return errors.New("the file has a header, but no rows under it; add them, or name another file")
	default:
		return refusal
	}
}

// Sample passes on the cells of the first rows, and counts those rows.
func (t *Table) Sample(ctx context.Context, rows int, take func(Cell)) int {
	return t.skim(ctx, t.top, rows, take)
}

// Skim passes on every cell.
func (t *Table) Skim(ctx context.Context, take func(Cell)) { t.skim(ctx, t.rows, math.MaxInt, take) }

// skim leaves what is wrong with the file for Each to find.
func (t *Table) skim(ctx context.Context, source rowSource, rows int, take func(Cell)) (skimmed int) {
	_ = source(ctx, func(row xlsx.Row) bool {
		filled := false
		for _, cell := range row.Cells {
			text := clean(cell.Text)
			if text != "" && cell.Column < len(t.Headings) {
				filled = true
				take(Cell{cell.Column, text})
			}
		}
		if filled {
			skimmed++
		}
		return skimmed < rows
	})
	return skimmed
}

type rowReader struct {
	*Table
	used []bool
	// keys is the Key of each heading, and headed how many of those are not empty.
	keys   []string
	headed int
	cells  []Cell
}

func newRowReader(t *Table, used []bool) *rowReader {
	r := &rowReader{Table: t, used: used}
	for _, heading := range t.Headings {
		r.keys = append(r.keys, Key(heading))
		if heading != "" {
			r.headed++
		}
	}
	return r
}

// read gives a row with no cells for one that is to be passed over.
func (r *rowReader) read(raw xlsx.Row) (Row, error) {
	row := Row{Line: raw.Number, Cells: r.cells[:0], Aside: true, Hidden: raw.Hidden}
	for _, cell := range raw.Cells {
		text := clean(cell.Text)
		isHeaded := cell.Column < len(r.Headings) && r.Headings[cell.Column] != ""
		isUsed := isHeaded && r.used[cell.Column]
		switch {
		case isUsed && cell.Fault != "":
			return Row{}, fmt.Errorf("row %d: the cell under %.40q %s", row.Line, r.Headings[cell.Column], cell.Fault)
		case text == "":
			continue
		case !isHeaded:
			return Row{}, r.errNoHeading(row.Line, text)
		case isUsed:
			row.Aside = false
			row.Struck = row.Struck || cell.Struck
		}
		row.Cells = append(row.Cells, Cell{cell.Column, text})
	}
	r.cells = row.Cells
	// Text that was copied from a page may bring the end of its code block.
	isFence := len(row.Cells) == 1 && row.Cells[0].Text == "```"
	if isFence || r.repeatsHeader(row.Cells) {
		return Row{}, nil
	}
	return row, nil
}

func (r *rowReader) errNoHeading(line int, text string) error {
	if r.Separator == 0 {
		return fmt.Errorf("row %d: %.40q is under no heading; give its column one, or clear the cell", line, text)
	}
	return fmt.Errorf(`row %d: %.40q is under no heading; put a cell that holds %q in "quotes"`,
		line, text, r.Separator)
}

// repeatsHeader reports whether a row is the header again, as in joined exports.
func (r *rowReader) repeatsHeader(cells []Cell) bool {
	if len(cells) != r.headed {
		return false
	}
	for _, cell := range cells {
		if Key(cell.Text) != r.keys[cell.Column] {
			return false
		}
	}
	return true
}

// keptAsText is how spreadsheets and their users protect leading zeros.
var keptAsText = regexp.MustCompile(`^(?:="([^"]*)"|'(0\d+))$`)

func clean(cell string) string {
	cell = strings.TrimFunc(strings.ReplaceAll(cell, "\u00a0", " "), func(r rune) bool {
		return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff'
	})
	if strings.HasPrefix(cell, "=") || strings.HasPrefix(cell, "'") {
		return keptAsText.ReplaceAllString(cell, "$1$2")
	}
	return cell
}

// OneLine joins the lines of a cell with spaces, and makes spaces of its tabs.
func OneLine(cell string) string {
	cell = strings.ReplaceAll(cell, "\t", " ")
	if !strings.Contains(cell, "\n") {
		return cell
	}
	var joined strings.Builder
	for line := range strings.Lines(cell) {
		line = strings.TrimSpace(line)
		if line != "" && joined.Len() > 0 {
			joined.WriteByte(' ')
		}
		joined.WriteString(line)
	}
	return joined.String()
}
