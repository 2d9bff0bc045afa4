package roster

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/plaintext"
	"github.com/labgate/labgate/internal/text/sheet"
)

// These bound a refusal and a mapping.
const (
	maxDoubts        = 20
	maxAlternatives  = 5
	maxColumnsMapped = 200
	maxExample       = 40
)

// doubt is something about the columns that a person must settle.
type doubt struct {
	line    int
	problem string
	// remedy, if set, is a change to the file that would do in place of a choice.
	remedy  string
	choices []string
}

// DoubtError refuses a list until a person has settled what some columns hold.
type DoubtError struct {
	Mapping client.Mapping
	doubts  []doubt
}

func (e *DoubtError) Error() string { return e.Explain("the choice") }

// Explain words each doubt on a line, with the choices that would settle it, each after a flag.
func (e *DoubtError) Explain(flag string) string {
	var lines []string
	for _, d := range e.doubts {
		fix := "give " + flag + " " + strings.Join(d.choices, " or "+flag+" ")
		if d.remedy != "" {
			fix = d.remedy + ", or " + fix
		}
		lines = append(lines, fmt.Sprintf("row %d: %s; %s", d.line, d.problem, fix))
	}
	return strings.Join(lines, "\n")
}

var (
	bareInShell   = regexp.MustCompile(`^[\pL\pN_.-]+$`)
	quotedInShell = regexp.MustCompile(`^[\pL\pN_. ()/-]+$`)
)

// choice writes a choice so that it can be pasted into a shell, whatever the heading holds.
func (l *layout) choice(c column, place int) string {
	text := l.headings[place].text
	switch {
	case len(text) > sheet.MaxHeading || sheet.Key(text) == "":
		text = "HEADING"
	case bareInShell.MatchString(text):
	case quotedInShell.MatchString(text):
		text = `"` + text + `"`
	default:
		text = sheet.Key(text)
	}
	return string(c) + "=" + text
}

func (l *layout) addDoubt(d doubt) {
	if len(l.doubts) < maxDoubts {
		l.doubts = append(l.doubts, d)
	}
}

// doubtColumn notes the first doubt about a column, and what that might hold, unless it is ignored.
func (l *layout) doubtColumn(place int, d doubt, might ...column) {
	f := &l.headings[place]
	if f.doubted || f.isIgnored() {
		return
	}
	f.doubted = true
	d.problem = fmt.Sprintf("the column %.40q %s", f.text, d.problem)
	for _, c := range append(might, ignore) {
		d.choices = append(d.choices, l.choice(c, place))
	}
	l.addDoubt(d)
}

func (l *layout) doubtSpelling(place int) {
	meant := l.headings[place].misspells()
	problem := fmt.Sprintf("cannot be imported, and looks like %s misspelt", meant)
	l.doubtColumn(place, doubt{line: l.table.Line, problem: problem}, meant)
}

func (l *layout) doubtBetween(c column, places []int) {
	d := doubt{line: l.table.Line, remedy: "keep only one"}
	var headings []string
	for _, place := range places[:min(len(places), maxAlternatives)] {
		headings = append(headings, fmt.Sprintf("%.40q", l.headings[place].text))
		d.choices = append(d.choices, l.choice(c, place))
	}
	d.problem = fmt.Sprintf("there are two columns for %s: %s", c, strings.Join(headings, " and "))
	l.headings[places[0]].doubted = true
	l.addDoubt(d)
}

func (l *layout) doubtCode() {
	d := doubt{
		line:    l.table.Line,
		problem: "no header was found with a column for the code or the UPN",
		remedy:  `head one "code"`,
	}
	for place, f := range l.headings {
		mayBeCode := f.key == "id" || f.key == "initials" || f.isAddress() || f.misspells() == code
		if mayBeCode && len(d.choices) < maxAlternatives {
			d.choices = append(d.choices, l.choice(code, place))
		}
	}
	if d.choices == nil {
		d.choices = []string{"code=HEADING"}
	}
	l.addDoubt(d)
}

// mapping lists the columns in doubt, then those that are read, and then the rest.
func (l *layout) mapping() client.Mapping {
	var doubted, read, rest []client.MappedColumn
	for place, f := range l.headings {
		if f.text == "" || len(f.text) > sheet.MaxHeading {
			continue
		}
		for _, c := range l.meaningsAt(place) {
			mapped := client.MappedColumn{Heading: f.text, Column: string(c)}
			mapped.Doubted = f.doubted || (c == code && l.isCodeGuessed)
			mapped.Example = l.exampleOf(f, c)
			switch {
			case mapped.Doubted:
				doubted = append(doubted, mapped)
			case c != ignore:
				read = append(read, mapped)
			default:
				rest = append(rest, mapped)
			}
		}
	}
	all := slices.Concat(doubted, read, rest)
	mapping := client.Mapping{Columns: all[:min(len(all), maxColumnsMapped)], Choices: Columns()}
	for _, d := range l.doubts {
		mapping.Doubts = append(mapping.Doubts, fmt.Sprintf("Row %d: %s.", d.line, d.problem))
	}
	if l.isCodeGuessed {
		mapping.Doubts = append(mapping.Doubts, "No column holds a code, so it is the part of the UPN before the @.")
	}
	return mapping
}

// meaningsAt gives "" for a column in doubt about which there is no good guess.
func (l *layout) meaningsAt(place int) []column {
	f := l.headings[place]
	columns := l.columnsAt(place)
	switch {
	case columns != nil:
		return columns
	case place == l.spareName:
		return []column{ignore}
	case f.doubted:
		return []column{""}
	default:
		return []column{cmp.Or(f.sign, ignore)}
	}
}

func (l *layout) exampleOf(f field, c column) string {
	switch {
	case f.mayHoldSecrets():
		return ""
	case c == code && f.isAddress():
		return plaintext.Clip(codeFrom(f.example), maxExample)
	default:
		return plaintext.Clip(f.example, maxExample)
	}
}
