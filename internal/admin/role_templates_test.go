package admin_test

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/site/starter"
)

// newStarterSite is a site as init makes it, with a user named after each starter role, and a NEWCOMER.
func newStarterSite(t *testing.T) *sitetest.Site {
	t.Helper()
	s := sitetest.With(t, local.New())
	require.NoError(t, s.Init(t.Context(), console.NewSite{
		Organisation:  client.Named{Code: "ACME", Name: "Acme"},
		Laboratory:    client.Named{Code: "PER", Name: "Perth"},
		Administrator: client.Named{Code: "ROOT1", Name: "Sample"},
		Password:      sitetest.Password,
		StarterRoles:  true,
	}))
	users := `{ code = "NEWCOMER", name = "Sample" }`
	for _, code := range starter.Codes() {
		users += fmt.Sprintf(
			`, { code = %q, name = "Sample", permissions = [{ role = %[1]q, laboratory = "PER" }] }`,
			code,
		)
	}
	s.Apply("users = [" + users + "]")
	return s
}

func TestEachStarterRoleDoesItsJobAndNoOther(t *testing.T) {
	t.Parallel()
	s, ctx := newStarterSite(t), t.Context()
	result := func(code string) values { return values{"code": client.Value(code), "name": "Gold", "value": "1.5"} }
	for _, role := range starter.Codes() {
		require.NoError(t, create("RESULT", result("OLD"+role))(ctx, s.As("OPERATOR", "PER")))
		require.NoError(t, create("RESULT", result("WRONG"+role))(ctx, s.As("OPERATOR", "PER")))
		other := s.Open("ROOT1", "PER")
		logins := s.Trail(audit.Login)
		session := strings.TrimPrefix(logins[len(logins)-1].Subject, "SESSION ")
		endSession := func(ctx context.Context, api *client.Client) error { return api.EndSession(ctx, session) }
		api := s.As(role, "PER")
		for i, job := range []struct {
			by string
			do act
		}{
			{"OPERATOR MANAGER LAB_ADMIN", create("RESULT", result("NEW"+role))},
			{"OPERATOR MANAGER LAB_ADMIN", update("RESULT", "OLD"+role, values{"value": "2"})},
			{"MANAGER", run("RESULT", "OLD"+role, "Validate", client.Arguments{})},
			{"MANAGER", remove("RESULT", "WRONG"+role)},
			{"MANAGER", create("UNIT", values{"code": "PPM", "name": "Parts per million"})},
			{"LAB_ADMIN", grant("NEWCOMER", "PER", "OPERATOR")},
			{"LAB_ADMIN", revoke("NEWCOMER", "PER", "OPERATOR")},
			{"LAB_ADMIN", setTimeout("laboratory", "PER")},
			{"LAB_ADMIN", endSession},
			{"", grant(role, "PER", "MANAGER")},
			{"", grant(role, "PER", "AUDITOR")},
			{"", grant(role, "*", "OPERATOR")},
			{"", setTimeout("organisation", "ACME")},
			{"", setRights(role, client.RoleRights{Methods: map[string]string{"*": "full"}})},
			{"", fromTemplate("MANAGER", values{"code": "MINE"})},
		} {
			err := job.do(ctx, api)
			if slices.Contains(strings.Fields(job.by), role) {
				require.NoError(t, err, "%s, job %d", role, i)
			} else {
				require.Equal(t, client.CodeForbidden, client.CodeOf(err), "%s, job %d", role, i)
			}
		}
		_, err := s.Client.WithToken(other.Token).Session(ctx)
		require.Equal(t, role == "LAB_ADMIN", err != nil)

		trail, _ := api.Audit(ctx, client.AuditFilter{Query: "RESULT OLD" + role})
		showsValues := slices.ContainsFunc(trail.Entries, func(e client.AuditEntry) bool { return len(e.Changes) > 0 })
		require.Equal(t, role == "AUDITOR", showsValues, role)
	}
	auditor, err := s.Access(ctx, "AUDITOR", "PER", "")
	require.NoError(t, err)
	for method := range auditor.Methods {
		require.Regexp(t, `\.(Read|Search)$`, method)
	}
}

// useApplication makes the call with which an application fills its screen.
func useApplication(ctx context.Context, api *client.Client, app client.Application) error {
	question := client.Question{Method: "RESULT.Validate"}
	switch {
	case app.Kind == client.KindRecords:
		return second(api.Search(ctx, app.Class, client.Search{Sort: "code"}))
	case app.Kind == client.KindReport:
		return second(api.Report(ctx, app.Code))
	case app.Code == client.AppMyAccess:
		return second(api.Access(ctx))
	case app.Code == client.AppPreferences:
		return second(api.Preferences(ctx, client.Search{}))
	case app.Code == client.AppSessions:
		return second(api.Sessions(ctx, client.Search{}))
	case app.Code == client.AppAuditTrail:
		return second(api.Audit(ctx, client.AuditFilter{}))
	case app.Code == client.AppExplainAccess:
		return second(api.Explain(ctx, "NEWCOMER", question))
	case app.Code == client.AppWhoCan:
		return second(api.WhoCan(ctx, question))
	default:
		return fmt.Errorf("say here how %s is used", app.Code)
	}
}

func TestEveryApplicationWorksForItsStarterRolesAndWithItsOffer(t *testing.T) {
	t.Parallel()
	s, ctx := newStarterSite(t), t.Context()
	useAll := func(user string) {
		api := s.As(user, "PER")
		applications, err := api.Applications(ctx)
		require.NoError(t, err)
		require.NotEmpty(t, applications)
		for _, app := range applications {
			require.NoError(t, useApplication(ctx, api, app), "%s in %s", user, app.Code)
		}
	}
	for _, role := range starter.Codes() {
		useAll(role)
	}
	root := s.As("ROOT1", "PER")
	catalog, err := root.Catalog(ctx)
	require.NoError(t, err)
	for code, offer := range catalog.Offers {
		rights := client.RoleRights{
			Applications: []string{code},
			Methods:      offer.View.Methods,
			Attributes:   offer.View.Attributes,
		}
		require.NoError(t, setRights("AUDITOR", rights)(ctx, root))
		useAll("AUDITOR")
	}
}

func fromTemplate(template string, attributes values) act {
	arguments := client.Arguments{Template: template, Attributes: attributes}
	return run("ROLE", client.NoRecord, client.ActionCreateFromTemplate, arguments)
}

func TestATemplateTakesTheRightsOfMakingTheRoleByHand(t *testing.T) {
	t.Parallel()
	s, ctx := sitetest.New(t, perthAdmin), t.Context()
	add := fromTemplate("manager", nil)
	for _, method := range []string{"ROLE.Create", "ROLE.Update"} {
		api := holding(s, "*", fmt.Sprintf(`"*" = "full", %q = "none"`, method), everyAttribute)
		require.Contains(t, forbidden(t, add(ctx, api)), method)
	}
	for _, name := range []string{"code", "name", "applications", "methods", "attributes"} {
		api := holding(s, "*", `"*" = "full"`, everyAttribute+`, "ROLE.`+name+`" = "read"`)
		require.Contains(t, forbidden(t, add(ctx, api)), "changing ROLE."+name)
	}
	require.Contains(t, forbidden(t, add(ctx, s.As("PERTH1", "PER"))), "every laboratory (*)")

	admin, before := s.As("ADMIN1", "PER"), s.Exported()
	sitetest.Refused(
		t,
		fromTemplate("", values{"code": "operator"})(ctx, admin),
		http.StatusConflict,
		client.CodeCodeInUse,
	)
	require.ErrorContains(t, fromTemplate("CHEF", nil)(ctx, admin), "Use one of OPERATOR, MANAGER")
	require.ErrorContains(t, fromTemplate("OPERATOR", values{"code": "A B"})(ctx, admin), "cannot be a code")
	require.Equal(t, before, s.Exported())

	require.NoError(t, add(ctx, admin))
	trail := s.Trail()
	require.Equal(t, "ROLE MANAGER", trail[len(trail)-1].Subject)
	require.NoError(t, fromTemplate("OPERATOR", values{"code": "bench", "name": "Bench"})(ctx, admin))
	rights, err := admin.RoleRights(ctx, "BENCH")
	require.NoError(t, err)
	require.Contains(t, rights.Applications, "RESULTS")
}

func TestAdviceHidesWhatADirectReadHides(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	s := sitetest.New(t, `
		applications = [{ code = "LEDGER", name = "Ledger", kind = "records", class = "CLIENT" }]
		roles = [
			{ code = "BROKEN", name = "x", applications = ["LEDGER"], methods = { "UNIT.Search" = "full" } },
			{ code = "READER", name = "x", methods = { "ROLE.Read" = "full" }, attributes = { "ROLE.*" = "read" } }]
		users = [{ code = "READER1", name = "Sample", permissions = [{ role = "READER", laboratory = "PER" }] }]`)
	for user, want := range map[string]int{"ADMIN1": 2, "READER1": 1} {
		api := s.As(user, "PER")
		rights, err := api.RoleRights(ctx, "BROKEN")
		require.NoError(t, err)
		require.Len(t, rights.Warnings, want)
		catalog, err := api.Catalog(ctx)
		require.NoError(t, err)
		require.Equal(t, user == "ADMIN1", slices.Contains(slices.Collect(maps.Keys(catalog.Offers)), "LEDGER"))
	}
	for _, list := range []string{"applications", "methods", "attributes"} {
		api := holding(s, "*", `"*" = "full"`, everyAttribute+`, "ROLE.`+list+`" = "none"`)
		rights, err := api.RoleRights(ctx, "BROKEN")
		require.NoError(t, err)
		require.Empty(t, rights.Warnings, list)
		impact, err := api.PreviewRoleRights(ctx, "BROKEN", rights)
		require.NoError(t, err)
		require.Empty(t, impact.Warnings, list)
	}
}
