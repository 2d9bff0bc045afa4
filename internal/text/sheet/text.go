package sheet

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/labgate/labgate/internal/text/textfile"
	"github.com/labgate/labgate/internal/text/xlsx"
)

// maxWrappedHeader is how far a header may run on past its first line, in bytes.
const maxWrappedHeader = 4096

func openText(raw []byte, score Score) (*Table, error) {
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, err
	}
	best, end, err := findHeader(text, score)
	if err != nil {
		return nil, err
	}
	linesAbove := bytes.Count(text[:end], []byte("\n"))
	body, err := tidy(text[end:], best.Separator, linesAbove+1)
	if err != nil {
		return nil, err
	}
	best.rows = func(ctx context.Context, take func(xlsx.Row) bool) error {
		return readRows(ctx, newReader(body, best.Separator), linesAbove, take)
	}
	best.top = best.rows
	return best, nil
}

// findHeader also gives the offset after the header.
func findHeader(text []byte, score Score) (best *Table, end int, err error) {
	best = &Table{}
	notFound := ErrNoHeader
	start := 0
	for line := 1; line <= maxPreamble && start < len(text); line++ {
		first, whole := rowAt(text[start:])
		for _, separator := range ",;\t|" {
			headings, err := readHeadings(whole, separator, line)
			if err != nil {
				notFound = err
			}
			if points := score(headings); points > best.score {
				if err := best.requireNoRowsBefore(line); err != nil {
					return nil, 0, err
				}
				best = &Table{Headings: headings, Line: line, Separator: separator, score: points}
				end = start + len(whole)
			}
		}
		start += len(first)
	}
	if best.score == 0 {
		return nil, 0, notFound
	}
	return best, end, nil
}

// requireNoRowsBefore refuses to give up a sure header for a later one, which would drop the rows between them.
func (t *Table) requireNoRowsBefore(line int) error {
	if t.score < Sure || line <= t.Line+1 {
		return nil
	}
	return fmt.Errorf("rows %d and %d both look like the header; keep one table in a file", t.Line, line)
}

// rowAt gives the first line of text, and the same with any further lines that a quoted cell runs on to.
func rowAt(text []byte) (first, whole []byte) {
	quotes := 0
	length := 0
	for line := range bytes.Lines(text) {
		if first == nil {
			first = line
		}
		length += len(line)
		if length > len(first)+maxWrappedHeader {
			break
		}
		quotes += bytes.Count(line, []byte(`"`))
		if quotes%2 == 0 {
			return first, text[:length]
		}
	}
	return first, first
}

func readHeadings(row []byte, separator rune, line int) ([]string, error) {
	row, err := tidy(row, separator, line)
	if err != nil {
		return nil, err
	}
	headings, malformed := newReader(row, separator).Read()
	if malformed != nil {
		headings = nil // It is part of the preamble.
	}
	for i, heading := range headings {
		headings[i] = OneLine(strings.TrimSpace(heading))
	}
	return headings, nil
}

func readRows(ctx context.Context, reader *csv.Reader, linesAbove int, take func(xlsx.Row) bool) error {
	var row xlsx.Row
	for ctx.Err() == nil {
		cells, err := reader.Read()
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return fmt.Errorf(`row %d: a quotation mark is out of place; `+
				`put the cell in "quotes", and double any within it`, linesAbove+malformed.StartLine)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		line, _ := reader.FieldPos(0)
		row = xlsx.Row{Number: linesAbove + line, Cells: row.Cells[:0]}
		for column, text := range cells {
			if text != "" {
				row.Cells = append(row.Cells, xlsx.Cell{Column: column, Text: text})
			}
		}
		if !take(row) {
			return nil
		}
	}
	return ctx.Err()
}
