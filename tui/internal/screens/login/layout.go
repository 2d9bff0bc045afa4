package login

import (
	"github.com/labgate/labgate/tui/internal/parts/screen"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

const (
	codeLabel       = "User code"
	passwordLabel   = "Password"
	laboratoryLabel = "Laboratory"

	cardWidth  = 60
	labelWidth = 15
	// cardHeight is about what a full card takes. Its top stays put as it grows.
	cardHeight = 18
)

// card centres a column that draw fills.
func card(size screen.Size, draw func(*screen.View, screen.Size)) screen.View {
	width := min(cardWidth, size.Width)
	top := max(0, size.Height-cardHeight+1) / 3
	view := screen.View{ShowsNotice: true}
	draw(&view, screen.Size{Width: width, Height: size.Height - top})
	view.Shift((size.Width-width)/2, top)
	return view
}

func doneRow(env *screen.Env, label, value string, width int) string {
	return env.Theme.Muted.Render(widget.Fit("  "+label, labelWidth)) + widget.Clip(value, width-labelWidth)
}

func addActiveRow(view *screen.View, env *screen.Env, label string, field *widget.Field, width int) {
	line, cursor := field.View(env.Theme, width-labelWidth)
	view.AddWithCursor(env.Theme.Heading.Render(widget.Fit("› "+label, labelWidth))+line, labelWidth+cursor)
}
