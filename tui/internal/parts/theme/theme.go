// Package theme names the TUI's styles by meaning. Nothing is told by colour
// alone: each style goes with a word or a mark.
package theme

import (
	"image/color"

	"charm.land/lipgloss/v2"

	"github.com/labgate/labgate/client"
)

// Palette is the colours of text on one kind of background.
type Palette struct {
	Accent, Muted, Rule, Danger, Success color.Color
	// Paper and Ink, if set, replace the terminal's own background and text.
	Paper, Ink color.Color
	// Stark makes the selection black on white.
	Stark bool
}

// Dark is for a dark background.
func Dark() Palette { return palette("75", "247", "240", "210", "114") }

// Light is for a light background.
func Light() Palette { return palette("25", "241", "250", "124", "22") }

// Neutral is legible on either, for a terminal that does not say which it has.
func Neutral() Palette { return palette("31", "243", "244", "167", "29") }

func palette(accent, muted, rule, danger, success string) Palette {
	c := lipgloss.Color
	return Palette{Accent: c(accent), Muted: c(muted), Rule: c(rule), Danger: c(danger), Success: c(success)}
}

// Chosen gives the palette of a user's theme. It brings its own background, as
// the choice follows them to terminals of either kind.
func Chosen(name client.Theme, detected Palette) Palette {
	p := detected
	switch name {
	case client.ThemeDark:
		p = Dark()
		p.Paper = lipgloss.Color("#1e1e1e")
		p.Ink = lipgloss.Color("#e4e4e4")
	case client.ThemeLight:
		p = Light()
		p.Paper = lipgloss.Color("#f6f6f6")
		p.Ink = lipgloss.Color("#1c1c1c")
	case client.ThemeContrast:
		p = palette("51", "231", "231", "217", "120")
		p.Paper = lipgloss.Color("#000000")
		p.Ink = lipgloss.Color("#ffffff")
		p.Stark = true
	case client.ThemeAuto:
	}
	return p
}

// Theme is the styles of one terminal.
type Theme struct {
	Strong, Muted, Accent, Heading, Rule lipgloss.Style
	Danger, Success                      lipgloss.Style
	// Selected and the banners bring their own background.
	Selected, Warning, Notice lipgloss.Style
	Input                     lipgloss.Style
	// Paper and Ink are nil to keep the terminal's own.
	Paper, Ink color.Color
}

// New makes a theme. Ordinary text keeps the terminal's own colours.
func New(p Palette) Theme {
	plain := lipgloss.NewStyle()
	c := lipgloss.Color
	selected := plain.Foreground(c("231")).Background(c("24")).Bold(true)
	if p.Stark {
		selected = selected.Foreground(c("16")).Background(c("231"))
	}
	return Theme{
		Strong:   plain.Bold(true),
		Muted:    plain.Foreground(p.Muted),
		Accent:   plain.Foreground(p.Accent),
		Heading:  plain.Foreground(p.Accent).Bold(true),
		Rule:     plain.Foreground(p.Rule),
		Danger:   plain.Foreground(p.Danger),
		Success:  plain.Foreground(p.Success),
		Selected: selected,
		Warning:  plain.Foreground(c("16")).Background(c("221")).Bold(true),
		Notice:   plain.Foreground(c("16")).Background(c("153")),
		Paper:    p.Paper,
		Ink:      p.Ink,
		Input:    plain.Underline(true),
	}
}
