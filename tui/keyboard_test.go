package tui_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui"
)

func TestLogoutWorksInAnyStateOrLayoutOfTheKeyboard(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	for name, sent := range map[string]string{
		"xterm, Caps Lock":           "\x1b[27;5;79~",
		"xterm, Caps Lock and Shift": "\x1b[27;6;111~",
		"xterm, Russian":             "\x1b[27;5;1097~",
		"xterm, Russian, Caps Lock":  "\x1b[27;5;1065~",
		"xterm, Greek":               "\x1b[27;5;959~",
		"xterm, Hebrew":              "\x1b[27;5;1501~",
		"xterm, Arabic":              "\x1b[27;5;1582~",
		"xterm, Thai":                "\x1b[27;5;3609~",
		"kitty, both locks":          "\x1b[111;197u",
		"kitty, Armenian":            "\x1b[1400::111;5u",
		"kitty, Dvorak":              "\x1b[111::115;5u",
	} {
		t.Log(name)
		term.LogIn("OPER1", "PER")
		term.Type(sent)
		term.Expect("You have logged out")
	}
}

func TestAKeyThatIsBoundWithShiftStaysDistinct(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER", func(options *tui.Options) {
		options.Keys = map[string]string{"logout": "ctrl+shift+k alt+q"}
	})
	term.Type("\x1b[27;5;75~")
	term.Expect("Quick launch")
	term.Type("\x1b[27;6;75~")
	term.Expect("You have logged out")
	term.LogIn("OPER1", "PER")
	term.Type("\x1bQ")
	term.Expect("You have logged out")
}

func TestTheKeypadAndAHeldShiftTypeAsUsual(t *testing.T) {
	t.Parallel()
	const keypadOne, keypadEnter, shiftEnter, ctrlM = "\x1bOq", "\x1bOM", "\x1b[27;2;13~", "\x1b[27;5;109~"
	term := start(newSite(t))
	for _, ending := range []string{keypadEnter, shiftEnter, ctrlM} {
		term.Type("OPER" + keypadOne + ending)
		term.Expect("OPER1", "Step 2")
		term.Type(ctrlO)
	}
}

func TestAScanKeepsItsSeparatorsInAField(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	term := loggedIn(site, "ADMIN1", "PER")
	term.Type("units" + enter + ctrlN + "lot" + enter + "\x1d10LOT7\x1d3040")
	term.Paste("\x1d21X")
	term.Type(ctrlS)
	term.Expect("Saved.")
	require.Equal(t, client.Value("10LOT7␝3040␝21X"), stored(t, site, "UNIT", "LOT")["name"])
	term.Type(esc + ctrlU + "10LOT7\x1d3040")
	term.Expect("10LOT7␝3040", "1 found")
}
