package site

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/labgate/labgate/internal/text/plaintext"
)

// names finds a role or laboratory by its code, or else by its name.
type names struct {
	noun  string
	codes map[string]bool
	// byName holds the codes that have each name.
	byName map[string][]string
}

func namesOf[E entry](noun string, entries map[string]E, name func(E) string) names {
	n := names{noun: noun, codes: map[string]bool{}, byName: map[string][]string{}}
	for code, entry := range entries {
		key := nameKey(name(entry))
		n.codes[code] = true
		n.byName[key] = append(n.byName[key], code)
	}
	return n
}

func nameKey(name string) string {
	return strings.Join(strings.Fields(plaintext.Fold(norm.NFKC.String(name))), " ")
}

// code reports a name that several share. It leaves one that none has for Merge to report.
func (n names) code(report *rowReport, typed cell) string {
	const longestName = 4 * MaxName // In bytes.
	code := Code(typed.value)
	if n.codes[code] || len(typed.value) > longestName {
		return code
	}
	named := n.byName[nameKey(typed.value)]
	if len(named) == 0 {
		return code
	}
	if len(named) > 1 {
		report.add(typed.row, fmt.Sprintf("more than one %s is named %.70q; give its code", n.noun, typed.value))
	}
	return named[0]
}

// require reports a value that was given for all rows, if it finds nothing.
func (n names) require(report *rowReport, typed string) {
	if !n.codes[n.code(report, cell{value: typed})] {
		report.add(0, fmt.Sprintf("there is no %s %.70q; give the code or name of one, or add it first", n.noun, typed))
	}
}
