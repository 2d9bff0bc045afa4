package admin_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestTheViewerIsHeldToTheSessionsScope(t *testing.T) {
	t.Parallel()
	s, ctx := sitetest.New(t), t.Context()
	for _, made := range [][3]string{{"PER", "lab", "PERTHS"}, {"ADL", "lab", "ADELAIDES"}, {"ADL", "org", "SHARED"}, {"AKL", "org", "BLUES"}} {
		_, err := s.As("ADMIN1", made[0]).Create(ctx, "CLIENT", client.NewRecord{
			Scope: client.Scope(made[1]),
			Attributes: values{
				"code":         client.Value(made[2]),
				"name":         "Named " + client.Value(made[2]),
				"credit_limit": "7777",
			},
		})
		require.NoError(t, err)
	}
	s.Apply(`users = [{ code = "FAR1", name = "x", permissions = [{ role = "OPERATOR", laboratory = "AKL" }] }]`)
	for _, code := range []string{"OPER1", "FAR1", "hunter2"} {
		require.Error(t, second(s.Client.Login(ctx, code, "wrong")))
	}
	view := func(api *client.Client, filter client.AuditFilter) (text string) {
		page, err := api.Audit(ctx, filter)
		require.NoError(t, err)
		for _, e := range page.Entries {
			text += fmt.Sprintln(e.Event, e.User, e.Laboratory, e.Subject, e.Changes, e.Withheld)
		}
		return text
	}
	const attributes = everyAttribute + `, "CLIENT.credit_limit" = "none"`
	perth := holding(s, "PER", `"*" = "full"`, attributes)
	require.Equal(
		t,
		"created ADMIN1 ADL CLIENT SHARED [{code  SHARED} {name  Named SHARED}] false\ncreated ADMIN1 PER CLIENT PERTHS [{code  PERTHS} {name  Named PERTHS}] false\n",
		view(perth, client.AuditFilter{Event: "created", User: "ADMIN1"}),
	)
	require.Equal(t, "login_failed OPER1   [] false\n", view(perth, client.AuditFilter{Event: "login_failed"}))
	require.Empty(t, view(perth, client.AuditFilter{Laboratory: "AKL"}))
	require.NoError(t, grant("FAR1", "PER", "STEWARD")(ctx, s.As("ADMIN1", "AKL")))
	inPerth := s.As("ADMIN1", "PER")
	require.NoError(
		t,
		errors.Join(grant("OPER1", "AKL", "STEWARD")(ctx, inPerth), setTimeout("laboratory", "AKL")(ctx, inPerth)),
	)
	require.Equal(
		t,
		"changed ADMIN1 AKL USER FAR1 [{permissions  STEWARD in PER}] false\n",
		view(perth, client.AuditFilter{Event: "changed"}),
	)
	require.Empty(t, view(perth, client.AuditFilter{Query: "PREFERENCE"}))

	everywhere := holding(s, "*", `"*" = "full"`, attributes)
	all := view(everywhere, client.AuditFilter{})
	require.Contains(t, all, "created ADMIN1 AKL CLIENT [] true")
	require.Contains(t, all, "login_failed FAR1")
	for _, secret := range []string{"BLUES", "ADELAIDES", "7777", "HUNTER2"} {
		require.NotContains(t, all, secret)
		require.Empty(t, view(everywhere, client.AuditFilter{Query: secret}))
	}
	for _, lacking := range []string{"AUDIT.Read", "CLIENT.Read"} {
		require.NotContains(
			t,
			view(holding(s, "*", fmt.Sprintf(`"*" = "full", %q = "none"`, lacking), attributes), client.AuditFilter{}),
			"Named",
		)
	}
}

func TestTheViewerFiltersAndPages(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	start := s.Clock.Now()
	for range 4 {
		s.As("OPER1", "PER")
		s.Clock.Advance(time.Minute)
	}
	api, filter := s.As("ADMIN1", "PER"), client.AuditFilter{User: "oper1", From: start.Add(time.Minute), Limit: 2}
	page, err := api.Audit(t.Context(), filter)
	require.NoError(t, err)
	require.True(t, page.More)
	filter.Before = page.Entries[1].Sequence
	page, err = api.Audit(t.Context(), filter)
	require.NoError(t, err)
	require.False(t, page.More)
	require.Len(t, page.Entries, 1)
	require.Equal(t, start.Add(time.Minute), page.Entries[0].Time)
	require.ErrorContains(
		t,
		second(api.Audit(t.Context(), client.AuditFilter{Event: "logon"})),
		"The events are login ",
	)
}

func TestTheAssessorsReports(t *testing.T) {
	t.Parallel()
	s := sitetest.New(
		t,
		perthAdmin,
		`users = [{ code = "FAR1", name = "Far", permissions = [{ role = "OPERATOR", laboratory = "AKL" }] }]`,
	)
	s.As("OPER1", "PER")
	s.Clock.Advance(time.Hour)
	s.As("ADMIN1", "PER")
	s.Clock.Advance(90*24*time.Hour - time.Minute)
	require.Error(t, second(s.Client.Login(t.Context(), "SPLIT1", "wrong")))
	rows := func(api *client.Client, code string) string {
		report, err := api.Report(t.Context(), code)
		require.NoError(t, err)
		return fmt.Sprint(report.Rows)
	}
	perth := s.As("PERTH1", "PER")
	require.Equal(
		t,
		"[[OPER1 Sample Operator 2030-03-04T09:00:00Z 90 days OPERATOR in PER] [SPLIT1 Sample Steward  never logged in STEWARD in *, OPERATOR in PER]]",
		rows(perth, client.AppDormantAccounts),
	)
	require.Equal(t, "[[2030-06-02T09:59:00Z SPLIT1  127.0.0.1 wrong password]]", rows(perth, client.AppFailedLogins))
	review := rows(perth, client.AppAccessReview)
	require.Contains(
		t,
		review,
		"[LEFT1 Sample Leaver PER OPERATOR user suspended ] [OPER1 Sample Operator PER OPERATOR live 2030-03-04T09:00:00Z]",
	)
	require.NotContains(t, review, "FAR1")
	require.Contains(t, rows(s.As("ADMIN1", "PER"), client.AppAccessReview), "[FAR1 Far AKL OPERATOR live ]")
}
