package plain

import (
	"context"
	"time"

	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"

	"github.com/labgate/labgate/internal/launch"
	"github.com/labgate/labgate/tui/internal/parts/keyboard"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// scanPatience is how long the key that stops a program waits to see if a scan goes on. It
// allows for a slow link, as a mistake would cost the program's work.
const scanPatience = 5 * keyboard.ScanGap

// passKeys sends keys to a program, until it or the session ends, or the person stops it.
func (t *terminal) passKeys(ctx context.Context, program *launch.Program) error {
	for midLine := false; ; {
		stroke, err := t.nextKey(ctx, program.Done())
		if err != nil {
			return err
		}
		separates := keyboard.IsSeparator(stroke.KeyPressMsg)
		stops := screen.Pressed(stroke.KeyPressMsg, t.Keys.ProgramMenu)
		if stops && (!separates || !t.scanGoesOn(midLine)) {
			return nil
		}
		midLine = stroke.Text != "" || separates
		program.Send(stroke.raw)
	}
}

// scanGoesOn looks at the key after a separator, and leaves it unread.
func (t *terminal) scanGoesOn(midLine bool) bool {
	began := time.Now()
	if len(t.unread) == 0 {
		select {
		case t.unread = <-t.typed:
		case <-time.After(scanPatience):
		}
	}
	_, event := new(uv.EventDecoder).Decode(t.unread)
	next, _ := event.(uv.KeyPressEvent)
	hurried := midLine && time.Since(began) < keyboard.ScanGap
	return keyboard.ContinuesScan(keyboard.Normalise(tea.KeyPressMsg(next), &t.Keys), hurried)
}
