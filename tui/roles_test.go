package tui_test

import (
	"testing"
)

func TestAStarterRoleIsAddedFromItsTemplate(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "ADMIN1", "PER")
	term.Type("roles" + enter + tab + "c" + enter)
	term.Expect("AUDITOR Reads everything")
	term.Type(enter + ctrlS)
	term.Expect("That code is in use")
	term.Type(ctrlU + "bench" + ctrlS)
	term.Expect("Added the role.", "BENCH Laboratory Operator")
}

func TestGrantingAnApplicationOffersWhatItNeeds(t *testing.T) {
	t.Parallel()
	site := newSite(t, `
		roles = [{ code = "BENCH", name = "Bench", methods = { "RESULT.SaveAs" = "none" } }]
		users = [{ code = "BENCH1", name = "Sample", permissions = [{ role = "BENCH", laboratory = "PER" }] }]`)
	term := loggedIn(site, "ADMIN1", "PER")
	term.Type("roles" + enter + "bench" + enter + "r" + enter + tab + tab + "(results" + right)
	term.Expect("What should this role get with Results (RESULTS)?", "View", "Edit", "Nothing more")
	term.Type("e" + enter + ctrlU + "(units" + right + "e" + enter + ctrlU + "(clients" + right + enter + ctrlS)
	term.Expect(
		"+ gain RESULT methods Create, Read, Search, Update (none → full)",
		"+ gain UNIT methods Create, SaveAs, Update (none → lab-only)",
		"+ gain CLIENT methods Read, Search (none → full)",
	)
	term.Reject("Warning")
	term.Type(enter)
	term.Expect("Saved.")

	term = loggedIn(site, "BENCH1", "PER")
	term.Type("units" + enter + ctrlN + "ppm" + enter + "Parts per million" + ctrlS)
	term.Expect("Saved.")
	term.Type(ctrlK + "results" + enter + ctrlN + "r1" + enter + "Gold" + enter + enter + enter + "1.5" + enter + ctrlF)
	term.Expect("PPM Parts per million")
	term.Type(enter + ctrlS)
	term.Expect("Status entered", "Validate ✗", "Delete ✗", "Save as ✗")
}

func TestTheMatrixWarnsOfARoleThatCannotWork(t *testing.T) {
	t.Parallel()
	site := newSite(t, `roles = [{ code = "BENCH", name = "Bench", methods = { "RESULT.*" = "lab-only" } }]`)
	term := loggedIn(site, "ADMIN1", "PER")
	term.Type("roles" + enter + "bench" + enter + "r" + enter)
	term.Expect(`Warning, as last saved: "RESULT.*" = "lab-only" grants nothing`)
	term.Type(tab + tab + "(units" + right + "n" + enter + ctrlS)
	term.Expect("Save? Enter goes ahead", "UNITS has no method of UNIT behind it", `Add "UNIT.Search" = "full"`)
	term.Type(enter + "r" + enter)
	term.Type(enter + ctrlS)
	term.Expect("Warnings", "grants nothing", "has no method")
}
