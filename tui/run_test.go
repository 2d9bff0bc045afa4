//go:build linux

package tui_test

import (
	"context"
	"io"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/creack/pty"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/labgate/labgate/internal/dev/termtest"
	"github.com/labgate/labgate/tui"
)

func TestAPanicRestoresTheTerminalAndLogsOut(t *testing.T) {
	t.Parallel()
	site, screen := newSite(t), termtest.New(t, 80, 24)
	outside, inside, err := pty.Open()
	require.NoError(t, err)
	defer outside.Close()
	defer inside.Close()
	require.NoError(t, pty.Setsize(outside, &pty.Winsize{Cols: 80, Rows: 24}))
	go io.Copy(screen, outside) //nolint:errcheck // It ends with the pty.

	ended := make(chan error, 1)
	go func() {
		ended <- tui.Run(t.Context(), tui.Options{Client: site.Client(), Watch: func(context.Context, string) <-chan struct{} { panic("on purpose") }}, tui.Device{Input: inside, Output: inside})
	}()
	screen.Expect("User code")
	_, err = outside.WriteString("OPER1" + enter + password + enter)
	require.NoError(t, err)
	screen.Eventually("it ends", func() bool { return len(ended) > 0 })
	require.ErrorIs(t, <-ended, tea.ErrProgramPanic)
	state, err := unix.IoctlGetTermios(int(inside.Fd()), unix.TCGETS)
	require.NoError(t, err)
	require.NotZero(t, state.Lflag&unix.ECHO)
	require.Equal(t, 1, site.Audited("logout"))
}

func TestAnIdleScreenWritesNothingUntilItsTimerChanges(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	before := term.Raw()
	term.site.Advance(59 * time.Second)
	require.Equal(t, before, term.Raw())
	term.site.Advance(2 * time.Second)
	term.Expect("14 min left")
}
