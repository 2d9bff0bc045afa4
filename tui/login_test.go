package tui_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/tui/tuitest"
)

func TestThreeStepsLeadToHome(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.Expect("› User code", "Step 1 of 3")
	term.Type("oper1" + enter + tuitest.Password)
	term.Expect("User code OPER1", "› Password "+strings.Repeat("•", len(tuitest.Password)))
	term.Reject("Perth")
	term.Type(enter)
	term.Expect("› Laboratory PER", "ADL Adelaide", "› PER Perth")
	term.Reject("Kalgoorlie")
	term.Type(enter)
	term.Expect(
		"Sample Operator (OPER1)",
		"Perth (PER) · Acme Assay",
		"15 min left",
		"Ctrl+O log out",
		"My access",
		"ICP console",
		"Units",
	)
	term.Reject("Procedures", "Clients")
	require.NotContains(t, term.Raw(), "horse")

	term.Type(ctrlO)
	term.Expect("You have logged out", "› User code")
	term.Reject("OPER1", "Perth", "Units")
	term.awaitAudit("logout", 1)
}

func TestAWrongPasswordDropsWhatWasTypedAhead(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.HoldReplies("/v1/logins")
	term.Type("OPER1" + enter + "wrong" + enter + "PER" + enter)
	term.Reconnect()
	term.Expect("The user code or password is wrong", "› Password")
	term.Type(password + enter)
	term.Expect("(OPER1)")
	require.Equal(t, 1, term.site.Audited("login_failed"), "the laboratory was tried as a password")
}

func TestEscGoesBackAStep(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.Type("LEFT1" + enter + password)
	term.Expect("Your account is suspended")
	term.Type(esc + "OPER1" + enter + password)
	term.Expect("Step 3")
	term.Type(esc + enter)
	term.Expect("Step 2", "Type your password")
}

func TestScannersAndPastes(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	for _, burst := range []string{
		"OPER1\r\n" + tuitest.Password + "\r\n", "OPER1\n" + tuitest.Password + "\n", "OPER1\t" + password,
	} {
		term := start(site)
		term.Type(burst + "ad")
		term.Expect("› Laboratory ad", "› ADL Adelaide")
	}
	term := start(site)
	term.Type("OPER1" + enter)
	term.Paste(tuitest.Password + "\nPER\n")
	term.Type(enter)
	term.Expect("Step 3")
}

func TestARefusedLaboratoryNeedsNoNewPassword(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.Type("OPER1" + enter + password + "auck" + enter)
	term.Expect("You have no permission in Auckland")
	term.Type("KAL" + enter)
	term.Expect("No laboratory in the list has that code")
	term.Type(ctrlU + down + enter)
	term.Expect("Adelaide (ADL)", "Procedures")
}

func TestWithNoDefaultAStrayEnterPicksNothing(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.Type("SPLIT1" + enter + password + enter)
	term.Expect("Choose a laboratory first")
}

func TestNoLaboratoryAndOneLaboratory(t *testing.T) {
	t.Parallel()
	site := newSite(t, `
		preferences = [{ name = "ENABLE_USER_LOGIN_SCOPE_FILTER", value = true }]
		users = [{ code = "OPER1", permissions = [] }, { code = "SPLIT1", permissions = [{ role = "STEWARD", laboratory = "AKL" }] }]`)
	term := start(site)
	term.Type("OPER1" + enter + password + enter + down + "x")
	term.Expect("You have no permission in any laboratory", "Ask your Labgate administrator")
	term.Type(esc + esc + esc + "SPLIT1" + enter + password + enter)
	term.Expect("Auckland (AKL) · Bluewater")
}

func TestTwoThousandLaboratories(t *testing.T) {
	t.Parallel()
	var file strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&file, "[[laboratories]]\ncode = 'L%d'\nname = 'Zürich %d'\norganisation = 'ACME'\n", i, 2000-i)
	}
	term := start(newSite(t, file.String()))
	term.Type("ADMIN1" + enter + password)
	term.Expect("› PER Perth", "↑ 19")
	term.Type("zurich 1234")
	term.Expect("› L766 Zürich 1234")
	term.Type(ctrlU + "l12" + enter)
	term.Expect("Zürich 1988 (L12)")
}

func TestAnAbandonedLoginIsCleared(t *testing.T) {
	t.Parallel()
	for typed, shows := range map[string]string{password: "Step 3", "half": "••••"} {
		term := start(newSite(t))
		term.Type("OPER1" + enter + typed)
		term.Expect(shows)
		term.site.Advance(2 * time.Minute)
		term.Expect("not finished in two minutes", "Step 1")
		term.Reject("OPER1", "Perth")
	}
}

func TestASlowServerFreezesNothingAndLosesNoKey(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.HoldReplies("/v1/logins")
	term.Type("OPER1" + enter + password + "PER" + enter + "my acc" + enter + "delete")
	term.Expect("Checking your password…", "Esc stop waiting")
	term.Resize(50, 24)
	term.Expect("too small")
	term.Resize(80, 24)
	term.Reconnect()
	term.Expect("Home › My access", "Filter delete", "RESULT.Delete")
}

func TestASessionThatWasGivenUpOnIsLoggedOut(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.HoldReplies("/v1/sessions")
	term.Type("OPER1" + enter + password + enter)
	term.Expect("Logging in to Perth…")
	term.Type(esc)
	term.Expect("Stopped waiting")
	term.Reconnect()
	term.awaitAudit("logout", 1)
	term.Reject("Home")
}

func TestAnUnreachableServerOffersARetry(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	shared := start(site)
	shared.Disconnect()
	shared.Type("OPER1" + enter + password)
	shared.Reject("•", "Press Enter to retry")

	term := start(site, new(tuitest.Keyring).Use)
	term.Disconnect()
	term.Type("OPER1" + enter + password)
	term.Expect("Cannot reach the Labgate server", "the cable is out. Press Enter to retry")
	term.Reconnect()
	term.Type(enter)
	term.Expect("Step 3")
}

func TestNoKeyActsBehindTheTooSmallNotice(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.Expect("User code")
	term.Resize(40, 10)
	term.Expect("too small")
	term.Type("unseen")
	term.Resize(60, 16)
	term.Type("OPER1" + enter)
	term.Expect("User code OPER1")
}

func TestARefusedScanLeavesTheWayClearForTheNext(t *testing.T) {
	t.Parallel()
	term := start(newSite(t))
	term.Type("OPER1" + tab + "wrong" + enter)
	term.Expect("password is wrong", "Step 1")
	term.Type("ADMIN1" + tab + password + "ADMIN1" + tab + password)
	term.Expect("User code ADMIN1", "No laboratory in the list")
	term.Reject("horse")
	term.Type(ctrlO)
	term.Paste("OPER1\t" + tuitest.Password + "\n")
	term.Expect("User code OPER1", "› Password •••")
	require.Equal(t, 1, term.site.Audited("login_failed"))
}
