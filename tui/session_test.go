package tui_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/tui/tuitest"
)

func TestMyAccessNamesTheRoles(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "SPLIT1", "PER")
	term.Type("my acc" + enter + "unit")
	term.Expect("UNIT.Update full OPERATOR (lab-only), STEWARD (org-only)", "UNIT.Delete org-only STEWARD",
		"(SPLIT1)", "Perth (PER) · Acme Assay", "15 min left", "Ctrl+O log out")
	term.Type(tab)
	term.Expect("UNIT.name read-write OPERATOR, STEWARD (read)")
	term.Type(esc + tab)
	term.Expect("Procedures full STEWARD")
	term.Type("?")
	term.Expect("Tab next list", "turned off here")
	term.Type(ctrlO)
	term.Expect("You have logged out")
}

func TestIdleWarnsThenWipes(t *testing.T) {
	t.Parallel()
	store := &tuitest.Keyring{}
	term := loggedIn(newSite(t), "OPER1", "PER", store.Use)
	term.site.Advance(14*time.Minute - time.Second)
	term.Expect("2 min left")
	term.Reject("will be logged out")
	term.site.Advance(time.Second)
	term.Expect("You will be logged out in 1:00")

	term.Type("u")
	term.Expect("15 min left")
	term.Reject("will be logged out")

	term.site.Advance(15 * time.Minute)
	term.Expect("Your session timed out because it was idle", "› User code")
	term.Reject("OPER1", "Perth", "Units")
	term.awaitAudit("timeout", 1)
	require.NoError(t, term.Close())
	require.Empty(t, store.Token())
	require.Zero(t, term.site.Audited("logout"))
}

func TestAShortTimeoutWarnsInItsLastQuarter(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t, `preferences = [{ name = "ria.session.timeout", value = 1 }]`), "OPER1", "PER")
	term.site.Advance(44 * time.Second)
	term.Expect("0:16 left")
	term.Reject("will be logged out")
	term.site.Advance(time.Second)
	term.Expect("You will be logged out in 0:15")
}

func TestTheLifetimeIsToldApartFromIdleness(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t, `preferences = [{ name = "session.lifetime", value = 10 }]`), "OPER1", "PER")
	term.site.Advance(9*time.Minute + 30*time.Second)
	term.Expect("reaches its time limit in 0:30")
	term.site.Advance(30 * time.Second)
	term.Expect("Your session reached its time limit")
}

func TestTheScreenLocksOnTimeWithoutAServer(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Disconnect()
	term.Type("u")
	term.Expect("The server is not answering")
	term.site.Advance(16 * time.Minute)
	term.Expect("timed out")
	term.Reject("OPER1")
}

func TestALogoutThatTheServerMissedSaysSo(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Disconnect()
	term.Type(ctrlO)
	term.Expect("The server did not hear of the logout", "› User code")
	term.Reconnect()
	term.site.Advance(2 * time.Second)
	term.awaitAudit("logout", 1)
	term.Expect("You have logged out")
}

func TestChangesToTheSiteReachTheScreen(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.site.Apply(`roles = [{ code = "OPERATOR", applications = ["SOP"] }]`)
	term.site.Advance(2 * time.Second)
	term.Expect("Your permissions have changed. Log in again", "Units")

	term.site.Apply(`users = [{ code = "OPER1", suspended = true }]`)
	term.site.Advance(2 * time.Second)
	term.Expect("your account was suspended", "› User code")
	term.Reject("Units")
}

func TestChangeOfLaboratory(t *testing.T) {
	t.Parallel()
	store := &tuitest.Keyring{}
	term := loggedIn(newSite(t), "OPER1", "PER", store.Use)
	term.Type(ctrlG)
	term.Expect("Changing laboratory is turned off here")

	term.site.Apply(changeOn)
	term.Type("my acc" + enter + ctrlG + "akl" + enter)
	term.Expect("You have no permission in Auckland", "Perth (PER)")
	first := store.Token()

	// A poll that finds the old token dead must not end the new session.
	term.HoldReplies("/v1/session/laboratory")
	term.Type("adl" + enter)
	term.awaitAudit("laboratory_changed", 1)
	term.site.Advance(2 * time.Second)
	term.Expect("Changing to Adelaide…")
	term.Reconnect()
	term.Expect("Adelaide (ADL)", "Procedures")
	term.Reject("My access", "Units")
	term.Eventually("the keyring has the new token", func() bool { return store.Token() != first })
}

func TestHandOverInOneBurst(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.Type(
		"OPER1" + enter + password + enter + "my acc" + enter + ctrlO + "SPLIT1" + enter + password + "akl" + enter,
	)
	term.Expect("(SPLIT1)", "Auckland (AKL)")
	term.awaitAudit("logout", 1)
}

func TestAPersonalTerminalResumes(t *testing.T) {
	t.Parallel()
	site, store := newSite(t), &tuitest.Keyring{}
	first := loggedIn(site, "OPER1", "PER", store.Use)
	first.Type(ctrlC)
	first.Expect("› Log out and quit", "Quit and stay logged in")
	first.Type(down + enter)
	first.awaitExit()
	require.NoError(t, first.Close())

	site.Advance(5 * time.Minute)
	second := start(site, store.Use)
	second.Expect("(OPER1)", "10 min left")
	require.NoError(t, second.Close())
	require.Zero(t, site.Audited("logout"), "closing the window does not log out")

	site.Advance(10 * time.Minute)
	third := start(site, store.Use)
	third.Expect("Your session timed out", "› User code")
}

func TestQuittingLogsOutByDefault(t *testing.T) {
	t.Parallel()
	for _, confirm := range []string{enter, ctrlC} {
		store := &tuitest.Keyring{}
		term := loggedIn(newSite(t), "OPER1", "PER", store.Use)
		term.Type(ctrlC + esc + ctrlC + confirm)
		term.awaitExit()
		require.NoError(t, term.Close())
		require.Equal(t, 1, term.site.Audited("logout"))
		require.Empty(t, store.Token())
	}
}

func TestWhereNothingIsStoredClosingLogsOut(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	shared := loggedIn(site, "OPER1", "PER")
	broken := loggedIn(site, "OPER1", "PER", (&tuitest.Keyring{Err: errors.New("locked")}).Use)
	broken.Expect("This login won't be remembered")
	for i, term := range []terminal{shared, broken} {
		term.Type(ctrlC)
		term.Expect("Log out and quit")
		term.Reject("stay logged in")
		require.NoError(t, term.Close())
		require.Equal(t, i+1, site.Audited("logout"))
	}
}

func TestTextFromDataCannotActOnTheTerminal(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	const hostile = "\x1b]8;;https://evil.example\a\x1b[8m"
	for _, table := range []string{"users", "laboratories", "organisations", "applications", "roles"} {
		site.SQL(`UPDATE `+table+` SET name = name || $1`, hostile+strings.Repeat("宽", 100))
	}
	term := start(site)
	term.Type("OPER1" + enter + password)
	term.Expect("Perth")
	term.Type(enter)
	term.Expect("ICP console", "(OPER1)", "(PER)", "15 min left", "Ctrl+O log out")
	term.Type("my acc" + enter)
	term.Expect("Your roles here")
	require.NotContains(t, term.Raw(), "\x1b]8;;https")
	require.NotContains(t, term.Raw(), "\x1b[8m")
}

func TestAChangeThatWasGivenUpOnIsStillTaken(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t, changeOn), "OPER1", "PER")
	term.HoldReplies("/v1/session/laboratory")
	term.Type(ctrlG + "adl" + enter)
	term.Expect("Changing to Adelaide…")
	term.Type(esc)
	term.Expect("Stopped waiting")
	term.Reconnect()
	term.Expect("Adelaide (ADL)", "Procedures")
}

func TestQuittingFromATinyWindowLogsOut(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER", (&tuitest.Keyring{}).Use)
	term.Resize(40, 10)
	term.Type(ctrlC)
	term.awaitExit()
	term.awaitAudit("logout", 1)
}
