package tui_test

import (
	"testing"

	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestAContractorsRoleIsGivenItsDaysAndWarnedOf(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "ADMIN1", "PER")
	term.Type("users" + enter + "oper1" + enter + "p" + enter + ctrlN + "steward" + enter)
	term.Expect("Enter to grant, or Tab for First day.")
	term.Type(tab + tab + "soon" + enter)
	term.Expect("is not a date")
	term.Type(ctrlU + "2030-03-20" + enter)
	term.Expect("Granted.", "granted until 2030-03-20")
	term.Type("until" + enter + "d" + enter + enter + ctrlU + "2030-03-08" + enter)
	term.Expect("The days are saved.", "granted until 2030-03-08")
	term.Type(ctrlO + "oper1" + enter + sitetest.Password + enter + enter)
	term.Expect("The last day of your role STEWARD is 2030-03-08.")
}

func TestWhoCanAsksAboutAnotherDayOnlyIfTold(t *testing.T) {
	t.Parallel()
	site := newSite(t, `users = [{ code = "OPER1", valid_until = 2030-03-05 }]`)
	term := loggedIn(site, "ADMIN1", "PER")
	term.Type("who can" + enter + "RESULT.Read" + enter + enter + enter)
	term.Expect("3 of 3", "OPER1")
	term.Type(esc + tab + "6 March 2030" + enter)
	term.Expect("2 of 2", "2030-03-06: Who can")
	term.Reject("OPER1")
}
