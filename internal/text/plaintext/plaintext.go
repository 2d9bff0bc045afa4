// Package plaintext prepares text from data for a terminal, a spreadsheet or a search.
package plaintext

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// IsUnsafe reports whether a terminal would act on r instead of showing it:
// controls, line separators, and marks that reorder the text around them.
func IsUnsafe(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Line makes s safe to show on one line. Tabs and line breaks become spaces,
// and other unsafe characters a visible replacement.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			return ' '
		case IsUnsafe(r):
			return unicode.ReplacementChar
		default:
			return r
		}
	}, s)
}

// Lines is Line for text that keeps its line breaks.
func Lines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return strings.Join(lines, "\n")
}

// Clip cuts s to at most limit characters, the last of which then shows the cut.
func Clip(s string, limit int) string {
	if utf8.RuneCountInString(s) <= limit {
		return s
	}
	return fmt.Sprintf("%.*s…", limit-1, s)
}

// Fold drops letter case and accents, so that a search for "zurich" finds "Zürich".
func Fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(s)
	}
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(s))
}

var (
	plainNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)
	// A spreadsheet set to another separator starts a cell at a semicolon too.
	formulaStart = regexp.MustCompile(`(^|;)([\s"]*[=+\-@＝＋－＠])`)
)

// Cell makes s safe for a spreadsheet, by an apostrophe wherever a formula
// could begin. A negative number stays a number.
func Cell(s string) string {
	if plainNumber.MatchString(s) {
		return s
	}
	return formulaStart.ReplaceAllString(Line(s), "$1'$2")
}
