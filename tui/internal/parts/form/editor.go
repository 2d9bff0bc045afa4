package form

import (
	"strings"

	"charm.land/bubbles/v2/textarea"
	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/internal/text/plaintext"
	"github.com/labgate/labgate/tui/internal/parts/keyboard"
	"github.com/labgate/labgate/tui/internal/parts/keys"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// editor edits a long text. Every change goes straight to the form's line, so
// the form always holds the whole draft.
type editor struct {
	env  *screen.Env
	line *line
	area textarea.Model
}

// maxLines is where the textarea would cut a text without a word.
const maxLines = 10_000

func countLines(text string) int {
	return 1 + strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

func openEditor(env *screen.Env, l *line) {
	hasPastedTabs := l.Pasted && strings.Contains(l.value, "\t")
	if countLines(l.value) >= maxLines || hasPastedTabs {
		env.Notify(screen.Info, "This text is too long to edit here, or has tabs. Change it elsewhere.")
		return
	}
	area := textarea.New()
	area.Prompt, area.MaxHeight, area.MaxWidth = "", 0, 0
	plain := textarea.StyleState{LineNumber: env.Theme.Muted, CursorLineNumber: env.Theme.Accent}
	area.SetStyles(textarea.Styles{Focused: plain, Blurred: plain})
	area.SetVirtualCursor(false)
	area.KeyMap.Paste.SetEnabled(false)
	area.SetValue(plaintext.Lines(strings.ReplaceAll(l.value, "\t", "    ")))
	area.Focus()
	env.Push(&editor{env, l, area})
}

func (e *editor) Title() string { return e.line.Label }
func (*editor) Typing() bool    { return true }

func (e *editor) Update(input tea.Msg) {
	if screen.Pressed(input, e.env.Keys.Back) {
		e.env.Pop()
		return
	}
	paste, isPaste := input.(tea.PasteMsg)
	fillsField := isPaste && e.line.Pasted && e.line.value == ""
	if screen.Pressed(input, e.env.Keys.Save) || fillsField {
		e.env.Pop()
		e.env.Top().Update(input)
		return
	}
	if isPaste && e.area.LineCount()+countLines(paste.Content) > maxLines {
		e.env.Notify(screen.Failure, "That is too many lines to edit here, so nothing was pasted.")
		return
	}
	before := e.area.Value()
	if e.area, _ = e.area.Update(keyboard.AsText(input)); e.area.Value() != before {
		e.line.set(e.area.Value())
	}
}

func (e *editor) Hints() []keys.Hint {
	return []keys.Hint{keys.As(e.env.Keys.Back, "back to the form"), keys.Of(e.env.Keys.Save)}
}

func (e *editor) View(size screen.Size) screen.View {
	e.area.SetWidth(size.Width)
	e.area.SetHeight(size.Height)
	return screen.View{Lines: strings.Split(e.area.View(), "\n"), Cursor: &e.area.Cursor().Position}
}
