package tui_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestANewUserIsAddedGivenARoleAndLogsIn(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "ADMIN1", "PER")
	term.Type("users" + enter + ctrlN + "new1" + enter + "Sample Newcomer" + enter + "nonsense" + ctrlS)
	term.Expect("is not a User Principal Name")
	term.Type(ctrlU + ctrlS)
	term.Expect("Users › NEW1", "Password not set")
	term.Type("p" + enter + ctrlN + ctrlF + "oper" + enter + ctrlS)
	term.Expect("Granted.", "Perth (PER) Operator (OPERATOR) granted")
	term.Type(esc + "s" + enter + "a quiet heron at dawn" + enter + "a quiet heron at dusk" + ctrlS)
	term.Expect("the two differ")
	term.Reject("heron")
	term.Type("a quiet heron at dawn" + enter + "a quiet heron at dawn" + enter + "n" + ctrlS)
	term.Expect("The password is set.")
	term.Type(ctrlO + "new1" + enter + "a quiet heron at dawn" + enter + "PER" + enter)
	term.Expect("Sample Newcomer (NEW1)", "ICP console")
}

func TestTheMatrixShowsItsEffectBeforeItSaves(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "ADMIN1", "PER")
	term.Type("roles" + enter + "steward" + enter + "r" + enter + "unit.delete")
	term.Expect("UNIT.Delete: org-only, from UNIT.* (○).")
	term.Type(right + tab + tab + ctrlU + "icp" + right)
	term.Expect("Methods *", "[Applications *]")
	term.timeOut()
	term.LogIn("ADMIN1", "PER")
	term.Expect("ICP: granted.")
	term.Type(ctrlS)
	term.Expect(
		"The rights of 2 users change",
		"OPER1 in ADL",
		"+ gain applications ICP",
		"- lose UNIT methods Delete (org-only → none)",
	)
	require.Zero(t, term.site.Audited("changed"))

	term.site.Apply(`roles = [{ code = "STEWARD", applications = ["UNITS"] }]`)
	term.Type(enter)
	term.Expect("Someone else changed this role first")
	term.Type(ctrlS + enter)
	term.Expect("Saved.", "Applications ICP, UNITS", "UNIT.* org-only, UNIT.Delete none")

	term.Type("s" + enter)
	term.Expect("Suspend? Enter goes ahead", "- lose applications ICP, UNITS")
	term.Type(esc + "s" + enter + "copy" + enter + "A copy" + ctrlS)
	term.Expect("› COPY", "Applications ICP, UNITS")
}

func TestALaboratorysAdministratorIsToldWhatIsSiteWide(t *testing.T) {
	t.Parallel()
	site := newSite(
		t,
		`users = [{ code = "PERTH1", name = "Sample", permissions = [{ role = "ADMIN", laboratory = "PER" }] }]`,
	)
	term := loggedIn(site, "PERTH1", "PER")
	term.Type("users" + enter + "oper1" + enter)
	term.Expect("Edit ✗", "Suspend ✗", "That reaches beyond this laboratory")
	term.Type("p" + enter + ctrlN + "admin" + enter + ctrlU + "*" + enter)
	term.Expect("Permissions › Grant", "through a permission for every laboratory")
	term.Type(ctrlK + "roles" + enter + enter + "r" + enter + left)
	term.Expect("ADMIN › Rights", "through a permission for every laboratory")
}

func TestAPreferenceIsSetLockedAndExplained(t *testing.T) {
	t.Parallel()
	term := loggedIn(
		newSite(t, `preferences = [{ name = "ria.session.timeout", value = 45, user = "OPER1" }]`),
		"ADMIN1",
		"PER",
	)
	term.Type("preferences" + enter + "ria.session" + enter + ctrlU + "soon" + ctrlS)
	term.Expect("takes a number of minutes")
	term.Type(ctrlU + "10" + enter + enter + enter + "y" + ctrlS)
	term.Expect("Saved.", "laboratory PER 10 locked")
	term.Type(tab + enter + "oper1" + ctrlS)
	term.Expect("ria.session.timeout = 10 (from laboratory PER, locked) overrules 45 from user OPER1")
	term.Type(esc + esc + down + tab + end + enter)
	term.Expect("Removed.")
	term.Reject("laboratory PER")
}

func TestEndingASessionWipesItsScreen(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	operator, other, admin := loggedIn(
		site,
		"OPER1",
		"PER",
	), loggedIn(
		site,
		"OPER1",
		"ADL",
	), loggedIn(
		site,
		"ADMIN1",
		"PER",
	)
	operator.Type(tab + end + enter)
	operator.Expect("Your sessions", "2 found", "this one")
	operator.Type(enter + end + enter)
	operator.Expect("1 found")
	admin.Type("sessions" + enter + "oper1" + enter + down + enter)
	admin.Expect("The session has ended.")
	site.Advance(2 * time.Second)
	operator.Expect("An administrator ended your session", "User code")
	other.Expect("ended from the list of your sessions")
}

func TestExplainWhoCanAndTheTrail(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t, `users = [{ code = "OPER1", name = "Sample Renamed" }]`), "ADMIN1", "PER")
	term.Type("explain" + enter + "split1" + enter + ctrlF + "unit.upd" + down + up + enter + ctrlS)
	term.Expect("Allowed: SPLIT1 may run UNIT.Update in PER.", "lab-and-org becomes full")
	term.Type(esc + esc + "who can" + enter + "RESULT.Read" + ctrlS)
	term.Expect("3 of 3", "OPER1 Sample Renamed full OPERATOR")
	term.Type(esc + esc + "audit" + enter + tab + enter + "changed" + enter + enter + enter + "4 March" + ctrlS)
	term.Expect("write the day like")
	term.Type(ctrlU + "2030-03-03" + ctrlS)
	term.Expect("Only: event changed, from 2030-03-03", "1 found")
	term.Type(enter)
	term.Expect("2030-03-04 09:00:00.000 UTC", "name Sample Operator → Sample Renamed")
}
