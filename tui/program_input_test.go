//go:build linux

package tui_test

import (
	"fmt"
	"io"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/dev/termtest"
	"github.com/labgate/labgate/tui"
	"github.com/labgate/labgate/tui/internal/parts/keyboard"
)

// echoing is a script that shows every byte it is sent.
const echoing = `stty raw -echo; printf 'ready\r\n'; exec cat -v`

// wired runs the TUI on bytes, as over SSH, and opens a program in it.
func wired(t *testing.T, plain bool, script string) (screen *termtest.Screen, send func(string)) {
	t.Helper()
	screen = termtest.New(t, 80, 24)
	options := tui.Options{
		Client:   newSite(t).Client(),
		Terminal: config.Terminal{Plain: plain},
		Programs: map[string]config.Program{"ICP": {Command: []string{"sh", "-c", script}}},
	}
	input, typed := io.Pipe()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = tui.Run(t.Context(), options, tui.Device{Input: input, Output: screen}) // Its screen tells.
	}()
	t.Cleanup(func() {
		<-ended
		require.NoError(t, typed.Close())
	})
	send = func(keys string) {
		_, err := io.WriteString(typed, keys)
		require.NoError(t, err)
	}
	screen.Expect("User code")
	send("OPER1" + enter + password + "PER" + enter + "icp" + enter)
	screen.Expect("ready")
	return screen, send
}

func TestAScanReachesAProgramWhole(t *testing.T) {
	t.Parallel()
	term := launching(t, "sh", "-c", echoing)
	term.Expect("ready")
	term.Type("10LOT7\x1d3040" + enter + "SAMPLE2" + enter)
	term.Expect("10LOT7^]3040^MSAMPLE2^M")

	term.Type("10SLOW\x1d")
	term.Expect("is still running")
	term.Type("21" + enter + "\x1b[27;5;93~01" + enter + "\x1b[27;5;65~")
	term.Expect("10SLOW^]21^M^]01^M^A")

	term.Type("typed" + programMenu)
	term.Type("stop" + enter)
	term.Expect("was stopped")
}

func TestOnlyHasteMakesAScanOfLettersAfterASeparator(t *testing.T) {
	t.Parallel()
	for _, next := range []tea.KeyPressMsg{{Code: 's', Text: "S"}, {Code: tea.KeyEnter}, {Code: '^', Mod: tea.ModCtrl}} {
		require.True(t, keyboard.ContinuesScan(next, true), next)
		require.False(t, keyboard.ContinuesScan(next, false), next)
	}
	require.False(t, keyboard.ContinuesScan(tea.KeyPressMsg{Code: tea.KeyDown}, true))
}

func TestThePlainModeTakesScansAndAnyKeyboard(t *testing.T) {
	t.Parallel()
	screen, send := wired(t, true, echoing)
	send("10LOT7\x1d3040" + enter)
	screen.Expect("10LOT7^]3040^M")
	send(programMenu)
	screen.Expect("has ended")
	send("10LOT7\x1d3\x1bOt\x1bOM")
	screen.Expect("10LOT7␝34", "Nothing has that name")
	send("\x1b[27;5;79~")
	screen.Expect("logged out")
}

// sgrMouse is what a terminal sends for a button at a column and row, counted from 1.
func sgrMouse(button, column, row int, ending string) string {
	return fmt.Sprintf("\x1b[<%d;%d;%d%s", button, column, row, ending)
}

func TestAProgramGetsWhatItAsksOfTheMouse(t *testing.T) {
	t.Parallel()
	drag := sgrMouse(0, 6, 5, "M") + sgrMouse(32, 7, 5, "M") + sgrMouse(0, 7, 1, "m") + sgrMouse(64, 2, 4, "M")
	for modes, want := range map[string]string{
		`\033[?1002h\033[?1006h`: "^[[<0;5;2M^[[<32;6;2M^[[<0;6;1m^[[<64;1;1M",
		`\033[?1000h`:            "^[[M %\"^[[M#&!^[[M`!!",
		`\033[?1049h`:            "^[[A^[[A^[[A",
		`\033[?1000h\033[?1000l`: "",
	} {
		screen, send := wired(t, false, "printf '"+modes+"'; "+echoing)
		send("(" + drag + sgrMouse(0, 6, 1, "M") + sgrMouse(0, 6, 1, "m") + ")")
		screen.Expect("(" + want + ")")
	}
}

func TestTheWheelScrollsAProgramBack(t *testing.T) {
	t.Parallel()
	screen, send := wired(t, false, "seq -f 'line %g.' 60; "+echoing)
	send(sgrMouse(64, 9, 9, "M"))
	screen.Expect("scrolled back 3", "line 41.")
	send(sgrMouse(65, 9, 9, "M"))
	screen.Expect("ready")
}

func TestAProgramsScrollbackIsBoundedAndEndsWithTheSession(t *testing.T) {
	t.Parallel()
	term := launching(t, "sh", "-c", "seq -f 'line %g.' 2100; "+echoing)
	term.Expect("ready")
	term.Press("shift+pgup")
	term.Expect("scrolled back 17", "line 2067.")
	term.Press("home")
	term.Expect("scrolled back 2000", "line 84.")
	term.Reject("line 83.")
	term.Type("SAMPLE2")
	term.Expect("ready SAMPLE2")
	term.Type(programMenu)
	term.Type("e" + enter)
	term.Expect("scrolled back 17")

	term.timeOut()
	term.Reject("line 20")
	term.LogIn("OPER1", "PER")
	term.Press("shift+pgup")
	term.Reject("line 20", "SAMPLE2")
}

func TestAConfigMayGiveAScrollingKeyToAnotherAction(t *testing.T) {
	t.Parallel()
	require.NoError(t, tui.CheckKeys(map[string]string{"logout": "shift+pgup"}))
	require.Error(t, tui.CheckKeys(map[string]string{"logout": "f9", "scroll_back": "f9"}))
}
