package roster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/labgate/labgate/internal/text/dates"
	"github.com/labgate/labgate/internal/text/sheet"
)

var errUnseen = errors.New("it is hidden or struck through, as a leaver's may be; delete it, or show it plainly")

type rowReader struct {
	*layout
	// order reads the whole list, the first time that a date needs it.
	order func() dates.Order
	// days spares a long list from trying every spelling on every row.
	days map[string]parsedDay
	// mustSay is the place of a sign that every person must fill in, or -1, and said the codes of those who have.
	mustSay int
	said    map[string]bool
	// These are the layout's answers, which every row needs.
	cutCodes, template, joinNames, laboratoryIsSite bool
}

type parsedDay struct {
	day string
	err error
}

func newRowReader(ctx context.Context, l *layout) *rowReader {
	order := func() (order dates.Order) {
		l.table.Skim(ctx, func(cell sheet.Cell) { order |= dates.OrderOf(cell.Text) })
		return order
	}
	mustSay := func(f field) bool { return (f.sign == active || f.sign == accountControl) && !f.isIgnored() }
	return &rowReader{
		layout:           l,
		order:            sync.OnceValue(order),
		mustSay:          slices.IndexFunc(l.headings, mustSay),
		days:             map[string]parsedDay{},
		said:             map[string]bool{},
		cutCodes:         l.cutsCodes(),
		template:         l.isTemplate(),
		joinNames:        l.mayHoldFirstNames(),
		laboratoryIsSite: l.has(laboratory) && l.headings[l.at[laboratory]].isSite(),
	}
}

func (r *rowReader) each(ctx context.Context, take func(Row)) error {
	used := make([]bool, len(r.headings))
	for place := range used {
		used[place] = r.isUsed(place)
	}
	return r.table.Each(ctx, used, MaxRows, func(cells sheet.Row) {
		row := r.read(cells)
		isExample := r.template && strings.HasPrefix(row.Name, "Example:")
		if !cells.Aside && !isExample {
			take(row)
		}
	})
}

func textAt(cells []sheet.Cell, place int) string {
	i, found := slices.BinarySearchFunc(cells, place, func(c sheet.Cell, at int) int { return c.Column - at })
	if !found {
		return ""
	}
	return cells[i].Text
}

func (r *rowReader) text(cells sheet.Row, c column) string {
	place, found := r.at[c]
	if !found {
		return ""
	}
	return textAt(cells.Cells, place)
}

func (r *rowReader) read(cells sheet.Row) Row {
	row := Row{
		Line:              cells.Line,
		Code:              r.text(cells, code),
		UPN:               r.text(cells, upn),
		ObjectID:          r.text(cells, objectID),
		DefaultLaboratory: r.text(cells, defaultLaboratory),
		Role:              r.text(cells, role),
	}
	if r.cutCodes {
		row.Code = codeFrom(row.Code)
	}
	if r.laboratoryIsSite {
		row.Site = r.text(cells, laboratory)
	} else {
		row.Laboratory = r.text(cells, laboratory)
	}
	row.Name, row.JoinedName = r.names(cells)
	row.ValidFrom = r.date(&row, validFrom, r.text(cells, validFrom))
	row.ValidUntil = r.date(&row, validUntil, r.text(cells, validUntil))
	for _, cell := range cells.Cells {
		r.readSign(&row, cell)
	}
	for _, cell := range cells.Cells {
		r.watch(row, cell)
	}
	if !cells.Aside {
		r.requireStanding(row)
	}
	if (cells.Hidden || cells.Struck) && row.Standing != Left {
		row.refuse(errUnseen)
	}
	return row
}

func (r *rowReader) names(cells sheet.Row) (whole, joined string) {
	whole = sheet.OneLine(cmp.Or(r.text(cells, name), textAt(cells.Cells, r.spareName)))
	last := sheet.OneLine(r.text(cells, lastName))
	switch {
	case whole == "":
		return "", strings.TrimSpace(sheet.OneLine(r.text(cells, firstName)) + " " + last)
	case r.joinNames && !strings.Contains(strings.ToLower(whole), strings.ToLower(last)):
		return whole + " " + last, ""
	default:
		return whole, ""
	}
}

// refuse keeps the row's first mistake.
func (row *Row) refuse(mistake error) {
	if row.Mistake == nil {
		row.Mistake = mistake
	}
}

// date gives "" for a cell that says that there is none, and for one that it refuses.
func (r *rowReader) date(row *Row, c column, text string) string {
	if text == "" || saysNone(text) {
		return ""
	}
	day, err := r.parseDate(text)
	if err != nil {
		row.refuse(fmt.Errorf("%s: %w", c, err))
	}
	return day
}

func (r *rowReader) parseDate(text string) (string, error) {
	const maxDaysKept = 50_000
	text, _ = dates.CutTime(text)
	if parsed, kept := r.days[text]; kept {
		return parsed.day, parsed.err
	}
	day, err := dates.Parse(text)
	if err != nil && dates.NeedsOrder(text) {
		day, err = r.order().Parse(text)
	}
	if len(r.days) < maxDaysKept {
		r.days[text] = parsedDay{day, err}
	}
	return day, err
}
