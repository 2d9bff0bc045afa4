// Package keyboard evens out what keyboards, scanners and terminals send, so that
// the rest of the TUI knows each key by one name.
package keyboard

import (
	"slices"
	"unicode"

	tea "charm.land/bubbletea/v2"

	"github.com/labgate/labgate/tui/internal/parts/keys"
)

const locks = tea.ModCapsLock | tea.ModNumLock | tea.ModScrollLock

// Normalise gives the key that a press means, whatever the lock keys, the layout and
// the terminal's way of reporting. A key that is bound as it stands is left so.
func Normalise(press tea.KeyPressMsg, bound *keys.Map) tea.KeyPressMsg {
	press.Mod &^= locks
	press.IsRepeat = false
	press = offKeypad(press)
	// Without its place on a US keyboard, which would make Dvorak's O an S.
	typed := tea.KeyPressMsg{Code: press.Code, Mod: press.Mod, Text: press.Text}
	switch {
	case press.Text != "" && press.Code != tea.KeySpace, press.Mod == 0, isBound(typed, bound):
		return typed
	case press.Mod == tea.ModShift && slices.Contains(sameWithShift, press.Code):
		return tea.KeyPressMsg{Code: press.Code, Text: press.Text}
	case !unicode.IsPrint(press.Code):
		return typed
	}
	shifted := tea.KeyPressMsg{Code: latin(press), Mod: press.Mod}
	bare := tea.KeyPressMsg{Code: shifted.Code, Mod: press.Mod &^ tea.ModShift}
	switch {
	case isBound(shifted, bound):
		return shifted
	case bare.Mod == tea.ModCtrl:
		return control(bare.Code)
	case isBound(bare, bound):
		return bare
	default:
		return typed
	}
}

// sameWithShift are the keys that are often pressed while Shift is still down.
var sameWithShift = []rune{tea.KeyEnter, tea.KeyBackspace, tea.KeySpace, tea.KeyEscape}

func isBound(press tea.KeyPressMsg, bound *keys.Map) bool {
	return slices.ContainsFunc(bound.Actions(), func(action keys.Action) bool {
		return slices.Contains(action.Binding.Keys(), press.String())
	})
}

// control gives Ctrl with a key. A scanner that poses as a keyboard types CR as Ctrl+M.
func control(code rune) tea.KeyPressMsg {
	switch code {
	case 'm':
		return tea.KeyPressMsg{Code: tea.KeyEnter}
	case 'i':
		return tea.KeyPressMsg{Code: tea.KeyTab}
	case '[':
		return tea.KeyPressMsg{Code: tea.KeyEscape}
	default:
		return tea.KeyPressMsg{Code: code, Mod: tea.ModCtrl}
	}
}

var (
	keypadText = map[rune]rune{
		tea.KeyKp0: '0', tea.KeyKp1: '1', tea.KeyKp2: '2', tea.KeyKp3: '3', tea.KeyKp4: '4',
		tea.KeyKp5: '5', tea.KeyKp6: '6', tea.KeyKp7: '7', tea.KeyKp8: '8', tea.KeyKp9: '9',
		tea.KeyKpPlus: '+', tea.KeyKpMinus: '-', tea.KeyKpMultiply: '*', tea.KeyKpDivide: '/',
		tea.KeyKpEqual: '=', tea.KeyKpDecimal: '.', tea.KeyKpComma: ',', tea.KeyKpSep: ',',
	}
	keypadKeys = map[rune]rune{
		tea.KeyKpEnter:  tea.KeyEnter,
		tea.KeyKpInsert: tea.KeyInsert,
		tea.KeyKpDelete: tea.KeyDelete,
		tea.KeyKpUp:     tea.KeyUp,
		tea.KeyKpDown:   tea.KeyDown,
		tea.KeyKpLeft:   tea.KeyLeft,
		tea.KeyKpRight:  tea.KeyRight,
		tea.KeyKpPgUp:   tea.KeyPgUp,
		tea.KeyKpPgDown: tea.KeyPgDown,
		tea.KeyKpHome:   tea.KeyHome,
		tea.KeyKpEnd:    tea.KeyEnd,
	}
)

// offKeypad gives the main keyboard's twin of a key on the keypad.
func offKeypad(press tea.KeyPressMsg) tea.KeyPressMsg {
	if twin, found := keypadKeys[press.Code]; found {
		return tea.KeyPressMsg{Code: twin, Mod: press.Mod}
	}
	twin, found := keypadText[press.Code]
	if !found {
		return press
	}
	press.Code = twin
	if press.Text == "" && press.Mod&^tea.ModShift == 0 {
		press.Text = string(twin)
	}
	return press
}
