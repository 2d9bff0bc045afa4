package admin_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

// trailText gives a line for each entry that the viewer lists.
func trailText(t *testing.T, api *client.Client, filter client.AuditFilter) (text string) {
	t.Helper()
	page, err := api.Audit(t.Context(), filter)
	require.NoError(t, err)
	for _, e := range page.Entries {
		text += strings.Join(strings.Fields(fmt.Sprintln(e.Event, e.User, e.Origin, e.Subject, e.Reason)), " ") + "\n"
	}
	return text
}

func reportText(t *testing.T, api *client.Client, code string) string {
	t.Helper()
	report, err := api.Report(t.Context(), code)
	require.NoError(t, err)
	return fmt.Sprint(report.Rows)
}

const stranger = `users = [{ code = "FAR1", name = "Sample", permissions = [{ role = "OPERATOR", laboratory = "AKL" }] }]`

func TestTheTrailCannotBeFilteredByAHiddenStamp(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	require.NoError(
		t,
		create("RESULT", values{"code": "R1", "name": "Gold", "value": "1"})(t.Context(), s.As("OPER1", "PER")),
	)
	require.NoError(t, run("RESULT", "R1", "Validate", client.Arguments{})(t.Context(), s.As("ADMIN1", "PER")))
	byUser := client.AuditFilter{Query: "validate", User: "ADMIN1"}
	byTime := client.AuditFilter{Query: "validate", From: s.Clock.Now()}

	withoutWho := holding(s, "PER", `"*" = "full"`, everyAttribute+`, "RESULT.validated_by" = "none"`)
	require.Equal(t, "changed RESULT R1 Validate\n", trailText(t, withoutWho, byTime))
	require.Empty(t, trailText(t, withoutWho, byUser))
	require.Empty(t, trailText(t, withoutWho, client.AuditFilter{Query: "validate admin1"}))

	withoutWhen := holding(s, "PER", `"*" = "full"`, everyAttribute+`, "RESULT.validated_at" = "none"`)
	require.Equal(t, "changed ADMIN1 127.0.0.1 RESULT R1 Validate\n", trailText(t, withoutWhen, byUser))
	require.Empty(t, trailText(t, withoutWhen, byTime))
}

func TestADenialNamesARecordOnlyToThoseWhoCouldReadIt(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	forbidden(t, second(s.As("OPER1", "PER").Record(t.Context(), "CLIENT", "ACME")))
	for level, want := range map[string]string{"none": "…", "lab-only": "…", "full": "ACME"} {
		auditor := holding(s, "PER", fmt.Sprintf(`"AUDIT.*" = "full", "CLIENT.*" = %q`, level), everyAttribute)
		require.Contains(
			t,
			trailText(t, auditor, client.AuditFilter{Event: "denied"}),
			"GET /v1/records/CLIENT/"+want+" ",
		)
	}
}

func TestAGrantDoesNotOpenAUsersPast(t *testing.T) {
	t.Parallel()
	s, ctx := sitetest.New(t, perthAdmin, stranger), t.Context()
	guess := func(origin string) {
		api, err := s.Server.Client(origin)
		require.NoError(t, err)
		require.Error(t, second(api.Login(ctx, "FAR1", "wrong")))
	}
	perth := s.As("PERTH1", "PER")
	s.As("FAR1", "AKL")
	guess("stranger")
	require.NoError(t, perth.SetPermission(ctx, "FAR1", "PER", "SPARE", client.PermissionState{Suspended: true}))
	guess("suspended")
	require.NoError(t, grant("FAR1", "PER", "SPARE")(ctx, perth))
	guess("member")
	require.NoError(t, revoke("FAR1", "PER", "SPARE")(ctx, perth))
	guess("gone")
	require.NoError(t, grant("FAR1", "PER", "SPARE")(ctx, perth))

	require.Equal(
		t,
		"[[2030-03-04T09:00:00Z FAR1  member wrong password]]",
		reportText(t, perth, client.AppFailedLogins),
	)
	require.Contains(
		t,
		reportText(t, perth, client.AppAccessReview),
		"[FAR1 Sample PER SPARE live ]",
		"their login was elsewhere",
	)
}

func TestALaboratorysAuditorSeesWhatIsDoneToItsUsersElsewhere(t *testing.T) {
	t.Parallel()
	s, ctx := sitetest.New(t, stranger), t.Context()
	s.As("OPER1", "PER")
	elsewhere := s.As("ADMIN1", "AKL")
	require.NoError(t, run("USER", "OPER1", client.ActionEndSessions, client.Arguments{})(ctx, elsewhere))
	for _, user := range []string{"OPER1", "FAR1"} {
		require.NoError(
			t,
			elsewhere.SetPassword(
				ctx,
				user,
				client.NewPassword{Password: "a new password for a sample", Temporary: true},
			),
		)
	}
	require.NoError(t, s.SetPassword(ctx, "SPLIT1", client.NewPassword{Password: "a new password for a sample"}))

	auditor := holding(s, "PER", `"AUDIT.*" = "full"`, everyAttribute)
	require.Equal(t, "password_set tester@console USER SPLIT1\npassword_set ADMIN1 127.0.0.1 USER OPER1\n",
		trailText(t, auditor, client.AuditFilter{Event: "password_set"}))
	require.Contains(t, trailText(t, auditor, client.AuditFilter{Event: "deleted"}), "the session of OPER1 in PER")
	withUsers := holding(s, "PER", `"*" = "full"`, everyAttribute)
	require.Contains(t, trailText(t, withUsers, client.AuditFilter{Event: "password_set"}), "USER OPER1 temporary")
}

func TestAccessReviewCoversTheSiteOnlyWithEveryRightSiteWide(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, stranger)
	review := func(lacking string) string {
		s.Apply(
			fmt.Sprintf(
				`roles = [{ code = "STAR", name = "Sample", methods = { "*" = "full", %q = "none" }, attributes = { "*" = "read" } }]
			users = [{ code = "SPLIT1", permissions = [{ role = "ADMIN", laboratory = "PER" }, { role = "STAR", laboratory = "*" }] }]`,
				lacking,
			),
		)
		return reportText(t, s.As("SPLIT1", "PER"), client.AppAccessReview)
	}
	for _, lacking := range []string{"USER.Search", "USER.Read", "AUDIT.Search"} {
		require.NotRegexp(t, "FAR1|KAL|ADL", review(lacking), lacking)
	}
	require.Contains(t, review("UNIT.Read"), "FAR1")

	s.Apply(`roles = [{ code = "OPERATOR", suspended = true }]`)
	withoutRoles := holding(s, "*", `"USER.*" = "full", "AUDIT.*" = "full"`, everyAttribute)
	require.Contains(t, reportText(t, withoutRoles, client.AppAccessReview), "[FAR1 Sample AKL OPERATOR granted ]")
}

func TestAWinnerThatMayNotBeReadIsWithheld(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, perthAdmin, `preferences = [
		{ name = "ria.session.timeout", value = 20, laboratory = "PER" },
		{ name = "ria.session.timeout", value = 30, role = "OPERATOR" },
		{ name = "ria.session.timeout", value = 40, user = "OPER1" }]`)
	winners, err := s.As("PERTH1", "PER").Winners(t.Context(), "OPER1", "PER")
	require.NoError(t, err)
	require.True(t, winners[0].Withheld)
	require.Equal(
		t,
		client.Preference{PreferenceKey: client.PreferenceKey{Name: "ria.session.timeout"}},
		winners[0].Preference,
	)
	require.Len(t, winners[0].Beaten, 1)
	require.Equal(t, "20", winners[0].Beaten[0].Value)
}

func TestGrantingARoleTakesTheRightToItsPreferences(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		name, value       string
		toSelf, toAnother bool
	}{
		{"ria.session.timeout", "525600", false, false},
		{"ria.session.timeout", "10", false, true},
		{"ria.session.timeout", "5", true, true},
		{"session.lifetime", "721", false, false},
		{"change.credentials.enabled", "true", false, false},
		{"change.credentials.enabled", "false", true, true},
		{"home.theme", `"dark"`, true, true},
	} {
		s := sitetest.New(t, perthAdmin, fmt.Sprintf(`preferences = [
			{ name = "ria.session.timeout", value = 5, role = "LAB_ADMIN" }, { name = %q, value = %s, role = "SPARE" }]`, tc.name, tc.value))
		perth := s.As("PERTH1", "PER")
		for user, allowed := range map[string]bool{"perth1": tc.toSelf, "OPER1": tc.toAnother} {
			err := grant(user, "PER", "SPARE")(t.Context(), perth)
			if allowed {
				require.NoError(t, err, "%v to %s", tc, user)
			} else {
				require.Contains(t, forbidden(t, err), "a preference that allows more than yours")
			}
		}
		maySetIt := holding(s, "*", `"PREFERENCE.*" = "full"`, everyAttribute)
		forbidden(t, grant("SPLIT1", "PER", "SPARE")(t.Context(), maySetIt))
		s.Apply(
			`users = [{ code = "TRIAL1", permissions = [{ role = "TRIAL", laboratory = "*" }, { role = "LAB_ADMIN", laboratory = "PER" }] }]`,
		)
		require.NoError(t, grant("SPLIT1", "PER", "SPARE")(t.Context(), s.As("TRIAL1", "PER")))
	}
}

func TestAVersionFromASearchIsGoodForAChange(t *testing.T) {
	t.Parallel()
	admin := sitetest.New(t).As("ADMIN1", "PER")
	for _, class := range []string{"USER", "ROLE", "LABORATORY", "ORGANISATION", "APPLICATION"} {
		page, err := admin.Search(t.Context(), class, client.Search{})
		require.NoError(t, err)
		found := page.Records[0]
		change := client.RecordChange{Version: found.Version, Attributes: values{"name": "Renamed"}}
		require.NoError(t, second(admin.Update(t.Context(), class, found.Code(), change)), class)
		require.Equal(
			t,
			client.CodeVersionConflict,
			client.CodeOf(second(admin.Update(t.Context(), class, found.Code(), change))),
		)
	}
}
