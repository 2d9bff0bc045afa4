package admin_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func issueTo(users ...string) client.PasswordIssue { return client.PasswordIssue{Users: users} }

func TestIssuingPasswordsTakesTheRightToSetThem(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, perthAdmin)
	ctx := t.Context()
	const methods, attributes = `"USER.*" = "full"`, `"USER.*" = "read-write"`
	for _, api := range []*client.Client{
		s.As("PERTH1", "PER"),
		holding(s, "*", methods+`, "USER.Update" = "none"`, attributes),
		holding(s, "*", methods, attributes+`, "USER.password" = "read"`),
	} {
		forbidden(t, second(api.IssuePasswords(ctx, issueTo("OPER1"))))
		forbidden(t, second(api.IssuePasswords(ctx, issueTo("NOBODY"))))
		forbidden(t, second(api.IssuePasswords(ctx, issueTo())))
	}

	least := holding(s, "*", `"USER.Update" = "full"`, `"USER.password" = "read-write"`)
	require.Contains(t, forbidden(t, second(least.IssuePasswords(ctx, issueTo()))), "USER.Search")
	issued, err := least.IssuePasswords(ctx, issueTo("oper1"))
	require.NoError(t, err)
	require.Equal(t, "OPER1", issued.Passwords[0].Code)
	require.Empty(t, issued.Passwords[0].Name)

	s.Apply(`roles = [{ code = "TRIAL", methods = {} }]`)
	require.Contains(t, forbidden(t, second(least.IssuePasswords(ctx, issueTo("OPER1")))), "no longer allow")
}

func TestPasswordsAreIssuedToLiveUsersWhoHaveNone(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	ctx := t.Context()
	s.SQL(`DELETE FROM passwords WHERE user_code IN ('SPLIT1', 'LEFT1')`)
	admin := s.As("ADMIN1", "PER")

	issued, err := admin.IssuePasswords(ctx, issueTo())
	require.NoError(t, err)
	require.Len(t, issued.Passwords, 1)
	require.Equal(t, "Sample Steward", issued.Passwords[0].Name)
	require.WithinDuration(t, s.Clock.Now().Add(7*24*time.Hour), issued.Expires, 0)
	require.NotContains(t, s.Dump()+s.Log(), issued.Passwords[0].Password)
	record, err := admin.Record(ctx, "USER", "SPLIT1")
	require.NoError(t, err)
	require.EqualValues(t, "temporary, until 2030-03-11 09:00 UTC", record.Attributes["password"])

	issued, err = admin.IssuePasswords(ctx, issueTo())
	require.NoError(t, err)
	require.Empty(t, issued.Passwords)
}

func TestARefusedIssueChangesNoPassword(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	admin := s.As("ADMIN1", "PER")
	for want, issue := range map[string]client.PasswordIssue{
		`no user "NOBODY"`:     issueTo("OPER1", "nobody"),
		"end this session":     issueTo("OPER1", " admin1"),
		"from 1 to 90 days":    {Users: []string{"OPER1"}, Days: 91},
		"number in that range": {Users: []string{"OPER1"}, Days: -1},
	} {
		require.ErrorContains(t, second(admin.IssuePasswords(t.Context(), issue)), want)
	}
	mend := s.BreakAudit()
	require.Error(t, second(admin.IssuePasswords(t.Context(), issueTo("OPER1"))))
	mend()
	s.Open("OPER1", "PER")
}

func TestAnEntraSiteSaysWhyItIssuesNoPasswords(t *testing.T) {
	t.Parallel()
	s, _ := sitetest.OnEntra(t)
	s.Apply(`users = [{ code = "ADMIN1", upn = "admin1@acme.example" }]`)
	admin := s.As("ADMIN1", "PER")
	_, err := admin.IssuePasswords(t.Context(), issueTo())
	why := sitetest.Refused(t, err, http.StatusUnprocessableEntity, client.CodeInvalidRequest)
	require.Contains(t, why, "signs in with Entra ID")
	class, err := admin.Class(t.Context(), "USER")
	require.NoError(t, err)
	require.Equal(t, why, class.Actions[len(class.Actions)-1].Refusal)
	require.NotContains(t, class.States, client.Named{Code: client.StateNoPassword, Name: "No password"})
}
