package roster

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/labgate/labgate/internal/text/sheet"
)

// rowsSampled is how many rows help to tell what a column holds. No sign of a leaver depends on them.
const rowsSampled = 100

// vigilance is how a column that is not imported is read. Zero is not at all.
type vigilance int

const (
	// forLeavers doubts the column once a cell says that someone has left.
	forLeavers vigilance = iota + 1
	// forAnything doubts it once a cell is filled.
	forAnything
)

// field is a heading, with what is known and decided of its column.
type field struct {
	heading
	chosen []column
	// example is the first cell, and filled how many of the sampled rows have one.
	example string
	filled  int
	sign    column
	watch   vigilance
	doubted bool
}

// isIgnored marks a column that a person has chosen to pass over.
func (f *field) isIgnored() bool { return slices.Equal(f.chosen, []column{ignore}) }

// layout is what each column of a table holds.
type layout struct {
	table    *sheet.Table
	headings []field
	sampled  int
	// at gives the place of each of the singleColumns that the list has.
	at map[column]int
	// spareName is the place of a name for rows that lack the better one, or -1.
	spareName     int
	isExport      bool
	isCodeGuessed bool
	doubts        []doubt
}

func newLayout(ctx context.Context, table *sheet.Table, chosen choices) (*layout, error) {
	l := &layout{table: table, at: map[column]int{}, spareName: -1}
	for _, text := range table.Headings {
		f := field{heading: readHeading(text)}
		l.isExport = l.isExport || f.marksExport()
		l.headings = append(l.headings, f)
	}
	l.sampled = table.Sample(ctx, rowsSampled, func(cell sheet.Cell) {
		f := &l.headings[cell.Column]
		if f.filled == 0 {
			f.example = cell.Text
		}
		f.filled++
	})
	if err := l.choose(chosen); err != nil {
		return nil, err
	}
	l.readInContext()
	// The code comes last, as it may fall back on the UPN.
	for _, c := range singleColumns[1:] {
		l.settle(c, l.candidates(c))
	}
	l.settleCode()
	for i := range l.headings {
		l.decideRest(i)
	}
	return l, nil
}

func (l *layout) has(c column) bool {
	_, found := l.at[c]
	return found
}

func (l *layout) hasKey(key string) bool {
	return slices.ContainsFunc(l.headings, func(f field) bool { return f.key == key && f.chosen == nil })
}

func (l *layout) hasHeadingFor(c column) bool { return l.has(c) || len(l.candidates(c)) > 0 }

func (l *layout) hasPlainCode() bool {
	h := l.headings[l.at[code]]
	return h.column == code && h.isPlain
}

// cutsCodes reports whether the code's column holds addresses.
func (l *layout) cutsCodes() bool { return l.headings[l.at[code]].isAddress() }

func (l *layout) choose(chosen choices) error {
	found := map[string]bool{}
	for i := range l.headings {
		f := &l.headings[i]
		key := sheet.Key(f.text)
		if chosen[key] == nil {
			key = f.key
		}
		if f.text == "" || chosen[key] == nil {
			continue
		}
		found[key] = true
		f.chosen = chosen[key]
		for _, c := range f.chosen {
			if l.has(c) {
				return fmt.Errorf("row %d: two columns are headed %.40q; rename one", l.table.Line, f.text)
			}
			if slices.Contains(singleColumns, c) {
				l.at[c] = i
			}
		}
	}
	for key, columns := range chosen {
		if !found[key] {
			return fmt.Errorf("row %d: the header lacks the heading %.40q, which was chosen for %s; correct that",
				l.table.Line, key, columns[0])
		}
	}
	return nil
}

// readInContext decides the headings whose meaning depends on the others.
func (l *layout) readInContext() {
	hasPlainCode := slices.ContainsFunc(l.headings, func(f field) bool { return f.column == code && f.isPlain })
	hasName := l.hasHeadingFor(name) || (l.hasHeadingFor(firstName) && l.hasHeadingFor(lastName))
	hasUPN := l.hasHeadingFor(upn)
	mayBeFromEntra := hasUPN && (l.isExport || !hasPlainCode || l.hasKey("userprincipalname"))
	hasExactExpiry := l.hasKey("accountexpires")
	for i := range l.headings {
		f := &l.headings[i]
		switch {
		case f.key == "username" && hasPlainCode && !hasName:
			f.column = name
			f.isPlain = true
		case f.key == "id" && mayBeFromEntra && uuid.Validate(f.example) == nil:
			f.column = objectID
		case f.column == objectID && !hasUPN:
			f.column = ""
		case f.key == "accountexpirationdate" && hasExactExpiry && f.chosen == nil:
			f.column = ignore
		}
	}
}

// candidates gives the places of the headings that could be a column: the plain ones, if there are any.
func (l *layout) candidates(c column) []int {
	var plain, usual []int
	for i, f := range l.headings {
		// The UPN can give the code as well.
		isFree := f.chosen == nil || (c == upn && slices.Contains(f.chosen, code))
		switch {
		case f.column != c || !isFree:
		case f.isPlain:
			plain = append(plain, i)
		default:
			usual = append(usual, i)
		}
	}
	if plain != nil {
		return plain
	}
	return usual
}

// settle takes a column's one candidate, unless a person has chosen another.
func (l *layout) settle(c column, candidates []int) {
	if l.has(c) || len(candidates) == 0 {
		return
	}
	if c == name && len(candidates) == 2 && l.hasKey("name") && l.hasKey("displayname") {
		if l.headings[candidates[0]].key == "name" {
			slices.Reverse(candidates)
		}
		l.spareName = candidates[1]
		candidates = candidates[:1]
	}
	l.at[c] = candidates[0]
	// Exports and lists often give one value twice, as sn and Surname, or as Site code and Site name.
	isOther := func(place int) bool { return !l.headings[place].isSite() }
	saySame := c == firstName || c == lastName || !slices.ContainsFunc(candidates, isOther)
	if len(candidates) > 1 && !saySame {
		l.doubtBetween(c, candidates)
	}
}

func (l *layout) settleCode() {
	candidates := l.candidates(code)
	if len(candidates) > 0 && !l.headings[candidates[0]].isPlain {
		candidates = l.likeliestCodes(candidates)
	}
	l.settle(code, candidates)
	switch {
	case l.has(code):
	case l.has(upn):
		l.at[code] = l.at[upn]
		l.isCodeGuessed = true
	default:
		l.doubtCode()
	}
}

// likeliestCodes takes a directory's own logon name. Failing that it drops columns that are empty,
// and those with gaps if the UPN can serve.
func (l *layout) likeliestCodes(candidates []int) []int {
	for _, i := range candidates {
		if l.headings[i].key == "samaccountname" && l.headings[i].filled > 0 {
			return []int{i}
		}
	}
	return slices.DeleteFunc(candidates, func(i int) bool {
		filled := l.headings[i].filled
		return l.sampled > 0 && (filled == 0 || (l.isExport && l.has(upn) && filled < l.sampled))
	})
}

// columnsAt gives the singleColumns that a heading stands for.
func (l *layout) columnsAt(place int) (columns []column) {
	for _, c := range singleColumns {
		if at, found := l.at[c]; found && at == place {
			columns = append(columns, c)
		}
	}
	return columns
}

// decideRest makes a column a sign, or says how it is watched. One that is known for a sign stays
// one whatever is chosen, except that a column of dates can be ignored.
func (l *layout) decideRest(place int) {
	f := &l.headings[place]
	picked := slices.IndexFunc(f.chosen, func(c column) bool { return slices.Contains(signColumns, c) })
	switch {
	case picked >= 0:
		f.sign = f.chosen[picked]
	case f.isSign() && (f.column != lastDay || f.chosen == nil):
		f.sign = f.column
	case f.chosen != nil, f.text == "", f.column == ignore, l.isUsed(place):
	case f.column == validUntil:
		f.watch = forAnything
	case f.column != "":
	case l.isExport && f.isRoutine():
	case f.bearsOnAccess():
		f.watch = forAnything
	case !l.isExport && !l.hasHeadingFor(code) && !l.has(upn):
	case !l.isExport && f.misspells() != "":
		l.doubtSpelling(place)
	default:
		f.watch = forLeavers
	}
}

func (l *layout) isUsed(place int) bool {
	return l.headings[place].sign != "" || place == l.spareName || l.columnsAt(place) != nil
}

func (l *layout) passedOver() (headings []string) {
	for i, f := range l.headings {
		if f.text != "" && !l.isUsed(i) {
			headings = append(headings, f.text)
		}
	}
	return headings
}

// isTemplate marks Entra's template for creating users, which comes with a row of examples.
func (l *layout) isTemplate() bool {
	return l.has(name) && strings.Contains(l.headings[l.at[name]].text, "[displayName]")
}

// mayHoldFirstNames marks a column "Name" that stands beside a surname alone.
func (l *layout) mayHoldFirstNames() bool {
	if l.isExport || !l.has(name) || !l.has(lastName) || l.has(firstName) {
		return false
	}
	return l.headings[l.at[name]].key == "name" && (l.headings[l.at[lastName]].key == "surname" || !l.hasPlainCode())
}
