// Package widget holds the parts that screens are built from. Every one makes
// the text that it is given safe before it is drawn.
package widget

import (
	"fmt"
	"strings"
	"time"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/plaintext"
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/theme"
)

// Clip makes text safe, and cuts it to a width.
func Clip(text string, width int) string {
	return ansi.Truncate(plaintext.Line(text), max(width, 0), "…")
}

// Fit is Clip, padded to the width.
func Fit(text string, width int) string { return Pad(Clip(text, width), width) }

// Pad fills a drawn line with spaces up to a width.
func Pad(line string, width int) string {
	return line + strings.Repeat(" ", max(0, width-ansi.StringWidth(line)))
}

// Spread puts two drawn texts at the ends of a line. The left one gives way.
func Spread(left, right string, width int) string {
	room := max(0, width-ansi.StringWidth(right))
	return Pad(ansi.Truncate(left, max(0, room-2), "…"), room) + right
}

// Wrap makes text safe, and breaks it into lines of a width.
func Wrap(text string, width int) []string {
	return strings.Split(ansi.Wrap(plaintext.Lines(text), max(width, 1), ""), "\n")
}

// Paragraph is Wrap, drawn in a style.
func Paragraph(style lipgloss.Style, text string, width int) []string {
	lines := Wrap(text, width)
	for i, line := range lines {
		lines[i] = style.Render(line)
	}
	return lines
}

// Notice draws a notice behind a mark for its tone, or nothing if it is empty.
func Notice(styles *theme.Theme, notice screen.Notice, width int) []string {
	if notice.Text == "" {
		return nil
	}
	style, mark := styles.Accent, "• "
	switch notice.Tone {
	case screen.Failure:
		style, mark = styles.Danger, "! "
	case screen.Success:
		style, mark = styles.Success, "✓ "
	case screen.Info:
	}
	lines := Wrap(notice.Text, width-2)
	for i, line := range lines {
		lines[i] = style.Render(mark + line)
		mark = "  "
	}
	return lines
}

// Value words an attribute's value for the screen: a time in the local zone.
func Value(value client.Value, of client.Type) string {
	if of != client.TypeTime {
		return string(value)
	}
	moment, err := time.Parse(time.RFC3339, string(value))
	if err != nil {
		return string(value)
	}
	return Moment(moment)
}

// Moment words a time in the local zone.
func Moment(t time.Time) string { return t.Local().Format("2006-01-02 15:04 MST") }

// Countdown words a time that is left in minutes and seconds, rounded up.
func Countdown(left time.Duration) string {
	seconds := (max(0, left) + time.Second - 1) / time.Second
	return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
}
