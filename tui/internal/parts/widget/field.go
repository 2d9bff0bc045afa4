package widget

import (
	"strings"

	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/labgate/labgate/tui/internal/parts/keyboard"
	"github.com/labgate/labgate/tui/internal/parts/theme"
)

// maxTyped bounds a field, in characters. It is above every limit of the
// server's, so that a long value is refused by name and not cut in silence.
const maxTyped = 4096

// Field is one line of text being typed. It uses the terminal's own cursor,
// since a drawn one must be redrawn to blink.
type Field struct {
	input   textinput.Model
	offered bool
}

// NewField makes an empty field.
func NewField() *Field {
	input := textinput.New()
	input.Prompt, input.CharLimit = "", maxTyped
	input.SetVirtualCursor(false)
	// This would read the clipboard of the machine that runs the model.
	input.KeyMap.Paste.SetEnabled(false)
	input.Focus()
	return &Field{input: input}
}

// NewMaskedField makes a field that shows a dot for each character.
func NewMaskedField() *Field {
	field := NewField()
	field.input.EchoMode, field.input.EchoCharacter = textinput.EchoPassword, '•'
	return field
}

// Value gives the text.
func (f *Field) Value() string { return f.input.Value() }

// Set replaces the text, and puts the cursor at its end.
func (f *Field) Set(text string) {
	f.input.SetValue(text)
	f.input.CursorEnd()
	f.offered = false
}

// Offer is Set for a suggestion, which typing replaces.
func (f *Field) Offer(text string) {
	f.Set(text)
	f.offered = true
}

// Update edits the text, and reports whether it changed. Of a paste it takes the
// first line: a password manager's final newline is not part of the password.
func (f *Field) Update(input tea.Msg) (changed bool) {
	if paste, isPaste := input.(tea.PasteMsg); isPaste {
		if end := strings.IndexAny(paste.Content, "\r\n"); end >= 0 {
			input = tea.PasteMsg{Content: paste.Content[:end]}
		}
	}
	before := f.input.Value()
	input = f.keepSeparators(input)
	press, isKey := input.(tea.KeyPressMsg)
	replaces := f.offered && (!isKey || press.Text != "")
	f.offered = false
	if replaces {
		f.Set("")
	}
	f.input, _ = f.input.Update(input)
	return replaces || f.input.Value() != before
}

// keepSeparators makes text of a scan's separators. One at the very start separates nothing, and
// a password that was set by scanning it has none.
func (f *Field) keepSeparators(input tea.Msg) tea.Msg {
	if f.input.EchoMode == textinput.EchoPassword {
		return input
	}
	if f.Value() != "" && !f.offered {
		return keyboard.AsText(input)
	}
	if paste, isPaste := input.(tea.PasteMsg); isPaste {
		return keyboard.AsText(tea.PasteMsg{Content: strings.TrimPrefix(paste.Content, "\x1d")})
	}
	return input
}

// View draws the field, and gives the cursor's column.
func (f *Field) View(styles *theme.Theme, width int) (line string, cursor int) {
	if f.input.Width() != max(1, width-1) {
		position := f.input.Position()
		f.input.SetWidth(max(1, width-1))
		f.input.CursorStart()
		f.input.SetCursor(position)
	}
	shown := ansi.Truncate(ansi.Strip(f.input.View()), width, "")
	return styles.Input.Render(Fit(shown, width)), f.input.Cursor().X
}
