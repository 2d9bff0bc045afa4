package keyboard

import (
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
)

// ScanGap is the longest pause between two keys of a scan. People are slower.
const ScanGap = 100 * time.Millisecond

// A barcode sets its fields apart with the bytes FS, GS, RS and US, which are also Ctrl with
// separatorKeys. Text may hold no such byte, so it holds Unicode's symbol for it.
const separatorKeys = `\]^_`

var separatorSymbols = strings.NewReplacer("\x1c", "␜", "\x1d", "␝", "\x1e", "␞", "\x1f", "␟")

// IsSeparator reports whether a key may be a barcode's separator.
func IsSeparator(press tea.KeyPressMsg) bool {
	return press.Mod == tea.ModCtrl && strings.ContainsRune(separatorKeys, press.Code)
}

// AsText turns the separators in a key or a paste into symbols that a field can keep.
func AsText(input tea.Msg) tea.Msg {
	switch input := input.(type) {
	case tea.PasteMsg:
		return tea.PasteMsg{Content: separatorSymbols.Replace(input.Content)}
	case tea.KeyPressMsg:
		if IsSeparator(input) {
			symbol := separatorSymbols.Replace(string(input.Code - '@'))
			return tea.KeyPressMsg{Code: []rune(symbol)[0], Text: symbol}
		}
	}
	return input
}

// ContinuesScan reports whether next shows that the separator before it came from a scanner.
// Every GS1 field begins with a digit. Other barcodes are known by their haste: hurried
// means that the separator followed text, and that next came within ScanGap.
func ContinuesScan(next tea.KeyPressMsg, hurried bool) bool {
	if len(next.Text) == 1 && next.Text >= "0" && next.Text <= "9" {
		return true
	}
	ends := next.Code == tea.KeyEnter || next.Code == tea.KeyTab || next.String() == "ctrl+j"
	return hurried && (next.Text != "" || ends || IsSeparator(next))
}
