package launch

import "strings"

// scrollbackLines bounds what is kept of the lines that have left the top of a program's screen.
const scrollbackLines = 2000

// FullScreen reports whether the program is on its alternate screen, which has no scrollback.
func (p *Program) FullScreen() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.screen.IsAltScreen()
}

// History gives the scrollback and then the screen, as they now stand. It is nil if
// nothing has scrolled off, or the program is on its alternate screen.
func (p *Program) History() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.screen.IsAltScreen() || p.screen.ScrollbackLen() == 0 {
		return nil
	}
	var lines []string
	for _, line := range p.screen.Scrollback().Lines() {
		lines = append(lines, line.Render())
	}
	return append(lines, strings.Split(p.screen.Render(), "\n")...)
}
