package xlsx

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Row is the cells of a row that are not empty, from left to right.
type Row struct {
	// Number is counted from 1.
	Number int
	Cells  []Cell
	Hidden bool
}

// Cell is a value as text. A date is year-month-day, and a number has a decimal point.
type Cell struct {
	// Column is counted from 0.
	Column int
	Text   string
	Struck bool
	// Fault, if set, says why the cell has no sure value, and how to mend that.
	Fault string
}

// Each passes on the rows that are not empty, until take returns false. A row's cells are good
// only during the call. Cells that are merged downwards come last, each again with a Fault.
func (sheet Sheet) Each(ctx context.Context, take func(Row) bool) error {
	return sheet.read(ctx, MaxUnpackedBytes, take)
}

// Top is Each for only the first part of a long sheet, which has room for a header and hundreds of rows.
func (sheet Sheet) Top(ctx context.Context, take func(Row) bool) error {
	const topBytes = 2 << 20
	return sheet.read(ctx, topBytes, take)
}

func (sheet Sheet) read(ctx context.Context, untilByte int64, take func(Row) bool) error {
	return scan(ctx, sheet.part, func(s *scanner) error {
		r := rowReader{scanner: s, book: sheet.book}
		for s.decoder.InputOffset() <= untilByte && s.next() {
			var row Row
			var err error
			switch s.opened {
			case "row":
				row, err = r.row()
			case "mergeCell":
				row = mergedDownwards(s.attribute("ref"))
			}
			if err != nil {
				return err
			}
			if len(row.Cells) > 0 && !take(row) {
				break
			}
		}
		return nil
	})
}

type rowReader struct {
	*scanner
	book *Workbook
	// number is that of the last row, and textBytes the size of all cells so far.
	number, textBytes int
	cells             []Cell
	value             []byte
}

func (r *rowReader) row() (Row, error) {
	r.number++
	if stated := r.attribute("r"); stated != "" {
		number, err := strconv.Atoi(stated)
		if err != nil || number < r.number {
			return Row{}, errDamaged
		}
		r.number = number
	}
	row := Row{Number: r.number, Hidden: isTrue(r.attribute("hidden")), Cells: r.cells[:0]}
	next := 0
	for depth := r.depth; r.within(depth); {
		if r.opened != "c" {
			continue
		}
		column := next
		if stated := r.attribute("r"); stated != "" {
			column, _ = place(stated)
		}
		if column < next || column >= MaxColumns {
			return Row{}, errDamaged
		}
		next = column + 1
		cell, err := r.cell(column)
		if err != nil {
			return Row{}, err
		}
		if cell.Text != "" || cell.Fault != "" {
			row.Cells = append(row.Cells, cell)
		}
	}
	r.cells = row.Cells
	return row, nil
}

func (r *rowReader) cell(column int) (Cell, error) {
	kind := r.attribute("t")
	look := r.book.styleAt(r.attribute("s"))
	stored, hasFormula := r.content()
	cell := Cell{Column: column, Struck: look.struck}
	switch {
	case stored == "" && hasFormula && kind != "str":
		cell.Fault = "holds a formula that was never worked out; open the file in a spreadsheet, and save it"
		return cell, nil
	case stored == "":
		return cell, nil
	case kind == "e":
		cell.Fault = fmt.Sprintf("shows the error %.20q; correct it", stored)
		return cell, nil
	}
	text, err := r.book.text(kind, stored, look)
	if err != nil {
		return Cell{}, err
	}
	r.textBytes += len(text)
	if r.textBytes > MaxTextBytes {
		return Cell{}, errTooMuchText
	}
	cell.Text = unescape(text)
	if strings.ContainsRune(cell.Text, 0) || !utf8.ValidString(cell.Text) {
		return Cell{}, errDamaged
	}
	return cell, nil
}

// content reads to the end of the cell just opened.
func (r *rowReader) content() (stored string, hasFormula bool) {
	r.value = r.value[:0]
	for depth := r.depth; r.within(depth); {
		switch r.opened {
		case "v":
			r.value = r.appendText(r.value)
		case "is":
			r.value = r.appendRichText(r.value)
		case "f":
			hasFormula = true
		}
	}
	return string(r.value), hasFormula
}

// text gives the value of a cell of some kind.
func (b *Workbook) text(kind, stored string, look style) (string, error) {
	switch kind {
	case "s":
		return b.texts.at(strings.TrimSpace(stored))
	case "b":
		return strings.ToUpper(strconv.FormatBool(isTrue(stored))), nil
	case "d":
		day, _, _ := strings.Cut(stored, "T00:00:00")
		return day, nil
	case "", "n":
		return b.numberText(strings.TrimSpace(stored), look)
	default:
		return stored, nil
	}
}

// place reads a reference such as C7. The column is negative if there is none.
func place(reference string) (column, row int) {
	const letters = 26
	for reference != "" && reference[0] >= 'A' && reference[0] <= 'Z' && column <= MaxColumns {
		column = column*letters + int(reference[0]-'A') + 1
		reference = reference[1:]
	}
	row, _ = strconv.Atoi(reference) // Zero is no row.
	return column - 1, row
}

// mergedDownwards gives the first cell of an area that spans rows. The others look filled, and are empty.
func mergedDownwards(area string) Row {
	first, last, _ := strings.Cut(area, ":")
	column, top := place(first)
	_, bottom := place(last)
	if bottom <= top || column < 0 {
		return Row{}
	}
	const fault = "is merged with the rows below it; unmerge it, and fill in each row"
	return Row{Number: top, Cells: []Cell{{Column: column, Fault: fault}}}
}
