package admin_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

const oneDay = 24 * time.Hour

func lastDay(date string) client.PermissionState { return client.PermissionState{ValidUntil: &date} }

func joinedRows(report client.Report) (rows []string) {
	for _, row := range report.Rows {
		var cells []string
		for _, cell := range row {
			cells = append(cells, string(cell))
		}
		rows = append(rows, strings.Join(cells, "|"))
	}
	return rows
}

func TestAPermissionsDaysOutlastASuspension(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	api := s.As("ADMIN1", "PER")
	for _, state := range []client.PermissionState{lastDay("2030-03-20"), {Suspended: true}, {}} {
		require.NoError(t, api.SetPermission(t.Context(), "SPLIT1", "PER", "OPERATOR", state))
	}
	report, err := api.Report(t.Context(), client.AppEndingSoon)
	require.NoError(t, err)
	require.Equal(t, []string{"2030-03-20|SPLIT1|Sample Steward|PER|OPERATOR"}, joinedRows(report))

	s.Clock.Advance(17 * oneDay)
	api = s.As("ADMIN1", "PER")
	explanation, err := api.Explain(t.Context(), "SPLIT1", client.Question{Method: "RESULT.Create"})
	require.NoError(t, err)
	require.False(t, explanation.Allowed)
	require.Contains(t, strings.Join(explanation.Lines(), "\n"), "valid only until 2030-03-20, so it does not count")
	report, err = api.Report(t.Context(), client.AppAccessReview)
	require.NoError(t, err)
	require.Contains(
		t,
		strings.Join(joinedRows(report), "\n"),
		"SPLIT1|Sample Steward|PER|OPERATOR|only until 2030-03-20",
	)

	s.Apply(`roles = [{ code = "STEWARD", applications = ["*"] }]`)
	_, err = s.As("SPLIT1", "PER").Report(t.Context(), client.AppEndingSoon)
	sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
}

func TestEndingSoonListsAnAccountOnlyToThoseWhoMayReadItsLastDay(t *testing.T) {
	t.Parallel()
	s := sitetest.New(
		t,
		`users = [{ code = "OPER1", valid_until = 2030-04-03 }, { code = "SPLIT1", valid_until = 2030-04-04 }]`,
	)
	rows := func() []string {
		report, err := s.As("ADMIN1", "PER").Report(t.Context(), client.AppEndingSoon)
		require.NoError(t, err)
		return joinedRows(report)
	}
	require.Equal(t, []string{"2030-04-03|OPER1|Sample Operator||the whole account"}, rows())
	s.Apply(`roles = [{ code = "ADMIN", attributes = { "*" = "read-write", "USER.valid_until" = "none" } }]`)
	require.Empty(t, rows())
}

func TestALaboratorysAdministratorCannotOutstayTheirDays(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `users = [{ code = "TEMP1", name = "Sample", permissions = [
		{ role = "ADMIN", laboratory = "PER", valid_until = 2030-03-10 }] }]`)
	api := s.As("TEMP1", "PER")
	grant := func(user, role string, state client.PermissionState) error {
		return api.SetPermission(t.Context(), user, "PER", role, state)
	}
	for _, err := range []error{
		grant("TEMP1", "ADMIN", lastDay("")),
		grant("TEMP1", "ADMIN", lastDay("2030-03-11")),
		grant("SPLIT1", "ADMIN", client.PermissionState{}),
		grant("temp1", "operator", client.PermissionState{}),
		grant("TEMP1", "OPERATOR", client.PermissionState{Suspended: true, ValidFrom: new("2031-01-01")}),
	} {
		require.Contains(t, sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden), "no longer hold")
	}
	require.NoError(t, grant("TEMP1", "OPERATOR", lastDay("2030-03-10")))
	require.NoError(t, grant("SPLIT1", "STEWARD", client.PermissionState{}))
}

func TestTheLastAdministratorCannotBeGivenALastDay(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	api := s.As("ADMIN1", "PER")
	require.NoError(t, api.SetPermission(t.Context(), "OPER1", "*", "ADMIN", lastDay("2031-01-01")))
	err := api.SetPermission(t.Context(), "ADMIN1", "*", "ADMIN", lastDay("2031-01-01"))
	require.Equal(t, client.CodeLastAdministrator, client.CodeOf(err))
	err = api.RevokePermission(t.Context(), "ADMIN1", "*", "ADMIN")
	require.ErrorContains(t, err, "with no last day")
}

func TestDormantAccountsAreSuspendedOnlyIfAskedAndNeverTheLastAdministrator(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `users = [
		{ code = "ADMIN2", name = "Sample", permissions = [{ role = "ADMIN", laboratory = "*" }] },
		{ code = "LATER1", name = "Sample", valid_from = 2030-06-01, permissions = [{ role = "OPERATOR", laboratory = "PER" }] }]`)
	suspendedBySweep := func() (subjects []string) {
		require.NoError(t, s.Server.SweepOnce(t.Context()))
		for _, entry := range s.Trail(audit.Changed) {
			if entry.Reason == "the account was dormant" {
				subjects = append(subjects, entry.Subject)
			}
		}
		return subjects
	}
	s.Clock.Advance(10 * oneDay)
	s.Open("OPER1", "PER")
	s.Clock.Advance(81 * oneDay)
	require.Empty(t, suspendedBySweep())

	s.Apply(`preferences = [{ name = "account.dormant.suspend", value = true }]`)
	require.Equal(t, []string{"USER ADMIN1", "USER SPLIT1"}, suspendedBySweep())
	_, err := s.Client.Login(t.Context(), "SPLIT1", sitetest.Password)
	require.Equal(t, client.CodeUserSuspended, client.CodeOf(err))

	s.Apply(`users = [{ code = "SPLIT1", suspended = false }]`)
	s.Clock.Advance(10 * oneDay)
	require.Equal(t, []string{"USER ADMIN1", "USER SPLIT1", "USER OPER1"}, suspendedBySweep())
}

// pastSite has OPER1 validate from noon on 5 March until noon on the 7th, and SPLIT1 on the 6th alone.
func pastSite(t *testing.T) *sitetest.Site {
	t.Helper()
	s := sitetest.New(t, `roles = [{ code = "MANAGER", name = "Sample", methods = { "RESULT.Validate" = "full" } }]
		users = [{ code = "SPLIT1", permissions = [
			{ role = "MANAGER", laboratory = "PER", valid_from = 2030-03-06, valid_until = 2030-03-06 }] }]`)
	s.Clock.Advance(27 * time.Hour)
	s.Apply(`users = [{ code = "OPER1", permissions = [{ role = "MANAGER", laboratory = "PER" }] }]`)
	s.Clock.Advance(2 * oneDay)
	s.Apply(`users = [{ code = "OPER1", permissions = [{ role = "OPERATOR", laboratory = "PER" }] }]`)
	s.Clock.Advance(oneDay)
	// No one could validate by a role that was changed and taken away in one step.
	s.Apply(`roles = [{ code = "OPERATOR", methods = { "RESULT.*" = "full" } }]
		users = [{ code = "OPER1", permissions = [] }, { code = "NEW1", name = "Sample" }]`)
	s.Clock.Advance(oneDay)
	return s
}

func TestWhoCouldIsAnsweredFromTheTrail(t *testing.T) {
	t.Parallel()
	api := pastSite(t).As("ADMIN1", "PER")
	const admin, operator = "ADMIN1|Sample Administrator|full|ADMIN", "OPER1|Sample Operator|full|MANAGER"
	for at, want := range map[string][]string{
		"2030-03-04":                {admin + "|"},
		"2030-03-05T11:59:59Z":      {admin},
		"2030-03-05T20:00:00+08:00": {admin, operator},
		"2030-03-05":                {admin + "|", operator + "|"},
		"6 March 2030":              {admin + "|", operator + "|", "SPLIT1|Sample Steward|full|MANAGER|"},
		"2030-03-07":                {admin + "|", operator + "|12:00:00 UTC"},
		"2030-03-07 12:00":          {admin},
		"9:30":                      {admin},
		"2030-03-08":                {admin + "|"},
	} {
		report, err := api.WhoCan(t.Context(), client.Question{Method: "RESULT.Validate", At: at})
		require.NoError(t, err)
		require.Equal(t, want, joinedRows(report), at)
	}
	explain := func(user, at string) (client.Explanation, error) {
		return api.Explain(t.Context(), user, client.Question{Method: "RESULT.Validate", At: at})
	}
	explanation, err := explain("OPER1", "2030-03-06")
	require.NoError(t, err)
	require.Equal(t, "Allowed: OPER1 could run RESULT.Validate in PER on 2030-03-06.", explanation.Verdict)
	explanation, err = explain("OPER1", "2030-03-07")
	require.NoError(t, err)
	require.False(t, explanation.Allowed)
	require.Contains(t, explanation.Overlay[len(explanation.Overlay)-1], "give a time for an earlier answer")
	require.ErrorContains(t, second(explain("NEW1", "2030-03-07")), "There was no user NEW1 on 2030-03-07")
	require.ErrorContains(t, second(explain("OPER1", "2030-03-03")), "trail begins at 2030-03-04T09:00:00Z")
	require.ErrorContains(t, second(explain("OPER1", "yesterday")), "cannot be read")
}

func TestThePastGoesByTheZoneLevelsAndMethodsOfItsTime(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `classes = [{ code = "KILN", name = "Sample", split_level = true, methods = ["Fire"] }]
		roles = [{ code = "OPERATOR", methods = { "KILN.*" = "full" } }]
		users = [{ code = "OPER1", valid_until = 2030-03-05 }, { code = "SPLIT1", suspended = true }]`)
	s.Clock.Advance(27 * time.Hour)
	s.Apply(`roles = [{ code = "OPERATOR", methods = { "KILN.*" = "lab-only" } }]`)
	s.Clock.Advance(3 * oneDay)
	s.Apply(`preferences = [{ name = "site.time.zone", value = "America/New_York" }]
		classes = [{ code = "KILN", methods = [] }]`)
	report, err := s.As("ADMIN1", "PER").WhoCan(t.Context(), client.Question{Method: "KILN.Fire", At: "2030-03-05"})
	require.NoError(t, err)
	require.Equal(t,
		[]string{"OPER1|Sample Operator|lab-only|OPERATOR|", "OPER1|Sample Operator|full|OPERATOR|12:00:00 UTC"},
		joinedRows(report)[1:])
}

func TestALaboratorysTrailDropsSomeoneAfterTheirLastDay(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `users = [{ code = "SPLIT1", permissions = [{ role = "ADMIN", laboratory = "PER" }] },
		{ code = "OPER1", permissions = [{ role = "OPERATOR", laboratory = "PER", valid_until = 2030-03-04 }] }]`)
	for range 2 {
		require.Error(t, second(s.Client.Login(t.Context(), "OPER1", "a wrong password")))
		s.Clock.Advance(oneDay)
	}
	page, err := s.As("SPLIT1", "PER").Audit(t.Context(), client.AuditFilter{Event: string(audit.LoginFailed)})
	require.NoError(t, err)
	require.Len(t, page.Entries, 1)
}

func TestReinstatingARoleStartsItsHoldersDormancyAgain(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `preferences = [{ name = "account.dormant.suspend", value = true }]
		roles = [{ code = "OPERATOR", suspended = true }, { code = "STEWARD", suspended = true }]`)
	s.Clock.Advance(100 * oneDay)
	s.Apply(`roles = [{ code = "OPERATOR", suspended = false }]`)
	require.NoError(t, s.Server.SweepOnce(t.Context()))
	require.NotEmpty(t, s.Open("OPER1", "PER").Token)
}

func TestThePastTakesTheRightsToTheTrail(t *testing.T) {
	t.Parallel()
	s := pastSite(t)
	for _, denied := range []string{
		`methods = { "*" = "full", "AUDIT.Search" = "none" }`,
		`methods = { "*" = "full", "AUDIT.Read" = "none" }`,
		`methods = { "*" = "full" }, attributes = { "*" = "read", "USER.valid_until" = "none" }`,
	} {
		s.Apply(`roles = [{ code = "ADMIN", ` + denied + ` }]`)
		api := s.As("ADMIN1", "PER")
		question := client.Question{Method: "RESULT.Validate"}
		require.NoError(t, second(api.WhoCan(t.Context(), question)))
		question.At = "2030-03-06"
		sitetest.Refused(t, second(api.WhoCan(t.Context(), question)), http.StatusForbidden, client.CodeForbidden)
		sitetest.Refused(
			t,
			second(api.Explain(t.Context(), "OPER1", question)),
			http.StatusForbidden,
			client.CodeForbidden,
		)
	}
}
