package launch

import (
	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/ansi"
)

const (
	// The oldest encoding gives each number one byte, counted from legacyZero.
	legacyZero = 32
	legacyLast = 222
)

// noteMode keeps the modes that say what the program wants of the mouse.
func (p *Program) noteMode(mode ansi.Mode, on bool) {
	switch mode {
	case ansi.ModeMouseX10, ansi.ModeMouseNormal, ansi.ModeMouseButtonEvent, ansi.ModeMouseAnyEvent:
		p.tracking = nil
		if on {
			p.tracking = mode
		}
	case ansi.ModeMouseExtSgr:
		p.sgrMouse = on
	}
}

// Point sends a mouse event, if it is of a kind that the program asked for. It reports
// whether the program uses the mouse at all. The event's place is on the program's screen.
func (p *Program) Point(event uv.MouseEvent) (usesMouse bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, moved := event.(uv.MouseMotionEvent)
	_, released := event.(uv.MouseReleaseEvent)
	at := event.Mouse()
	switch {
	case p.tracking == nil:
		return false
	case p.tracking == ansi.ModeMouseX10 && (moved || released), p.tracking == ansi.ModeMouseNormal && moved:
		return true
	case released && !p.sgrMouse:
		at.Button = uv.MouseNone
	}
	button := ansi.EncodeMouseButton(at.Button, moved,
		at.Mod.Contains(uv.ModShift), at.Mod.Contains(uv.ModAlt), at.Mod.Contains(uv.ModCtrl))
	if p.sgrMouse {
		p.screen.SendText(ansi.MouseSgr(button, at.X, at.Y, released))
	} else {
		p.screen.SendText("\x1b[M" + string([]byte{legacyZero + button, legacyPlace(at.X), legacyPlace(at.Y)}))
	}
	return true
}

func legacyPlace(cell int) byte {
	return byte(legacyZero + 1 + min(cell, legacyLast)) //nolint:gosec // It is at most 255.
}
