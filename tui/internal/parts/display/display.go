// Package display works out what a terminal can show, and fits text to that.
package display

import (
	"cmp"
	"runtime"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/colorprofile"
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/unicode/norm"
)

// Charset is the characters that a terminal can show.
type Charset uint8

// The charsets.
const (
	Unicode Charset = iota
	// Letters has no symbols, as in the Linux console's font.
	Letters
	ASCII
)

// Display is what a terminal can show.
type Display struct {
	Profile colorprofile.Profile
	Charset Charset
	// Dumb cannot move its cursor. Old may print a query instead of answering it.
	Dumb, Old bool
}

// Of reads a terminal's environment. A remote one often sends no locale, and is
// then taken for UTF-8.
func Of(environment []string, remote bool) Display {
	get := uv.Environ(environment).Getenv
	name := get("TERM")
	locale := strings.ToUpper(cmp.Or(get("LC_ALL"), get("LC_CTYPE"), get("LANG")))
	d := Display{Profile: colorprofile.Env(environment), Dumb: name == "dumb"}
	vintage := strings.HasPrefix(name, "vt") && !strings.HasPrefix(name, "vte")
	if get("NO_COLOR") != "" || vintage || d.Profile < colorprofile.ASCII {
		d.Profile = colorprofile.ASCII
	}
	d.Old = vintage || name == "linux"
	noLocale := locale == "" && !remote && runtime.GOOS != "windows"
	otherLocale := locale != "" && !strings.Contains(strings.ReplaceAll(locale, "-", ""), "UTF8")
	switch {
	case vintage, noLocale, otherLocale:
		d.Charset = ASCII
	case name == "linux":
		d.Charset = Letters
	}
	return d
}

// HasColour reports whether colours show.
func (d Display) HasColour() bool { return d.Profile > colorprofile.ASCII }

var (
	// Each stand-in is as wide as its symbol.
	symbols = strings.NewReplacer(
		"›", ">", "‹", "<", "★", "*", "✓", "+", "✗", "x",
		"●", "#", "○", "o", "–", "-", "…", "~", "’", "'",
	)
	lines = strings.NewReplacer("─", "-", "•", "*", "·", ".", "↑", "^", "↓", "v", "←", "<", "→", ">", "×", "x")
)

// Fit replaces what the terminal cannot show, and keeps every column in place.
func (d Display) Fit(text string) string {
	if d.Charset == Unicode {
		return text
	}
	text = symbols.Replace(text)
	if d.Charset == Letters {
		return text
	}
	var fitted strings.Builder
	for text = lines.Replace(text); text != ""; {
		cluster, width := ansi.FirstGraphemeCluster(text, ansi.GraphemeWidth)
		decomposed := norm.NFD.String(cluster)
		if decomposed[0] < utf8.RuneSelf {
			fitted.WriteString(strings.TrimRightFunc(decomposed, func(r rune) bool { return r >= utf8.RuneSelf }))
		} else {
			fitted.WriteString(strings.Repeat("?", width))
		}
		text = text[len(cluster):]
	}
	return fitted.String()
}
