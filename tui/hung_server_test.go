package tui_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// hiddenWithAReportUnanswered presses a key in the last second, and lets the time run out.
func hiddenWithAReportUnanswered(t *testing.T) terminal {
	t.Helper()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Type("units" + enter + ctrlN + "HALF")
	term.site.Advance(15*time.Minute - time.Second)
	term.HoldReplies("/v1/session/activity")
	term.Type("W")
	term.site.Advance(time.Second)
	term.Expect("time is up")
	term.Reject("HALF", "OPER1", "Perth")
	return term
}

func TestAHungServerDoesNotDelayTheWipe(t *testing.T) {
	t.Parallel()
	term := hiddenWithAReportUnanswered(t)
	term.Disconnect()
	term.site.Advance(2 * time.Second)
	term.Expect("timed out", "› User code")

	// The server had counted the key, so it must be told once it is back.
	term.Reconnect()
	term.site.Advance(4 * time.Second)
	term.awaitAudit("logout", 1)
}

func TestAKeyJustInTimeBringsTheHiddenScreenBack(t *testing.T) {
	t.Parallel()
	term := hiddenWithAReportUnanswered(t)
	term.Type("unseen")
	term.Reconnect()
	term.Type("AY")
	term.Expect("HALFWAY", "15 min left")
	require.Zero(t, term.site.Audited("timeout"))
}
