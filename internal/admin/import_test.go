package admin_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/booktest"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

const (
	firstObject  = "11111111-2222-4333-8444-555555555555"
	secondObject = "22222222-2222-4333-8444-555555555555"
	entraHeader  = "userPrincipalName,displayName,id,userType,accountEnabled\n"
)

// importer imports lists as the administrator of the standard site.
type importer struct {
	*sitetest.Site
	t     *testing.T
	admin *client.Client
}

func newImporter(t *testing.T, more ...string) importer {
	t.Parallel()
	s := sitetest.New(t, more...)
	return importer{Site: s, t: t, admin: s.As("ADMIN1", "PER")}
}

func (i importer) try(arguments client.Arguments) (client.Outcome, error) {
	return i.admin.Run(i.t.Context(), "USER", client.NoRecord, client.ActionImportUsers, arguments)
}

func (i importer) take(arguments client.Arguments) client.Outcome {
	i.t.Helper()
	outcome, err := i.try(arguments)
	require.NoError(i.t, err)
	return outcome
}

func (i importer) refusal(arguments client.Arguments) string {
	i.t.Helper()
	before := i.Exported()
	message := sitetest.Refused(
		i.t,
		second(i.try(arguments)),
		http.StatusUnprocessableEntity,
		client.CodeInvalidRequest,
	)
	require.Equal(i.t, before, i.Exported())
	return message
}

func (i importer) expect(code string, want values) {
	i.t.Helper()
	user, err := i.admin.Record(i.t.Context(), "USER", code)
	require.NoError(i.t, err)
	for attribute, value := range want {
		require.Equal(i.t, value, user.Attributes[attribute], attribute)
	}
}

func TestAnExportComesInWithOneRoleAndItsLeaversSuspended(t *testing.T) {
	i := newImporter(t)
	export := client.Arguments{Role: "operator", Laboratory: "Adelaide", Confirm: true, CSV: entraHeader +
		"new@acme.example,Sample New," + firstObject + ",Member,True\n" +
		"gone@acme.example,Sample Gone," + secondObject + ",Member,False\n" +
		"g_other.example#EXT#@acme.example,Sample Guest,,Guest,True\n" +
		"left1@acme.example,Sample Leaver,,Member,True\n"}
	before := i.Exported()
	guess := client.MappedColumn{Heading: "userPrincipalName", Column: "code", Example: "NEW", Doubted: true}
	require.Equal(t, guess, i.take(export).Mapping.Columns[0])
	require.Equal(t, before, i.Exported())

	export.Confirm = false
	require.Contains(t, i.take(export).Note, "suspends them: GONE.")
	i.expect("NEW", values{"permissions": "OPERATOR in ADL", "default_laboratory": "ADL", "suspended": "no"})
	i.expect("GONE", values{"permissions": "", "suspended": "yes"})
	i.expect("G_OTHER.EXAMPLE", values{"permissions": ""})
	i.expect("LEFT1", values{"suspended": "yes"})
	require.Len(t, i.Trail(audit.Bound), 2)

	require.Zero(t, i.take(export).Count)
	require.Len(t, i.Trail(audit.Bound), 2)
}

func TestAStoredUserWhoHasLeftLosesTheirSession(t *testing.T) {
	i := newImporter(t)
	operator := i.As("OPER1", "PER")
	i.take(client.Arguments{CSV: "code,userAccountControl\nOPER1,514"})
	_, err := operator.Class(t.Context(), "UNIT")
	require.Error(t, err)
	disagreeing := client.Arguments{CSV: "code,Enabled\nSPLIT1,no\nSPLIT1,yes"}
	require.Contains(t, i.refusal(disagreeing), `row 3: user SPLIT1: the status is "current" here`)
}

func TestACodeFromAUPNNeverTakesOverAnotherUser(t *testing.T) {
	i := newImporter(t, `users = [{ code = "U7", name = "Sample", upn = "seven@acme.example" }]`)
	for _, row := range []string{"admin1@acme.example,Someone Else", "oper1@other.example,Sample Operator"} {
		require.Contains(t, i.refusal(client.Arguments{CSV: "upn,name\n" + row}), "may be another person")
	}
	i.take(client.Arguments{CSV: "upn,name\nSeven@acme.example,Renamed"})
	i.expect("U7", values{"name": "Renamed"})
}

func TestAListBindsUsersButReplacesNoBinding(t *testing.T) {
	i := newImporter(t)
	list := func(user, object string) client.Arguments {
		return client.Arguments{CSV: "code,upn,Object ID\n" + user + ",," + object}
	}
	require.Contains(t, i.take(list("OPER1", firstObject)).Note, "Microsoft accounts: 1")
	require.Contains(t, i.refusal(list("OPER1", secondObject)), "row 2: user OPER1: they are bound to another")
	require.Contains(t, i.refusal(list("SPLIT1", firstObject)), "another user's")
	require.Contains(t, i.refusal(list("SPLIT1", "7")), "not a GUID")
	require.Len(t, i.Trail(audit.Bound), 1)
}

func TestAListTakesTheRightToAllThatItSets(t *testing.T) {
	i := newImporter(t)
	for attribute, list := range map[string]string{
		"password":    "code,upn,Object ID\nOPER1,," + firstObject,
		"suspended":   "code,Enabled\nOPER1,no",
		"valid_from":  "code,valid_from\nOPER1,2001-01-01",
		"valid_until": "code,Leaving date\nOPER1,2999-01-01",
	} {
		api := holding(i.Site, "*", `"*" = "full"`, everyAttribute+`, "USER.`+attribute+`" = "read"`)
		before := i.Exported()
		importing := func(text string) error {
			return run("USER", client.NoRecord, client.ActionImportUsers, client.Arguments{CSV: text})(t.Context(), api)
		}
		require.Contains(t, forbidden(t, importing(list)), "changing USER."+attribute)
		require.NoError(t, importing("code,Enabled\nOPER1,yes"))
		require.Equal(t, before, i.Exported())
	}
	require.Empty(t, i.Trail(audit.Bound))
}

func TestAWorkbookNamesRolesAndLaboratoriesAndDays(t *testing.T) {
	i := newImporter(t, `preferences = [{ name = "site.time.zone", value = "Australia/Perth" }]`)
	day := time.Date(2999, time.March, 1, 0, 0, 0, 0, time.UTC)
	book := booktest.New(t,
		[]any{"Employee ID", "First name", "Last name", "Role", "Site", "Valid until", "Leaving date"},
		[]any{7, "Sample", "Analyst", "Administrator", "auckland", day},
		[]any{7, nil, nil, "Operator", "PER", nil, day.AddDate(0, 1, 0)},
		[]any{8, "Sample", "Visitor", nil, "Perth", day},
	)
	book.Format("A2", "000")
	book.Format("A3", "000")
	i.take(client.Arguments{XLSX: book.Bytes()})
	i.expect("007", values{
		"name":        "Sample Analyst",
		"valid_until": "2999-04-01",
		"permissions": "ADMIN in AKL until 2999-03-01, OPERATOR in PER",
	})
	i.expect("8", values{"valid_until": "2999-03-01", "permissions": ""})

	i.take(client.Arguments{CSV: "code,role,lab,valid_from\n007,ADMIN,AKL,2999-01-01"})
	i.expect("007", values{"permissions": "ADMIN in AKL from 2999-01-01 until 2999-03-01, OPERATOR in PER"})
	twice := client.Arguments{CSV: "code,role,lab,valid_until\n007,ADMIN,AKL,\n007,ADMIN,AKL,2999-02-01"}
	require.Contains(t, i.refusal(twice), "row 2 gives the same permission for other days")

	// That is midnight in Perth, as 2030 begins.
	i.take(client.Arguments{CSV: "code,accountExpires\n8,135379008000000000"})
	i.expect("8", values{"valid_until": "2029-12-31"})
}

func TestWhatAnImportCannotPlaceIsNamedOnce(t *testing.T) {
	i := newImporter(t, `roles = [{ code = "TWIN", name = "Steward" }, { code = "TWIN2", name = "Twins" },
		{ code = "TWIN3", name = "Twins" }]`)
	const two = "code,name\nA,B\nC,D"
	for want, arguments := range map[string]client.Arguments{
		`there is no role "Chief"`:      {CSV: two, Role: "Chief", Laboratory: "PER"},
		`there is no laboratory "Moon"`: {CSV: two, Role: "OPERATOR", Laboratory: "Moon"},
		"more than one role is named":   {CSV: two, Role: "twins", Laboratory: "PER"},
		"the laboratory is missing":     {CSV: two, Role: "OPERATOR"},
		"the choice ignore=Status":      {CSV: "code,Status\nOPER1,Away\nSPLIT1,Away"},
		"takes one file":                {CSV: two, XLSX: []byte("PK")},
		"not a workbook":                {XLSX: []byte(two)},
	} {
		require.Equal(t, 1, strings.Count(i.refusal(arguments), want), want)
	}
	i.take(client.Arguments{CSV: two, Role: "Steward", Laboratory: "*"})
	i.expect("A", values{"permissions": "STEWARD in *", "default_laboratory": ""})
}
