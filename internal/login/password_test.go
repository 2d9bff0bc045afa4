package login_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

const chosen = "a quiet heron at dawn"

func TestATemporaryPasswordOpensNothingUntilItIsReplaced(t *testing.T) {
	t.Parallel()
	s := sitetest.New(
		t,
		`preferences = [{ name = "password.minimum.length", value = 20 }, { name = "password.change.enabled", value = false }]`,
	)
	require.NoError(t, s.SetPassword(t.Context(), "OPER1", client.NewPassword{Password: password, Temporary: true}))
	require.Equal(t, client.CodePasswordChangeRequired, try(t, s.Client, "OPER1", password))
	for attempt, want := range map[[2]string]string{
		{"wrong", chosen}: "is wrong", {password, password}: "the same as the old", {password, chosen[:19]}: "at least 20",
	} {
		_, err := s.Client.LoginAndReplace(t.Context(), "OPER1", attempt[0], attempt[1])
		require.ErrorContains(t, err, want)
	}
	replaced, err := s.Client.LoginAndReplace(t.Context(), "OPER1", password, chosen)
	require.NoError(t, err)
	_, err = s.Client.OpenSession(t.Context(), replaced.Ticket, "PER")
	require.NoError(t, err)
	require.Equal(t, client.CodeInvalidCredentials, try(t, s.Client, "OPER1", password))

	_, err = s.Client.LoginAndReplace(t.Context(), "OPER1", chosen, password)
	require.NoError(t, err)
	require.Empty(t, try(t, s.Client, "OPER1", chosen), "a login is no way round the preference")
}

func TestChangingOnesPassword(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `preferences = [{ name = "password.change.enabled", value = false, laboratory = "ADL" }]`)
	here, elsewhere, change := s.As(
		"OPER1",
		"PER",
	), s.As(
		"OPER1",
		"ADL",
	), client.PasswordChange{
		Old: password,
		New: chosen,
	}
	refused(t, elsewhere.ChangePassword(t.Context(), change), http.StatusForbidden, client.CodeForbidden)
	require.ErrorContains(
		t,
		here.ChangePassword(t.Context(), client.PasswordChange{Old: password, New: "passwordpassword"}),
		"too common",
	)
	require.NoError(t, here.ChangePassword(t.Context(), change))
	_, err := elsewhere.Session(t.Context())
	require.ErrorContains(t, err, "your password was changed")
	require.Empty(t, try(t, s.Client, "OPER1", chosen))

	for range 5 {
		require.ErrorContains(t, here.ChangePassword(t.Context(), change), "not your current password")
	}
	refused(
		t,
		here.ChangePassword(t.Context(), client.PasswordChange{Old: chosen, New: password}),
		http.StatusTooManyRequests,
		client.CodeLockedOut,
	)
}

func TestAnEntraUserIsSentToMicrosoftsPage(t *testing.T) {
	t.Parallel()
	s, _ := sitetest.OnEntra(t)
	api := s.As("OPER1", "PER")
	require.ErrorContains(
		t,
		api.ChangePassword(t.Context(), client.PasswordChange{Old: password, New: chosen}),
		"https://myaccount.microsoft.com",
	)
	home, err := api.Home(t.Context())
	require.NoError(t, err)
	require.Equal(t, "https://myaccount.microsoft.com", home.PasswordLink)
}
