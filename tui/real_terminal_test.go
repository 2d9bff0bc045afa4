//go:build linux

package tui_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/dev/termtest"
	"github.com/labgate/labgate/tui"
)

// gnuScreen is a window of GNU screen, which shows whatever is written to it.
type gnuScreen struct {
	*os.File
	t      *testing.T
	folder string
	shown  *termtest.Screen
}

func startGNUScreen(t *testing.T, settings string) gnuScreen {
	t.Helper()
	sitetest.NeedProgram(t, "screen", "screen")
	// The path of a socket must be short.
	folder, err := os.MkdirTemp("", "screen") //nolint:usetesting // See above.
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	s := gnuScreen{t: t, folder: folder, shown: termtest.New(t, 80, 24)}
	require.NoError(t, os.WriteFile(filepath.Join(folder, "rc"), []byte(settings), 0o600))
	command := s.command("-U", "-c", "rc", "sh", "-c", "tty > tty; echo begun; exec sleep 600")
	outside, err := pty.StartWithSize(command, &pty.Winsize{Cols: 80, Rows: 24})
	require.NoError(t, err)
	go io.Copy(s.shown, outside) //nolint:errcheck // It ends with the pty.
	t.Cleanup(func() {
		_ = s.command("-X", "quit").Run()
		_ = outside.Close()
		_ = command.Wait()
	})
	s.shown.Expect("begun")
	name, err := os.ReadFile(filepath.Join(folder, "tty"))
	require.NoError(t, err)
	//nolint:gosec // It is the window's own pty.
	s.File, err = os.OpenFile(strings.TrimSpace(string(name)), os.O_WRONLY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func (s gnuScreen) command(args ...string) *exec.Cmd {
	command := exec.CommandContext(context.WithoutCancel(s.t.Context()), "screen", args...)
	command.Dir = s.folder
	command.Env = []string{"SCREENDIR=" + s.folder, "TERM=xterm", "LANG=C.UTF-8", "PATH=" + os.Getenv("PATH")}
	return command
}

// history gives the scrollback, down to a last line that it writes. A redraw may erase that
// line, so it is written again until a copy holds it.
func (s gnuScreen) history() string {
	var copied []byte
	s.shown.Eventually("the scrollback is copied", func() bool {
		_, err := s.WriteString("\x1b[24Hthe very end")
		require.NoError(s.t, err)
		require.NoError(s.t, s.command("-X", "hardcopy", "-h", "copy").Run())
		time.Sleep(
			50 * time.Millisecond,
		) // Screen makes the copy after the command has returned.
		copied, _ = os.ReadFile(filepath.Join(s.folder, "copy")) // It may not be there yet.
		return strings.Contains(string(copied), "the very end")
	})
	return string(copied)
}

func TestGNUScreenKeepsNothingOfASessionInItsScrollback(t *testing.T) {
	t.Parallel()
	const script = `stty -echo; n=0; while echo ready; read count; do seq -f 'secret %g.' $((n+1)) $((n+=count)); done`
	for _, settings := range []string{"altscreen off\n", "altscreen on\n"} {
		site, window := newSite(t), startGNUScreen(t, settings)
		options := tui.Options{
			Client:      site.Client(),
			Terminal:    config.Terminal{Shared: true},
			Environment: []string{"TERM=screen", "LANG=C.UTF-8"},
			Programs:    map[string]config.Program{"ICP": {Command: []string{"bash", "-c", script}}},
		}
		input, typed := io.Pipe()
		defer typed.Close()
		send := func(keys, then string) {
			_, err := io.WriteString(typed, keys)
			require.NoError(t, err)
			window.shown.Expect(then)
		}
		device := tui.Device{Input: input, Output: window.File}
		go tui.Run(t.Context(), options, device) //nolint:errcheck // Its screen tells.
		send("OPER1"+enter+password+"PER"+enter+"icp"+enter, "ready")
		printed := 0
		for _, count := range []int{20, 1, 5, 0, 2, 9, 1} {
			printed += count
			send(fmt.Sprint(count, enter), fmt.Sprintf("secret %d. ready", printed))
		}
		send("\x1b[5;2~", "scrolled back")
		send(down, "scrolled back 16")
		site.Advance(15 * time.Minute)
		send("x", "User code")
		history := window.history()
		require.NotContains(t, history, "secret")
		require.NotContains(t, history, "OPER1")
	}
}

func TestModesLeftByAnEarlierProgramAreUndoneFirst(t *testing.T) {
	t.Parallel()
	screen, _ := wired(t, false, echoing)
	before, _, _ := strings.Cut(screen.Raw(), "Labgate")
	for _, reset := range []string{"\x1b>", "\x1b[4l", "\x1b[12h", "\x1b[20l", "\x1b[?1003l", "\x1b[?1016l", "\x1b(B"} {
		require.Contains(t, before, reset)
	}
}
