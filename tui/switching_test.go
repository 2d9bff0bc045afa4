package tui_test

import "testing"

const f12 = "\x1b[24~"

func TestOneKeyGoesHomeAndLosesNothing(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Type("units" + enter + ctrlN + "HALF" + esc)
	term.Expect("Keep editing")
	term.Type(f12)
	term.Expect("Labgate Home Sample", "Open Units ● unsaved")
	term.Type(esc + ctrlC)
	term.Expect("Your unsaved edits will be lost")
	term.Type(f12 + "units" + enter + "WAY")
	term.Expect("HALFWAY")

	term.Type(esc + down + enter + esc)
	term.Expect("Labgate Home Sample")
	term.Reject("unsaved", "○ open")
}

func TestQuickLaunchSwitchesAndTheBreadcrumbIsTrue(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Type("units" + enter + ctrlN + "HALF" + ctrlK + "myacc" + enter)
	term.Expect("Home › My access")
	term.Type(ctrlK)
	term.Expect("Open My access", "› Units ● unsaved")
	term.Type(enter + "WAY")
	term.Expect("Units › ", "HALFWAY")
	term.Type(ctrlK + enter + ctrlK + "myacc" + enter)
	term.Expect("Home › My access")

	term.Type(esc)
	term.Expect("HALFWAY")
	term.Type(ctrlK + "myacc")
	term.Reject("○ open")
}

func TestHomesOwnScreensCanBeSwitchedToAndCloseOnTheWayHome(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Type(tab + "change p" + enter + "old" + ctrlK + "units" + enter + ctrlK + enter)
	term.Expect("Home › Change password", "•••")
	term.Type(f12)
	term.Expect("Labgate Home Sample")
	term.Reject("Change password")
}

func TestOpenApplicationsComeBackApartAfterATimeout(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Type("units" + enter + ctrlN + "HALF" + ctrlK + "myacc" + enter + f12)
	term.timeOut()
	term.Reject("Units")
	term.LogIn("OPER1", "PER")
	term.Expect("Labgate Home Sample", "My access ○ open", "Units ● unsaved")
	term.Type("units" + enter)
	term.Expect("HALF")
	term.Type(ctrlO)
	term.LogIn("OPER1", "PER")
	term.Reject("unsaved")
}

func TestHomeDoesNotWaitForASlowServer(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Type("units" + enter + ctrlN + "G" + enter + "Gram")
	term.HoldReplies("/v1/records/UNIT")
	term.Type(ctrlS)
	term.Expect("Saving…")
	term.Type(f12)
	term.Expect("Labgate Home Sample", "The server may still do what was asked")
}
