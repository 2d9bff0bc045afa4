// Package roster reads a list of people as it comes from a directory or a spreadsheet. It works
// out what each column holds, and never passes over a sign that someone has left. It knows
// nothing of the site.
package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/sheet"
)

// MaxRows is the most rows of a list.
const MaxRows = 1_000_000

// Standing is whether a row says that its person may still log in.
type Standing int

// The standings. Of two in one row, the greater counts.
const (
	Unsaid Standing = iota
	Current
	Left
)

// Row is one row of a list. Its dates are year-month-day, and the rest is as it was typed.
type Row struct {
	Line                              int
	Code, Name, UPN, ObjectID         string
	DefaultLaboratory                 string
	Role, Laboratory                  string
	ValidFrom, ValidUntil, LeavingDay string
	// JoinedName is the first and last names, where the row has no whole one.
	JoinedName string
	// Site is the laboratory, if the row gets a role.
	Site     string
	Standing Standing
	// Expires is the moment at which the directory closes the account, or zero.
	Expires time.Time
	// Mistake is the first thing wrong with the row.
	Mistake error
}

// Reading is what was learnt of a list as a whole.
type Reading struct {
	Mapping client.Mapping
	// WorthConfirming marks a mapping that a person might well want otherwise.
	WorthConfirming bool
	// CodesFromUPN marks codes that are the part of an address before the @.
	CodesFromUPN bool
	// NamesLaboratories marks a list with a column for them.
	NamesLaboratories bool
	// Notes tells of what was guessed or passed over.
	Notes []string
}

// Read passes on each row of a list. A choice, written "code=Employee ID", settles what a column
// holds. If one is left in doubt, the error is a *DoubtError, and the rows must not be used.
func Read(ctx context.Context, file sheet.File, choices []string, take func(Row)) (Reading, error) {
	chosen, err := parseChoices(choices)
	if err != nil {
		return Reading{}, err
	}
	table, err := sheet.Open(ctx, file, chosen.score)
	if errors.Is(err, sheet.ErrNoHeader) {
		return Reading{}, fmt.Errorf("%w; above the data, put a row that names the columns: "+
			"code, name, upn, default_laboratory, role, laboratory", err)
	}
	if err != nil {
		return Reading{}, err
	}
	l, err := newLayout(ctx, table, chosen)
	if err != nil {
		return Reading{}, err
	}
	if l.has(code) {
		if err := newRowReader(ctx, l).each(ctx, take); err != nil {
			return Reading{}, err
		}
	}
	if len(l.doubts) > 0 {
		return Reading{}, &DoubtError{Mapping: l.mapping(), doubts: l.doubts}
	}
	return l.reading(), nil
}

func (l *layout) reading() Reading {
	const namedOfAList, namedOfAnExport = 100, 5
	named := namedOfAList
	if l.isExport {
		named = namedOfAnExport
	}
	passedOver := l.passedOver()
	notes := []string{l.table.Note, sheet.PassedOver(passedOver, named)}
	if l.isCodeGuessed {
		notes = append(notes, fmt.Sprintf("No column holds a code, so a new user's is the part of %.40q before the @.",
			l.headings[l.at[code]].text))
	}
	mayLackAColumn := !l.hasPlainCode() || (l.has(role) && !l.has(laboratory))
	return Reading{
		Mapping:           l.mapping(),
		WorthConfirming:   l.isCodeGuessed || (mayLackAColumn && len(passedOver) > 0),
		CodesFromUPN:      l.cutsCodes(),
		NamesLaboratories: l.has(laboratory),
		Notes:             slices.DeleteFunc(notes, func(note string) bool { return note == "" }),
	}
}

// IsGuest reports whether a UPN is one that Entra gives to someone from outside the tenant.
func IsGuest(upn string) bool { return strings.Contains(strings.ToUpper(upn), guestMark) }

const guestMark = "#EXT#"

var notInCodes = strings.NewReplacer(guestMark, "", "'", "", "’", "")

// codeFrom makes a code of an address.
func codeFrom(address string) string {
	local, _, _ := strings.Cut(strings.ToUpper(address), "@")
	return notInCodes.Replace(local)
}
