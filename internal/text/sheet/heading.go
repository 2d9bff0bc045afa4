package sheet

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"

	"github.com/labgate/labgate/internal/text/plaintext"
)

// MaxHeading is the most bytes of a cell that are compared as a heading.
const MaxHeading = 256

// Key reduces a heading to its letters and digits, in lower case and without accents.
func Key(heading string) string {
	heading = strings.TrimSpace(heading)
	if heading == "" || len(heading) > MaxHeading {
		return heading
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, plaintext.Fold(norm.NFKC.String(heading)))
}

// IsSlipFor reports whether one Key is within a slip or two of the keyboard from another.
func IsSlipFor(typed, meant string) bool {
	slips := 1 + len(meant)/8
	if len(typed) > MaxHeading || utf8.RuneCountInString(typed) > len(meant)+slips {
		return false
	}
	return levenshtein.ComputeDistance(typed, meant) <= slips
}

// PassedOver tells of the columns that were not imported, and names at most limit. It is "" for none.
func PassedOver(headings []string, limit int) string {
	if len(headings) == 0 {
		return ""
	}
	named := make([]string, min(len(headings), limit))
	for i := range named {
		named[i] = fmt.Sprintf("%.40q", headings[i])
	}
	note := "These columns were not imported: " + strings.Join(named, ", ")
	if more := len(headings) - len(named); more > 0 {
		note += fmt.Sprintf(", and %d more", more)
	}
	return note + "."
}
