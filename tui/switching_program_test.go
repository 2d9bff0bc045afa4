//go:build linux

package tui_test

import "testing"

func TestAProgramRunsOnWhileHomeShows(t *testing.T) {
	t.Parallel()
	term := launching(t, "sh", "-c", `read first; echo "got $first"; read second`)
	term.Type("S1" + enter)
	term.Expect("got S1")
	term.Type(f12)
	term.Expect("Labgate Home Sample", "Open ICP console")
	term.Type("icp" + enter)
	term.Expect("got S1")
	term.Type(enter)
	term.Expect("ICP console has ended")
	term.Reject("○ open")
}
