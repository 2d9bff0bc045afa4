package tui_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/tuitest"
)

func TestASecondFactorMovesOnByItself(t *testing.T) {
	t.Parallel()
	site := tuitest.NewEntraSite(
		t,
		[]client.Flow{client.FlowPassword, client.FlowDevice, client.FlowBrowser},
		tuitest.SampleSite(),
	)
	site.EntraRefusesNext(50076)
	term := start(site)
	term.Type("oper1" + enter + password)
	term.Expect("Microsoft needs more than your", "/device", "10:00 left", "█")
	site.Advance(5 * time.Minute)
	term.Expect("5:00 left")
	term.Type(ctrlN)
	term.Expect("/s/", "10:00 left")
	term.Type(esc)
	term.Expect("The sign-in was cancelled.", "Step 1 of 3")

	term.Type("oper1" + enter + enter + down + enter)
	term.Expect("/device")
	site.EntraApproves("oper1@acme.example")
	term.Expect("Step 3 of 3")
	term.Type(enter)
	term.Expect("(OPER1)", "This is your first login.")
}

func TestASiteWithoutPasswordsFallsBackAndRunsOut(t *testing.T) {
	t.Parallel()
	site := tuitest.NewEntraSite(t, []client.Flow{client.FlowDevice, client.FlowBrowser}, tuitest.SampleSite())
	site.EntraRefusesDeviceCodes(530035)
	term := start(site)
	term.Type("oper1" + enter)
	term.Expect("/s/", "as OPER1")
	site.Advance(10 * time.Minute)
	term.Expect("not finished in time")
}

func TestAnExpiredPasswordLeadsToMicrosoftsPage(t *testing.T) {
	t.Parallel()
	site := tuitest.NewEntraSite(t, nil, tuitest.SampleSite())
	term := loggedIn(site, "OPER1", "PER")
	term.Type(tab + end + up + enter)
	term.Expect("Change password", "https://myaccount.microsoft.com", "█")
	site.EntraRefusesNext(50055)
	term.Type(ctrlO + "oper1" + enter + password)
	term.Expect("has expired", "https://myaccount.microsoft.com", "█")
	term.Type("left1" + enter + password)
	term.Expect("User code LEFT1", "Your account is suspended")
}

func TestATemporaryPasswordIsReplacedAndThenChanged(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	site.SetPassword("OPER1", client.NewPassword{Password: tuitest.Password, Temporary: true})
	const chosen = "a quiet heron at dawn" + enter
	term := start(site)
	term.Type("oper1" + enter + password)
	term.Expect("Your password is temporary")
	site.Advance(time.Minute + 30*time.Second)
	term.Type("s")
	site.Advance(time.Minute)
	term.Type("hort" + enter + "short" + enter)
	term.Expect("at least 15 characters")
	term.Type(chosen + chosen + enter + tab + end + up + enter + "wrong" + enter + password + password)
	term.Expect("That is not your current password")
	term.Type(chosen + ctrlS)
	term.Expect("Your password is changed.")
}

func TestALockoutShowsOnHomeAndIsLifted(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	for range 5 {
		_, err := site.Client().Login(t.Context(), "OPER1", "wrong")
		require.Error(t, err)
	}
	term := start(site)
	term.Type("oper1" + enter + password)
	term.Expect("locked after too many wrong passwords. Try again in 15 min")
	admin := loggedIn(site, "ADMIN1", "PER")
	admin.Expect("Locked out: OPER1.")
	admin.Type(tab + end + enter + enter + down + enter)
	admin.Expect("OPER1 is no longer locked out.")
	admin.Type(esc)
	admin.Reject("Locked out:", "Lockouts")
	term.Type(password + enter)
	term.Expect("Failed attempts before it: 6.")
}

func TestAPolicyErrorMovesOnByItself(t *testing.T) {
	t.Parallel()
	site := tuitest.NewEntraSite(t, []client.Flow{client.FlowPassword, client.FlowBrowser}, tuitest.SampleSite())
	site.EntraRefusesNext(50097)
	term := start(site)
	term.Type("oper1" + enter + password)
	term.Expect("Microsoft needs more than your", "/s/")
}

func TestAnAdministratorGivesAUsersObjectID(t *testing.T) {
	t.Parallel()
	site := tuitest.NewEntraSite(t, nil, tuitest.SampleSite())
	site.Apply(`users = [{ code = "ADMIN1", upn = "admin1@acme.example" }]`)
	term := loggedIn(site, "ADMIN1", "PER")
	term.Type("users" + enter + "oper1" + enter)
	term.Expect("Entra ID, not yet bound")
	term.Type("b" + enter + "oper1" + ctrlS)
	term.Expect("must be a GUID")
	term.Type(ctrlU + "00000000-0000-4000-8000-000000000001" + ctrlS)
	term.Expect("OPER1 is bound to that account.", "Entra ID, bound to an account")
}
