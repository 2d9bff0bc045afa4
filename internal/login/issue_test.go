package login_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	logins "github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

func TestAnIssuedPasswordIsRandomAndExpires(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `preferences = [{ name = "password.minimum.length", value = 21 }]`)
	ctx := t.Context()
	issued, err := s.IssuePasswords(ctx, []string{"OPER1", "SPLIT1", "oper1"}, 2)
	require.NoError(t, err)
	require.Len(t, issued.Passwords, 2)
	late := issued.Passwords[0].Password
	prompt := issued.Passwords[1].Password
	require.NotEqual(t, late, prompt)
	require.Equal(t, client.CodeInvalidCredentials, try(t, s.Client, "OPER1", password))

	s.Clock.Advance(48*time.Hour - time.Second)
	require.Equal(t, client.CodePasswordChangeRequired, try(t, s.Client, "OPER1", late))
	_, err = s.Client.LoginAndReplace(ctx, "SPLIT1", prompt, chosen)
	require.NoError(t, err)

	s.Clock.Advance(time.Second)
	require.Empty(t, try(t, s.Client, "SPLIT1", chosen))
	require.Equal(t, client.CodeInvalidCredentials, try(t, s.Client, "OPER1", prompt))
	_, err = s.Client.LoginAndReplace(ctx, "OPER1", late, chosen)
	refused(t, err, http.StatusUnauthorized, client.CodePasswordExpired)
	failures := s.Trail(audit.LoginFailed)
	require.Equal(t, "the temporary password has expired", failures[len(failures)-1].Reason)
	require.Equal(t, client.CodeInvalidCredentials, try(t, s.Client, "OPER1", chosen))

	require.NoError(t, s.SetPassword(ctx, "OPER1", client.NewPassword{Password: chosen}))
	require.Empty(t, try(t, s.Client, "OPER1", chosen))
}

func TestAnIssueToAllSparesThoseWhoChangedWhileItHashed(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `users = [{ code = "ZED1", name = "Sample" }]`)
	ctx := t.Context()
	s.SQL(`DELETE FROM passwords`)
	issue, err := store.Result(ctx, s.DB.Read, func(tx *store.Tx) (*logins.Issue, error) {
		return logins.PlanIssue(tx, identity.Local, nil, 1)
	})
	require.NoError(t, err)
	issue.Limit(3)
	require.NoError(t, issue.Generate(ctx))
	require.NoError(t, s.SetPassword(ctx, "OPER1", client.NewPassword{Password: chosen}))
	_, err = s.UpdateUser(ctx, site.UserEntry{Code: "SPLIT1", Suspended: new(true)})
	require.NoError(t, err)

	issued, err := store.Result(ctx, s.DB.Write, func(tx *store.Tx) (client.IssuedPasswords, error) {
		return issue.Store(tx, audit.Actor{Origin: "tester"})
	})
	require.NoError(t, err)
	require.Len(t, issued.Passwords, 1)
	require.Equal(t, "ADMIN1", issued.Passwords[0].Code)
	require.Equal(t, 1, issued.Remaining)
	require.Empty(t, try(t, s.Client, "OPER1", chosen))
}
