package roster

import (
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/text/sheet"
)

// column is what a heading can stand for.
type column string

// A list has at most one of each of these.
const (
	code              column = "code"
	name              column = "name"
	firstName         column = "first_name"
	lastName          column = "last_name"
	upn               column = "upn"
	objectID          column = "object_id"
	defaultLaboratory column = "default_laboratory"
	role              column = "role"
	laboratory        column = "laboratory"
	validFrom         column = "valid_from"
	validUntil        column = "valid_until"
)

// These are signs of whether someone has left. A list may have any number.
const (
	active         column = "active"
	suspended      column = "suspended"
	status         column = "status"
	accountControl column = "account_control"
	lastDay        column = "last_day"
)

const ignore column = "ignore"

var (
	singleColumns = []column{
		code, name, firstName, lastName, upn, objectID, defaultLaboratory, role, laboratory, validFrom, validUntil,
	}
	signColumns = []column{active, suspended, status, accountControl, lastDay}
)

// Columns names what a choice can say that a heading stands for.
func Columns() []string {
	var names []string
	for _, c := range slices.Concat(singleColumns, signColumns, []column{ignore}) {
		names = append(names, string(c))
	}
	return names
}

// choices holds what a person says that headings stand for, by their keys.
type choices map[string][]column

func parseChoices(typed []string) (choices, error) {
	chosen := choices{}
	taken := map[column]string{}
	for _, choice := range typed {
		left, heading, _ := strings.Cut(choice, "=")
		known := slices.IndexFunc(Columns(), func(c string) bool { return sheet.Key(c) == sheet.Key(left) })
		if known < 0 || strings.TrimSpace(heading) == "" {
			return nil, fmt.Errorf("%.60q settles no column; write COLUMN=HEADING, where COLUMN is one of %s",
				choice, strings.Join(Columns(), ", "))
		}
		c := column(Columns()[known])
		key := sheet.Key(heading)
		if other, isTaken := taken[c]; isTaken && other != key && slices.Contains(singleColumns, c) {
			return nil, fmt.Errorf("two headings are chosen for %s; keep only one", c)
		}
		taken[c] = key
		if !slices.Contains(chosen[key], c) {
			chosen[key] = append(chosen[key], c)
		}
	}
	return chosen, nil
}

// score favours the row with the most headings that are known, if one of them can give a code.
func (chosen choices) score(cells []string) int {
	var filled, known int
	var givesCode, hasPlainCode bool
	for _, cell := range cells {
		if cell == "" {
			continue
		}
		filled++
		h := readHeading(cell)
		picked := chosen[sheet.Key(cell)]
		if h.column != "" || picked != nil {
			known++
		}
		givesCode = givesCode || h.column == code || h.column == upn || slices.Contains(picked, code)
		hasPlainCode = hasPlainCode || (h.column == code && h.isPlain)
	}
	switch {
	case filled < 2:
		return 0
	case !givesCode || known < 2:
		return 1 + known
	case hasPlainCode:
		return sheet.Sure + 2*known + 1
	default:
		return sheet.Sure + 2*known
	}
}
