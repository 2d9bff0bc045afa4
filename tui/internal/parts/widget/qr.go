package widget

import (
	"strings"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"
	"github.com/skip2/go-qrcode"

	"github.com/labgate/labgate/tui/internal/parts/display"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// quietZone is the light border of a code, in modules. The standard asks for
// four, but scanners manage with two, and rows are scarce.
const quietZone = 2

// qrCode draws two modules to a cell, dark on light whatever the theme. It gives
// nothing for an address that is too long.
func qrCode(text string) (lines []string) {
	code, err := qrcode.New(text, qrcode.Low)
	if err != nil {
		return nil
	}
	code.DisableBorder = true
	modules := code.Bitmap()
	dark := func(x, y int) int {
		if x < 0 || y < 0 || x >= len(modules) || y >= len(modules) || !modules[y][x] {
			return 0
		}
		return 1
	}
	// By which halves are dark: neither, the upper, the lower, both.
	blocks := []string{" ", "▀", "▄", "█"}
	style := lipgloss.NewStyle().Foreground(lipgloss.Color("16")).Background(lipgloss.Color("231"))
	for y := -quietZone; y < len(modules)+quietZone; y += 2 {
		var line strings.Builder
		for x := -quietZone; x < len(modules)+quietZone; x++ {
			line.WriteString(blocks[dark(x, y)+2*dark(x, y+1)])
		}
		lines = append(lines, style.Render(line.String()))
	}
	return lines
}

// QR shows an address with words about it, and as a code if there is room.
type QR struct{ code []string }

// NewQR encodes an address.
func NewQR(env *screen.Env, address string) QR {
	if env.Display.Charset == display.ASCII {
		return QR{}
	}
	return QR{qrCode(address)}
}

// View puts the code under the words where it can, so that an address has a
// line to itself and can be copied. words is told whether the code shows.
func (q QR) View(size screen.Size, words func(width int, withCode bool) []string) []string {
	const gap, narrowest = 2, 24
	if len(q.code) == 0 || len(q.code) > size.Height || ansi.StringWidth(q.code[0])+gap+narrowest > size.Width {
		return words(size.Width, false)
	}
	if above := words(size.Width, true); len(above)+len(q.code) <= size.Height {
		return append(above, q.code...)
	}
	beside := words(size.Width-ansi.StringWidth(q.code[0])-gap, true)
	left := strings.Join(q.code, "\n")
	right := strings.Join(beside, "\n")
	return strings.Split(lipgloss.JoinHorizontal(lipgloss.Top, left, strings.Repeat(" ", gap), right), "\n")
}
