package sheet

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"

	"github.com/labgate/labgate/internal/text/plaintext"
)

const (
	// maxPreamble is how many lines are searched for the header.
	maxPreamble = 50
	// maxHeading is the most bytes of a cell that are compared as a heading.
	maxHeading = 256
	// ignored stands in header.names for a column that is passed over.
	ignored = " "
)

type header struct {
	separator byte
	// line is the header's number, and end the offset after it.
	line, end int
	// headings holds each cell, trimmed, and keys the same as key reduces it.
	headings, keys []string
	// names is the column of each cell, or "" under an empty heading.
	names []string
}

func findHeader(text []byte, layout Layout) (header, error) {
	known := map[string]string{}
	var names []string
	for _, column := range slices.Backward(layout.Columns) {
		for _, heading := range column.Aliases {
			known[key(heading)] = column.Name
		}
	}
	for _, column := range layout.Columns {
		known[key(column.Name)] = column.Name
		names = append(names, column.Name)
	}

	var h header
	for line := range bytes.Lines(text) {
		h.line++
		h.end += len(line)
		if h.line > maxPreamble {
			break
		}
		for _, h.separator = range []byte(",;\t|") {
			if err := h.read(line, known); err != nil {
				return h, err
			}
			if h.has(names[0]) && slices.ContainsFunc(names[1:], h.has) {
				h.ignore(known, layout.Ignore)
				return h, h.check(names)
			}
		}
	}
	return h, fmt.Errorf("no header was found; above the data, put a row that names the columns: %s",
		strings.Join(names, ", "))
}

// read takes a line for the header. known gives the column of each heading's key.
func (h *header) read(line []byte, known map[string]string) error {
	reader, err := newReader(line, h.separator, h.line)
	if err != nil {
		return err
	}
	cells, _ := reader.Read() // A line that is not CSV is part of the preamble.
	h.headings, h.keys, h.names = nil, nil, nil
	for _, cell := range cells {
		reduced := key(cell)
		h.headings = append(h.headings, strings.TrimSpace(cell))
		h.keys = append(h.keys, reduced)
		h.names = append(h.names, known[reduced])
	}
	return nil
}

func (h header) has(column string) bool { return slices.Contains(h.names, column) }

// ignore marks the unknown headings that the layout agrees to pass over.
func (h header) ignore(known map[string]string, agrees func(heading string) bool) {
	for i, heading := range h.headings {
		unknown := h.names[i] == "" && heading != ""
		if unknown && agrees != nil && !isMisspelt(h.keys[i], known) && agrees(heading) {
			h.names[i] = ignored
		}
	}
}

func isMisspelt(typed string, known map[string]string) bool {
	length := utf8.RuneCountInString(typed)
	for heading := range known {
		slips := 1 + len(heading)/8
		if length <= len(heading)+slips && levenshtein.ComputeDistance(typed, heading) <= slips {
			return true
		}
	}
	return false
}

func (h header) check(names []string) error {
	for i, name := range h.names {
		if name == "" && h.headings[i] != "" {
			return fmt.Errorf("row %d: the column %.40q cannot be imported; remove it, or name it one of %s",
				h.line, h.headings[i], strings.Join(names, ", "))
		}
		if name != "" && name != ignored && slices.Index(h.names, name) != i {
			return fmt.Errorf("row %d: there are two columns for %s; keep only one", h.line, name)
		}
	}
	return nil
}

// isRepeatedIn reports whether a row is the header again, as in joined exports.
func (h header) isRepeatedIn(cells []string) bool {
	return slices.EqualFunc(cells, h.keys, func(cell, heading string) bool { return key(cell) == heading })
}

// key reduces a heading to its letters and digits.
func key(heading string) string {
	heading = strings.TrimSpace(heading)
	if heading == "" || len(heading) > maxHeading {
		return heading
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, plaintext.Fold(norm.NFKC.String(heading)))
}
