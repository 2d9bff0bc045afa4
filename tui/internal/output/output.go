// Package output stands between the renderer and the real terminal. It undoes the modes that
// an earlier program left on, and keeps what is drawn out of the terminal's scrollback.
package output

import (
	"bytes"
	"io"

	"github.com/charmbracelet/x/ansi"
)

// resetModes turns off what would change the keys that arrive, or garble what is drawn.
const resetModes = "\x1b<" + // VT52 emulation
	"\x1b>\x1b[?1l" + // application keypad and cursor keys
	"\x1b[?1051l\x1b[?1052l\x1b[?1053l\x1b[?1060l\x1b[?1061l" + // other makers' function keys
	"\x1b[2l\x1b[12h\x1b[20l" + // a locked keyboard, local echo, and CRLF for Enter
	"\x1b[?9l\x1b[?1000l\x1b[?1002l\x1b[?1003l\x1b[?1004l" + // reports of the mouse and the focus
	"\x1b[?1005l\x1b[?1015l\x1b[?1016l" + // other encodings of the mouse
	"\x1b[4l\x1b[?7h\x1b(B\x0f\x1b[m" + // insertion, no wrapping, line-drawing letters, and colours
	"\x1b7\x1b[?69l\x1b[r\x1b8" // margins, whose reset moves the cursor

// file is what Bubble Tea needs of an output to ask for its size.
type file interface {
	io.ReadWriteCloser
	Fd() uintptr
}

type guardedFile struct {
	file
	guard *guard
}

func (f guardedFile) Write(frame []byte) (int, error) { return f.guard.Write(frame) }

// Guard wraps a terminal's output. Each write must hold whole escape sequences, as the renderer's do.
func Guard(terminal io.Writer) io.Writer {
	g := &guard{terminal: terminal}
	if f, isFile := terminal.(file); isFile {
		return guardedFile{f, g}
	}
	return g
}

// guard rewrites the two things that GNU screen and others save in their scrollback, even
// from the alternate screen and beyond any way to clear it: the lines that scroll off the top
// of a region, and a screen that is erased all at once.
type guard struct {
	terminal io.Writer
	begun    bool
	// cleared is set once what was on the screen before Labgate has gone.
	cleared bool
	// top and bottom are the scrolling region, counted from 1.
	top, bottom int
	parser      *ansi.Parser
}

// eraseBelow erases from the cursor on, in two steps, of which neither is the whole screen.
const eraseBelow = "\x1b[K\x1b[C\x1b[J\x1b[D"

func (g *guard) Write(frame []byte) (int, error) {
	var out bytes.Buffer
	if !g.begun {
		g.begun = true
		g.parser = ansi.NewParser()
		out.WriteString(resetModes)
	}
	for rest := frame; len(rest) > 0; {
		size := bytes.IndexAny(rest, "\x1b\n")
		switch {
		case size < 0:
			size = len(rest)
			out.Write(rest)
		case size > 0:
			out.Write(rest[:size])
		default:
			_, _, size, _ = ansi.DecodeSequence(rest, ansi.NormalState, g.parser)
			size = max(1, size)
			out.WriteString(g.rewrite(string(rest[:size])))
		}
		rest = rest[size:]
	}
	if _, err := g.terminal.Write(out.Bytes()); err != nil {
		return 0, err
	}
	return len(frame), nil
}

func (g *guard) rewrite(sequence string) string {
	// The renderer sets a region only to scroll it, and then places the cursor afresh.
	inRegion := g.top > 1
	switch {
	case sequence == "\n" && inRegion:
		return g.scrollUp(1)
	case sequence == ansi.EraseScreenBelow:
		return eraseBelow
	case sequence == ansi.EraseEntireScreen && g.cleared:
		return ansi.EraseScreenAbove + eraseBelow
	case sequence == ansi.EraseEntireScreen:
		g.cleared = true
	case !ansi.HasCsiPrefix(sequence):
	case g.parser.Command() == 'r':
		g.top, _ = g.parser.Param(0, 1)
		g.bottom, _ = g.parser.Param(1, 0)
	case g.parser.Command() == 'S':
		lines, _ := g.parser.Param(0, 1)
		if inRegion {
			return g.scrollUp(lines)
		}
		return blankTop(lines) + sequence
	}
	return sequence
}

// scrollUp deletes the region's first lines, from within a region that begins a line higher.
func (g *guard) scrollUp(lines int) string {
	return ansi.SetTopBottomMargins(g.top-1, g.bottom) + ansi.CursorPosition(1, g.top) + ansi.DeleteLine(lines)
}

// blankTop erases the screen's first lines, and leaves the cursor where it was.
func blankTop(lines int) string {
	erase := ansi.CursorPosition(1, lines) + ansi.EraseScreenAbove + ansi.EraseEntireLine
	return ansi.SaveCursor + erase + ansi.RestoreCursor
}
