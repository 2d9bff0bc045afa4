package admin_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

// siteWideChanges names each change with the method and attribute that it takes.
var siteWideChanges = []struct {
	method, attribute string
	do                act
}{
	{"USER.Create", "USER.name", create("USER", values{"code": "new1", "name": "New"})},
	{"USER.Update", "USER.name", update("USER", "OPER1", values{"name": "Renamed"})},
	{"USER.Update", "USER.upn", update("USER", "OPER1", values{"upn": "perth1@acme.example"})},
	{"USER.Update", "USER.default_laboratory", update("USER", "OPER1", values{"default_laboratory": "ADL"})},
	{"USER.Update", "USER.suspended", run("USER", "SPLIT1", "Suspend", client.Arguments{})},
	{"USER.Update", "USER.suspended", run("USER", "LEFT1", "Reinstate", client.Arguments{})},
	{
		"USER.Create",
		"USER.permissions",
		run("USER", "-", "ImportUsers", client.Arguments{CSV: "code,name,role,laboratory\nNEW2,New,OPERATOR,PER"}),
	},
	{"USER.Update", "USER.password", func(ctx context.Context, api *client.Client) error {
		return api.SetPassword(ctx, "OPER1", client.NewPassword{Password: "a new password for a sample"})
	}},
	{"USER.Update", "USER.permissions", grant("OPER1", "*", "OPERATOR")},
	{"USER.Update", "USER.permissions", grant("SPLIT1", "ADL", "OPERATOR")},
	{"USER.Update", "USER.permissions", revoke("SPLIT1", "*", "STEWARD")},
	{"USER.Update", "USER.permissions", revoke("OPER1", "KAL", "OPERATOR")},
	{"ROLE.Create", "ROLE.code", create("ROLE", values{"code": "NEW", "name": "New"})},
	{"ROLE.Update", "ROLE.name", update("ROLE", "OPERATOR", values{"name": "Renamed"})},
	{"ROLE.Update", "ROLE.methods", setRights("LAB_ADMIN", client.RoleRights{Methods: map[string]string{"*": "full"}})},
	{
		"ROLE.Update",
		"ROLE.attributes",
		setRights("LAB_ADMIN", client.RoleRights{Attributes: map[string]string{"*": "read-write"}}),
	},
	{"ROLE.Update", "ROLE.applications", setRights("LAB_ADMIN", client.RoleRights{Applications: []string{}})},
	{"ROLE.Update", "ROLE.suspended", run("ROLE", "STEWARD", "Suspend", client.Arguments{})},
	{
		"ROLE.SaveAs",
		"ROLE.methods",
		run("ROLE", "ADMIN", "SaveAs", client.Arguments{Attributes: values{"code": "COPY", "name": "Copy"}}),
	},
	{"ROLE.Delete", "", remove("ROLE", "SPARE")},
	{
		"LABORATORY.Create",
		"LABORATORY.organisation",
		create("LABORATORY", values{"code": "BNE", "name": "Brisbane", "organisation": "acme"}),
	},
	{
		"LABORATORY.Update",
		"LABORATORY.available_for_login",
		update("LABORATORY", "KAL", values{"available_for_login": "true"}),
	},
	{"LABORATORY.Update", "LABORATORY.name", update("LABORATORY", "PER", values{"name": "Renamed"})},
	{"ORGANISATION.Create", "ORGANISATION.name", create("ORGANISATION", values{"code": "NEW", "name": "New"})},
	{"ORGANISATION.Update", "ORGANISATION.name", update("ORGANISATION", "ACME", values{"name": "Renamed"})},
	{
		"APPLICATION.Create",
		"APPLICATION.kind",
		create("APPLICATION", values{"code": "NEW", "name": "New", "kind": "program"}),
	},
	{"APPLICATION.Update", "APPLICATION.url", update("APPLICATION", "SOP", values{"url": "https://other.example"})},
	{"APPLICATION.Delete", "", remove("APPLICATION", "SPARE")},
	{"PREFERENCE.Create", "PREFERENCE.value", setTimeout("instance", "")},
	{"PREFERENCE.Create", "PREFERENCE.value", setTimeout("organisation", "BLUE")},
	{"PREFERENCE.Create", "PREFERENCE.value", setTimeout("laboratory", "ADL")},
	{"PREFERENCE.Create", "PREFERENCE.value", setTimeout("role", "LAB_ADMIN")},
	{"PREFERENCE.Create", "PREFERENCE.value", setTimeout("user", "PERTH1")},
	{"PREFERENCE.Delete", "", func(ctx context.Context, api *client.Client) error {
		return api.RemovePreference(ctx, timeoutOf("instance", ""))
	}},
}

const everyAttribute = `"*" = "read-write"`

func TestASiteWideChangeTakesItsRightThroughAStar(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, perthAdmin)
	s.Apply(
		`users = [{ code = "STAR1", name = "Sample", permissions = [{ role = "ADMIN", laboratory = "PER" }, { role = "OPERATOR", laboratory = "*" }] }]`,
	)
	perth, withAnotherStar, admin := s.As("PERTH1", "PER"), s.As("STAR1", "PER"), s.As("ADMIN1", "PER")
	for _, change := range siteWideChanges {
		t.Log(change.method, change.attribute)
		require.Contains(
			t,
			forbidden(
				t,
				change.do(
					t.Context(),
					holding(s, "*", fmt.Sprintf(`"*" = "full", %q = "none"`, change.method), everyAttribute),
				),
			),
			change.method,
		)
		if change.attribute != "" {
			readOnly := holding(
				s,
				"*",
				`"*" = "full"`,
				fmt.Sprintf(`%s, %q = "read"`, everyAttribute, change.attribute),
			)
			require.Contains(t, forbidden(t, change.do(t.Context(), readOnly)), "changing "+change.attribute)
		}
		before, denials := s.Exported(), len(s.Trail(audit.Denied))
		require.Contains(t, forbidden(t, change.do(t.Context(), perth)), "every laboratory (*)")
		require.Contains(t, forbidden(t, change.do(t.Context(), withAnotherStar)), "every laboratory (*)")
		require.Equal(t, before, s.Exported())
		require.Len(t, s.Trail(audit.Denied), denials+2)

		mend := s.BreakAudit()
		sitetest.Refused(t, change.do(t.Context(), admin), http.StatusServiceUnavailable, client.CodeUnavailable)
		mend()
		require.Equal(t, before, s.Exported(), "without its entry, the act must not happen")

		entries := len(s.Trail())
		require.NoError(t, change.do(t.Context(), admin))
		require.Equal(t, audit.Actor{User: "ADMIN1", Laboratory: "PER", Origin: "127.0.0.1"}, s.Trail()[entries].Actor)
		s.Apply(perthAdmin)
	}
}

func TestAChangeNeedsItsRightInTheSessionAndNow(t *testing.T) {
	t.Parallel()
	s := sitetest.New(
		t,
		perthAdmin,
		`users = [{ code = "SECOND1", name = "Sample", permissions = [{ role = "ADMIN", laboratory = "*" }] }]`,
	)
	demoted, promoted := s.As("SECOND1", "PER"), s.As("PERTH1", "PER")
	s.Apply(`users = [
		{ code = "SECOND1", permissions = [{ role = "OPERATOR", laboratory = "*" }] },
		{ code = "PERTH1", permissions = [{ role = "LAB_ADMIN", laboratory = "*" }, { role = "OPERATOR", laboratory = "PER" }] }]`)
	for _, change := range siteWideChanges {
		require.Contains(t, forbidden(t, change.do(t.Context(), demoted)), "no longer allow")
		forbidden(t, change.do(t.Context(), promoted))
	}
	forbidden(t, grant("SECOND1", "PER", "ADMIN")(t.Context(), demoted))
	state, err := promoted.Session(t.Context())
	require.NoError(t, err)
	require.True(t, state.RightsChanged, "the same role, now held everywhere, brings other rights")
}

func TestALaboratorysAdministratorGrantsOnlyWhatTheyHold(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, perthAdmin, `roles = [
		{ code = "MORE_METHOD", name = "x", methods = { "RESULT.Validate" = "full" } },
		{ code = "MORE_SCOPE", name = "x", methods = { "UNIT.Read" = "org-only" } },
		{ code = "MORE_ATTRIBUTE", name = "x", attributes = { "CLIENT.name" = "read" } },
		{ code = "MORE_APPLICATION", name = "x", applications = ["SOP"] },
		{ code = "DORMANT", name = "x", suspended = true, methods = { "*" = "full" } }]
		users = [{ code = "OPER1", permissions = [{ role = "ADMIN", laboratory = "PER", suspended = true }, { role = "STEWARD", laboratory = "PER" }] }]`)
	ctx, perth := t.Context(), s.As("PERTH1", "PER")
	for _, role := range []string{"MORE_METHOD", "MORE_SCOPE", "MORE_ATTRIBUTE", "MORE_APPLICATION", "DORMANT", "ADMIN"} {
		for _, user := range []string{"PERTH1", "OPER1"} {
			require.Contains(t, forbidden(t, grant(user, "PER", role)(ctx, perth)), "rights that you do not hold", role)
		}
	}
	forbidden(t, perth.SetPermission(ctx, "PERTH1", "PER", "ADMIN", client.PermissionState{Suspended: true}))
	require.NoError(t, grant("oper1", "per", "operator")(ctx, perth))
	require.NoError(t, revoke("OPER1", "PER", "STEWARD")(ctx, perth), "taking away is no way up")
	require.NoError(t, perth.SetPermission(ctx, "OPER1", "PER", "OPERATOR", client.PermissionState{Suspended: true}))
	_, err := s.Client.Login(ctx, "OPER1", sitetest.Password)
	require.NoError(t, err)
	access, err := s.Access(ctx, "OPER1", "PER", "")
	require.NoError(t, err)
	require.False(t, access.CanLogIn)

	s.Apply(`users = [{ code = "PERTH1", permissions = [{ role = "LAB_ADMIN", laboratory = "PER" }] }]`)
	forbidden(t, grant("PERTH1", "PER", "OPERATOR")(ctx, perth))
	s.Apply(
		`users = [{ code = "PERTH1", permissions = [{ role = "LAB_ADMIN", laboratory = "PER" }, { role = "MORE_METHOD", laboratory = "PER" }] }]`,
	)
	forbidden(t, grant("OPER1", "PER", "MORE_METHOD")(ctx, perth))
}

func TestPreferencesFollowTheSplitLevels(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		held, level string
		allowed     []string
	}{
		{"PER", "none", nil},
		{"PER", "lab-only", []string{"laboratory PER"}},
		{"PER", "org-only", []string{"organisation ACME"}},
		{"PER", "full", []string{"laboratory PER", "organisation ACME"}},
		{"*", "lab-only", []string{"laboratory PER", "laboratory ADL"}},
		{"*", "lab-and-org", []string{"laboratory PER", "laboratory ADL", "organisation ACME", "organisation BLUE"}},
	} {
		s := sitetest.New(t)
		api := holding(s, tc.held, fmt.Sprintf(`"PREFERENCE.*" = %q`, tc.level), everyAttribute)
		var allowed []string
		for _, whose := range []string{"laboratory PER", "laboratory ADL", "organisation ACME", "organisation BLUE", "instance ", "role TRIAL", "user TRIAL1"} {
			scope, owner, _ := strings.Cut(whose, " ")
			if err := setTimeout(scope, owner)(t.Context(), api); err == nil {
				allowed = append(allowed, whose)
			} else {
				forbidden(t, err)
			}
		}
		require.Equal(t, tc.allowed, allowed, "%s in %s", tc.level, tc.held)
	}
}

func TestEveryReadIsRefusedWithoutItsRight(t *testing.T) {
	t.Parallel()
	s, ctx, question := sitetest.New(t), t.Context(), client.Question{Method: "UNIT.Read"}
	reads := map[string][]func(*client.Client) error{
		"USER.Read": {
			func(api *client.Client) error { return second(api.Permissions(ctx, "OPER1")) },
			func(api *client.Client) error { return second(api.Explain(ctx, "OPER1", question)) },
			func(api *client.Client) error { return second(api.Report(ctx, client.AppDormantAccounts)) },
		},
		"USER.Search": {
			func(api *client.Client) error { return second(api.WhoCan(ctx, question)) },
			func(api *client.Client) error { return second(api.Report(ctx, client.AppAccessReview)) },
		},
		"ROLE.Read": {
			func(api *client.Client) error { return second(api.RoleRights(ctx, "ADMIN")) },
			func(api *client.Client) error { return second(api.Catalog(ctx)) },
			func(api *client.Client) error { return second(api.Explain(ctx, "OPER1", question)) },
		},
		"PREFERENCE.Search": {func(api *client.Client) error { return second(api.Preferences(ctx, client.Search{})) }},
		"PREFERENCE.Read":   {func(api *client.Client) error { return second(api.Winners(ctx, "OPER1", "")) }},
		"SESSION.Search":    {func(api *client.Client) error { return second(api.Sessions(ctx, client.Search{})) }},
		"AUDIT.Search": {
			func(api *client.Client) error { return second(api.Audit(ctx, client.AuditFilter{})) },
			func(api *client.Client) error { return second(api.Report(ctx, client.AppFailedLogins)) },
			func(api *client.Client) error { return second(api.Report(ctx, client.AppAccessReview)) },
		},
	}
	for class, code := range map[string]string{"USER": "OPER1", "ROLE": "ADMIN", "LABORATORY": "PER", "ORGANISATION": "ACME", "APPLICATION": "UNITS"} {
		reads[class+".Search"] = append(
			reads[class+".Search"],
			func(api *client.Client) error { return second(api.Search(ctx, class, client.Search{})) },
		)
		reads[class+".Read"] = append(reads[class+".Read"],
			func(api *client.Client) error { return second(api.Record(ctx, class, code)) },
			func(api *client.Client) error { return second(api.History(ctx, class, code)) })
	}
	admin := s.As("ADMIN1", "PER")
	for method, calls := range reads {
		without := holding(s, "*", fmt.Sprintf(`"*" = "full", %q = "none"`, method), everyAttribute)
		for _, call := range calls {
			require.Contains(t, forbidden(t, call(without)), method)
			require.NoError(t, call(admin), method)
		}
	}
}

func TestTheLastAdministratorCannotBeRemoved(t *testing.T) {
	t.Parallel()
	ways := map[string]act{
		"suspending them":     run("USER", "ADMIN1", "Suspend", client.Arguments{}),
		"revoking the role":   revoke("ADMIN1", "*", "ADMIN"),
		"suspending the role": run("ROLE", "ADMIN", "Suspend", client.Arguments{}),
		"a dry run of that":   run("ROLE", "ADMIN", "Suspend", client.Arguments{DryRun: true}),
		"dropping ROLE.Update": setRights(
			"ADMIN",
			client.RoleRights{Methods: map[string]string{"*": "full", "ROLE.Update": "none"}},
		),
		"dropping USER.Update": setRights(
			"ADMIN",
			client.RoleRights{Methods: map[string]string{"*": "full", "USER.*": "none"}},
		),
		"dropping attributes":  setRights("ADMIN", client.RoleRights{Attributes: map[string]string{"*": "read"}}),
		"dropping Roles":       setRights("ADMIN", client.RoleRights{Applications: []string{"UNITS"}}),
		"closing the last lab": update("LABORATORY", "PER", values{"available_for_login": "no"}),
		"cutting sessions short": func(ctx context.Context, api *client.Client) error {
			return api.SetPreference(
				ctx,
				client.PreferenceChange{PreferenceKey: timeoutOf("instance", ""), Value: "0.01"},
			)
		},
		"suspending the permission": func(ctx context.Context, api *client.Client) error {
			return api.SetPermission(ctx, "ADMIN1", "*", "ADMIN", client.PermissionState{Suspended: true})
		},
	}
	s := sitetest.New(
		t,
		perthAdmin,
		`laboratories = [{ code = "ADL", available_for_login = false }, { code = "AKL", available_for_login = false }]
		users = [{ code = "LEFT1", permissions = [{ role = "ADMIN", laboratory = "*" }] }]`,
	)
	admin, before := s.As("ADMIN1", "PER"), s.Exported()
	for name, way := range ways {
		t.Log(name)
		sitetest.Refused(t, way(t.Context(), admin), http.StatusConflict, client.CodeLastAdministrator)
	}
	require.ErrorContains(
		t,
		update("APPLICATION", "ROLES", values{"kind": "program"})(t.Context(), admin),
		"only be renamed",
	)
	require.Equal(t, before, s.Exported())

	require.NoError(t, create("USER", values{"code": "HEIR1", "name": "Sample"})(t.Context(), admin))
	require.NoError(t, grant("HEIR1", "*", "ADMIN")(t.Context(), admin))
	require.Contains(
		t,
		sitetest.Refused(
			t,
			ways["suspending them"](t.Context(), admin),
			http.StatusConflict,
			client.CodeLastAdministrator,
		),
		"log in",
	)
	require.NoError(
		t,
		admin.SetPassword(t.Context(), "HEIR1", client.NewPassword{Password: "a new password for a sample"}),
	)
	require.NoError(t, ways["suspending them"](t.Context(), admin))
}

func TestTwoAdministratorsCannotRemoveEachOtherAtOnce(t *testing.T) {
	t.Parallel()
	s := sitetest.New(
		t,
		`users = [{ code = "ADMIN2", name = "Sample", permissions = [{ role = "ADMIN", laboratory = "*" }] }]`,
	)
	one, two := s.As("ADMIN1", "PER"), s.Another().As("ADMIN2", "PER")
	outcomes := make(chan error, 2)
	go func() { outcomes <- revoke("ADMIN1", "*", "ADMIN")(t.Context(), one) }()
	go func() { outcomes <- revoke("ADMIN2", "*", "ADMIN")(t.Context(), two) }()
	require.ElementsMatch(
		t,
		[]client.Code{"", client.CodeLastAdministrator},
		[]client.Code{client.CodeOf(<-outcomes), client.CodeOf(<-outcomes)},
	)
}
