package sheet

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
)

// tidy makes strict CSV of text that begins on a line of the file. It refuses a row of more
// than MaxColumns, which would take many times its size in memory.
func tidy(text []byte, separator rune, line int) ([]byte, error) {
	strict := make([]byte, 0, len(text))
	cells := 0
	for {
		var cell []byte
		cell, text = nextCell(text, separator)
		strict = append(strict, cell...)
		cells++
		if cells > MaxColumns {
			line += bytes.Count(strict, []byte("\n"))
			return nil, fmt.Errorf("row %d has more than %d cells; remove those that are not needed", line, MaxColumns)
		}
		if len(text) == 0 {
			return strict, nil
		}
		if text[0] == '\n' {
			cells = 0
		}
		strict = append(strict, text[0])
		text = text[1:]
	}
}

func newReader(strict []byte, separator rune) *csv.Reader {
	reader := csv.NewReader(bytes.NewReader(strict))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = separator != '\t'
	reader.ReuseRecord = true
	return reader
}

// nextCell cuts text before the end of its first cell. It drops what people and tools
// put beside a quoted cell, and CSV does not allow: spaces, and the = of ="007", which
// keeps a spreadsheet from dropping zeros.
func nextCell(text []byte, separator rune) (cell, rest []byte) {
	isEnd := func(b byte) bool { return rune(b) == separator || b == '\n' }
	quoted := bytes.TrimPrefix(bytes.TrimLeft(text, " "), []byte("="))
	if length := quotedLength(quoted); length > 0 {
		rest = bytes.TrimLeft(quoted[length:], " ")
		if len(rest) == 0 || isEnd(rest[0]) {
			return quoted[:length], rest
		}
	}
	end := slices.IndexFunc(text, isEnd)
	if end < 0 {
		return text, nil
	}
	return text[:end], text[end:]
}

// quotedLength gives the length of the "quoted text" that text begins with, or zero.
func quotedLength(text []byte) int {
	if len(text) == 0 || text[0] != '"' {
		return 0
	}
	for at := 1; ; at++ {
		next := bytes.IndexByte(text[at:], '"')
		if next < 0 {
			return 0
		}
		at += next + 1
		if at == len(text) || text[at] != '"' {
			return at
		}
	}
}
