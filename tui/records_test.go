package tui_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui"
	"github.com/labgate/labgate/tui/tuitest"
)

// add makes a record as the administrator, from a code, a name, and pairs of attribute and value.
func add(t *testing.T, site *tuitest.Site, class string, scope client.Scope, code, name client.Value, pairs ...string) {
	t.Helper()
	values := client.Values{"code": code, "name": name}
	for i := 0; i < len(pairs); i += 2 {
		values[pairs[i]] = client.Value(pairs[i+1])
	}
	_, err := site.As("ADMIN1", "PER").Create(t.Context(), class, client.NewRecord{Scope: scope, Attributes: values})
	require.NoError(t, err)
}

func stored(t *testing.T, site *tuitest.Site, class, code string) client.Values {
	t.Helper()
	record, err := site.As("ADMIN1", "PER").Record(t.Context(), class, code)
	require.NoError(t, err)
	return record.Attributes
}

func withFolder(folder string) func(*tui.Options) {
	return func(options *tui.Options) { options.Terminal.ExportFolder = folder }
}

func TestMakeFindEditAndDeleteARecord(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	add(t, site, "UNIT", client.ScopeOrg, "G", "Gram")
	term := loggedIn(site, "ADMIN1", "PER")
	term.Type(
		"units" + enter + ctrlN + "kg" + enter + "Kilogram" + enter + enter + enter + ctrlF + "gra" + enter + enter + "lots" + ctrlS,
	)
	term.Expect(`"lots" is not a number`, "Nothing was saved", "Base unit G", "Kilogram")
	term.Type(ctrlU + "1000" + ctrlS)
	term.Expect("Saved.", "Units › KG", "Factor 1000", "lab: Perth only")

	term.Type(enter + "me" + esc)
	term.Expect("has not been saved")
	term.Type(enter + ctrlS)
	term.Expect("Saved.", "Name Kilogramme")
	term.Type("h" + enter)
	term.Expect("Update ADMIN1", "Kilogram → Kilogramme")

	term.Type(esc + esc + "gram" + enter + "d" + enter + down + enter)
	term.Expect("UNIT KG refers to this record")
	term.Type(esc + down + enter + "d" + enter + down + enter)
	term.Expect("Deleted KG.", "1 found")
}

func TestWhatIsNotAllowedIsDisabledWithTheReason(t *testing.T) {
	t.Parallel()
	site := newSite(t, `roles = [{ code = "STEWARD", applications = ["UNITS", "CLIENTS"],
		methods = { "UNIT.Read" = "full", "UNIT.Search" = "full", "UNIT.Update" = "lab-only" },
		attributes = { "UNIT.*" = "read-write", "UNIT.symbol" = "read", "UNIT.factor" = "none" } }]`)
	add(t, site, "UNIT", client.ScopeOrg, "G", "Gram")
	add(t, site, "UNIT", client.ScopeLab, "OZ", "Ounce", "symbol", "oz", "factor", "31.1")
	site.Apply(`users = [{ code = "OPER1", permissions = [{ role = "STEWARD", laboratory = "PER" }] }]`)
	term := loggedIn(site, "OPER1", "PER")
	term.Type("clients" + enter)
	term.Expect("Your roles here allow no method of CLIENT")
	term.Type("units" + enter + ctrlN)
	term.Expect("do not allow UNIT.Create")
	term.Type(enter)
	term.Expect("Edit ✗", "Delete ✗", "do not allow UNIT.Update on the organisation's records")
	term.Type(esc + down + enter + enter)
	term.Expect("Symbol oz read-only for you")
	require.NotContains(t, term.Raw(), "31.1")
}

func TestAConflictKeepsBothPeoplesWork(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	add(t, site, "UNIT", client.ScopeLab, "G", "Gram")
	mine, theirs := loggedIn(site, "OPER1", "PER"), loggedIn(site, "ADMIN1", "PER")
	mine.Type("units" + enter + enter + enter + "me")
	mine.Expect("Gramme")
	theirs.Type("units" + enter + enter + enter + "s" + enter + "g" + ctrlS)
	theirs.Expect("Saved.")

	mine.Type(ctrlS)
	mine.Expect("Someone else changed this record first", `changed this to "Grams"`, "Name * Gramme", "Symbol g")
	mine.Type(ctrlS + ctrlS)
	mine.Expect(`Someone else has changed Name to "Grams".`)
	require.EqualValues(t, "Grams", stored(t, site, "UNIT", "G")["name"])
	mine.Type(down + enter)
	mine.Expect("Saved.", "Units › G")
	require.Subset(t, stored(t, site, "UNIT", "G"), client.Values{"name": "Gramme", "symbol": "g"})
}

func TestASaveThatFailedIsNotShownAsDone(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Type("units" + enter + ctrlN + "G" + enter + "Gram")
	term.Expect("Gram")
	mend := term.site.BreakDatabase()
	term.Type(ctrlS)
	term.Expect("could not use its database", "Gram")
	term.Reject("Saved")
	mend()
	term.Type(ctrlS)
	term.Expect("Saved.")
}

func TestOnlyTheValueOnScreenIsValidated(t *testing.T) {
	t.Parallel()
	site := newSite(t, `roles = [{ code = "OPERATOR", applications = ["RESULTS"] }]`)
	add(t, site, "RESULT", client.ScopeLab, "R1", "Gold", "value", "1.0")
	oper, manager := loggedIn(site, "OPER1", "PER"), loggedIn(site, "ADMIN1", "PER")
	manager.Type("results" + enter + enter + "v" + enter)
	manager.Expect("Validate R1?")
	manager.Type("V123")
	manager.Expect("› Cancel")
	oper.Type(enter + enter + enter + "5" + ctrlS)
	oper.Expect("Value 1.05", "Entered by OPER1", "Validate ✗")

	manager.Type(down + enter)
	manager.Expect("Someone else changed this record first", "Value 1.05")
	manager.Type(enter + down + enter)
	manager.Expect("Validated by ADMIN1", "Edit ✗")
}

func TestImportThenPageAndSort(t *testing.T) {
	t.Parallel()
	folder, csv := t.TempDir(), "code,name\n"
	for i := range 250 {
		csv += fmt.Sprintf("P%03d,Dor\xea %03d\n", i, 249-i)
	}
	path := filepath.Join(folder, "products.csv")
	require.NoError(t, os.WriteFile(path, []byte(csv), 0o600))
	term := loggedIn(newSite(t), "ADMIN1", "PER", withFolder(folder))
	importing := tab + down + enter + path + enter
	term.Type("products" + enter + importing + ctrlS)
	term.Expect("row 2 is not UTF-8")
	term.Type(enter + "windows-1252" + ctrlS)
	term.Expect("Records imported: 250", "over 100 found", "P000 Dorê 249")
	term.Type(end + end + end)
	term.Expect("250 found", "› P249")
	term.Type(tab + down + down + enter + down + enter)
	term.Expect("Name ↑", "› P249 Dorê 000 draft lab P248")

	term.Type(importing + "windows-1252" + ctrlS)
	term.Expect("Nothing was imported", "Row 2 (P000): Code: it is in use")
}

func TestAScriptKeepsItsLines(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "ADMIN1", "PER")
	term.Type(
		"scripts" + enter + ctrlN + "S1" + enter + "Sum" + enter + enter + enter + enter + "a = 1" + enter + "b = 2" + ctrlS,
	)
	term.Expect("Saved.")
	term.Type(enter + "s" + ctrlS)
	term.Expect("Name Sums")
	require.EqualValues(t, "a = 1\nb = 2", stored(t, term.site, "SCRIPT", "S1")["source"])
}

func TestATimeoutLosesNoWorkAndShowsItToNoOneElse(t *testing.T) {
	t.Parallel()
	site := newSite(t, `roles = [{ code = "STEWARD", applications = ["UNITS"] }]`)
	add(t, site, "UNIT", client.ScopeLab, "G", "Gram", "quantity", "confidential")
	term := loggedIn(site, "OPER1", "PER")
	term.Type("units" + enter + "gra" + enter + enter + " unsaved" + enter + "sym")
	term.Expect("Gram unsaved", "sym", "confidential")
	term.timeOut()
	term.Reject("unsaved")

	term.LogIn("SPLIT1", "PER")
	term.Expect("Labgate Home", "Type to filter")
	term.Reject("unsaved", "where you were")
	term.Type(ctrlO)
	term.LogIn("OPER1", "ADL")
	term.Expect("Labgate Home", "Type to filter")
	term.Reject("unsaved", "where you were")
	term.timeOut()

	site.Apply(`roles = [{ code = "OPERATOR", attributes = { "UNIT.*" = "read-write", "UNIT.quantity" = "none" } }]`)
	term.LogIn("OPER1", "PER")
	term.Expect("back where you were", "G › Edit", "Gram unsaved", "› Symbol sym")
	term.Reject("confidential")
	term.Type("bol" + ctrlS + esc)
	term.Expect("Search gra", "Gram unsaved symbol")

	term.Type(ctrlO)
	term.LogIn("OPER1", "PER")
	term.Expect("Type to filter")
	term.Reject("where you were")
}

func TestOnlyATimeoutKeepsTheUsersDraftsInOtherLaboratories(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(terminal){
		"logout": func(term terminal) { term.Type(ctrlO) },
		"suspension": func(term terminal) {
			term.site.Apply(`users = [{ code = "OPER1", suspended = true }]`)
			term.site.Advance(2 * time.Second)
			term.Expect("your account was suspended")
			term.site.Apply(`users = [{ code = "OPER1", suspended = false }]`)
		},
		"new password": func(term terminal) {
			term.site.SetPassword("OPER1", client.NewPassword{Password: tuitest.Password})
			term.site.Advance(2 * time.Second)
			term.Expect("your password was changed")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			site := newSite(t)
			add(t, site, "UNIT", client.ScopeLab, "G", "Gram")
			term := loggedIn(site, "OPER1", "PER")
			term.Type("units" + enter + enter + enter + " unsaved")
			term.Expect("Gram unsaved")
			term.timeOut()

			term.LogIn("OPER1", "ADL")
			end(term)
			term.LogIn("OPER1", "PER")
			term.Expect("Type to filter")
			term.Reject("unsaved", "where you were")
		})
	}
}

func TestARestoredFormStillMeetsAConflict(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	add(t, site, "UNIT", client.ScopeLab, "G", "Gram")
	term := loggedIn(site, "OPER1", "PER")
	term.Type("units" + enter + enter + enter + "me")
	term.Expect("Gramme")
	term.timeOut()
	_, err := site.As(
		"ADMIN1",
		"PER",
	).Update(
		t.Context(),
		"UNIT",
		"G",
		client.RecordChange{Version: 1, Attributes: client.Values{"name": "Grain"}},
	)
	require.NoError(t, err)
	term.LogIn("OPER1", "PER")
	term.Expect("Someone else changed this record first", `changed this to "Grain"`, "Gramme")
}

func TestAScreenThatCannotBeRestoredLosesNoOther(t *testing.T) {
	t.Parallel()
	site := newSite(t)
	add(t, site, "UNIT", client.ScopeLab, "G", "Gram")
	term := loggedIn(site, "ADMIN1", "PER")
	term.Type("units" + enter + enter + ctrlK + "clients" + enter + ctrlN + "NEWCO")
	term.Expect("NEWCO")
	term.timeOut()
	require.NoError(t, site.As("ADMIN1", "PER").Delete(t.Context(), "UNIT", "G", 0))
	term.LogIn("ADMIN1", "PER")
	term.Expect("NEWCO", "could not be opened again")
}

func TestAPastedImportKeepsItsTabsAndEveryRow(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "ADMIN1", "PER")
	term.Type("products" + enter + tab + "import" + enter + enter)
	term.Paste("code\tname\r" + strings.Repeat("\t\r", 12_000) + "P1\tThe last row\r")
	term.Expect("Lines: 12002")
	term.Type(enter)
	term.Expect("too long to edit here")
	term.Type(ctrlS)
	term.Expect("Records imported: 1", "The last row")
}
