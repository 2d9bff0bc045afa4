// Package sheet reads CSV as people save it: with any usual separator, a title
// or preamble above the header, empty rows and stray spaces.
package sheet

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"

	"github.com/labgate/labgate/internal/text/textfile"
)

// MaxColumns is the most cells that a row may have, as in a spreadsheet.
const MaxColumns = 16_384

// Column is one that a sheet may have.
type Column struct {
	Name string
	// Aliases are other headers that mean it. Letter case, spaces and
	// punctuation never matter.
	Aliases []string
}

// Row is one row that is not empty.
type Row struct {
	// Line is where it begins in the file, counted from 1.
	Line int
	// Cells holds the trimmed cells that are not empty, by column name.
	Cells map[string]string
}

// Layout is what a sheet may hold.
type Layout struct {
	Columns []Column
	MaxRows int
	// Ignore, if set, is asked about each heading that is not like any column's.
	// Any other unknown heading is an error, so that no data is dropped in silence.
	Ignore func(heading string) bool
}

// Each finds the header, which must have the first of the columns and one more,
// and passes on the rows under it. It gives the file's separator. Its cost is
// linear in the file, and it stops once ctx is done.
func Each(ctx context.Context, raw []byte, layout Layout, take func(Row)) (separator rune, err error) {
	text, err := textfile.Decode(raw)
	if err != nil {
		return 0, err
	}
	h, err := findHeader(text, layout)
	if err != nil {
		return 0, err
	}
	reader, err := newReader(text[h.end:], h.separator, h.line+1)
	if err != nil {
		return 0, err
	}
	count := 0
	for ctx.Err() == nil {
		row, err := h.nextRow(reader)
		switch {
		case errors.Is(err, io.EOF) && count == 0:
			return 0, errors.New("the file has a header, but no rows under it; add them, or name another file")
		case errors.Is(err, io.EOF):
			return rune(h.separator), nil
		case err != nil:
			return 0, err
		case len(row.Cells) == 0:
		case count == layout.MaxRows:
			return 0, fmt.Errorf("the file has more than %d rows; split it", layout.MaxRows)
		default:
			count++
			take(row)
		}
	}
	return 0, ctx.Err()
}

// nextRow gives a row with no cells for one that is to be passed over.
func (h header) nextRow(reader *csv.Reader) (Row, error) {
	cells, err := reader.Read()
	if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
		return Row{}, fmt.Errorf(`row %d: a quotation mark is out of place; `+
			`put the cell in "quotes", and double any within it`, h.line+malformed.StartLine)
	}
	if err != nil {
		return Row{}, err
	}
	line, _ := reader.FieldPos(0)
	row := Row{Line: h.line + line}
	if h.isRepeatedIn(cells) {
		return row, nil
	}
	for i, cell := range cells {
		cell = clean(cell)
		switch {
		case cell == "":
		case i >= len(h.names) || h.names[i] == "":
			return row, fmt.Errorf(`row %d: %.40q is under no heading; put a cell that holds %q in "quotes"`,
				row.Line, cell, h.separator)
		case h.names[i] == ignored:
		case row.Cells == nil:
			row.Cells = map[string]string{h.names[i]: cell}
		default:
			row.Cells[h.names[i]] = cell
		}
	}
	return row, nil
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
