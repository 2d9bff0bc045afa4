package program

import (
	tea "charm.land/bubbletea/v2"
	uv "github.com/charmbracelet/ultraviolet"
)

// wheelLines is how far a notch of the wheel scrolls.
const wheelLines = 3

// Point takes the mouse, whose place is counted from corner, where the program's screen begins.
// It reports false for a click on the frame. A drag that strays there is held at the edge.
func (r *running) Point(mouse tea.MouseMsg, corner tea.Position) (taken bool) {
	at := uv.Mouse(mouse.Mouse())
	x, y := at.X-corner.X, at.Y-corner.Y
	at.X = max(0, min(x, r.env.Size.Width-1))
	at.Y = max(0, min(y, r.env.Size.Height-1))
	switch mouse.(type) {
	case tea.MouseClickMsg:
		inside := at.X == x && at.Y == y
		r.dragging = inside && r.back == nil && r.program.Point(uv.MouseClickEvent(at))
		return inside
	case tea.MouseMotionMsg:
		if r.dragging {
			r.program.Point(uv.MouseMotionEvent(at))
		}
	case tea.MouseReleaseMsg:
		if r.dragging {
			r.program.Point(uv.MouseReleaseEvent(at))
		}
		r.dragging = false
	case tea.MouseWheelMsg:
		if r.back != nil || !r.program.Point(uv.MouseWheelEvent(at)) {
			r.turnWheel(at.Button)
		}
	}
	return true
}

// turnWheel scrolls, or as terminals do, sends arrows to a full-screen program.
func (r *running) turnWheel(button uv.MouseButton) {
	lines, arrow := wheelLines, uv.KeyUp
	if button == uv.MouseWheelDown {
		lines, arrow = -wheelLines, uv.KeyDown
	} else if button != uv.MouseWheelUp {
		return
	}
	if r.scroll(lines) || !r.program.FullScreen() {
		return
	}
	for range wheelLines {
		r.program.Press(uv.KeyPressEvent{Code: arrow})
	}
}
