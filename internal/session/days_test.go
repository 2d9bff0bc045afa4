package session_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

// The clock starts at 17:00 on 2030-03-04 in Perth, so seven hours of that day are left.
const inPerth = `preferences = [
	{ name = "site.time.zone", value = "Australia/Perth" },
	{ name = "ria.session.timeout", value = 10000 }, { name = "session.lifetime", value = 10000 }]`

const restOfTheDay = 7 * time.Hour

func tryLogin(t *testing.T, s *sitetest.Site, user string) error {
	t.Helper()
	login, err := s.Client.Login(t.Context(), user, sitetest.Password)
	if err != nil {
		return err
	}
	return second(s.Client.OpenSession(t.Context(), login.Ticket, "PER"))
}

func TestAccessEndsWithItsLastDayOnEveryServer(t *testing.T) {
	t.Parallel()
	for name, entry := range map[string]string{
		"user":       `valid_until = 2030-03-04`,
		"permission": `permissions = [{ role = "OPERATOR", laboratory = "PER", valid_until = "2030-03-04" }]`,
		"a gap": `permissions = [{ role = "OPERATOR", laboratory = "PER", valid_until = 2030-03-04 },
			{ role = "STEWARD", laboratory = "*", valid_from = 2030-03-06 }]`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := sitetest.New(t, inPerth)
			other := s.Another()
			before := s.Open("OPER1", "PER").Token
			s.Apply("[[users]]\ncode = 'OPER1'\n" + entry)
			after := s.Open("OPER1", "PER").Token
			unobserved := s.As("OPER1", "PER")

			s.Clock.Advance(restOfTheDay - time.Millisecond)
			for _, token := range []string{before, after} {
				require.True(t, can(t, other.Client.WithToken(token), "UNIT.Read", client.ScopeLab))
				require.InDelta(t, 0.001, state(t, s.Client.WithToken(token)).LifetimeSecondsLeft, 0)
			}
			s.Clock.Advance(time.Millisecond)
			for _, token := range []string{before, after} {
				_, err := other.Client.WithToken(token).Can(t.Context(), "UNIT.Read", client.ScopeLab)
				require.True(t, client.IsLoggedOut(err))
				require.Contains(t, requireOver(t, s.Client.WithToken(token), client.CodeSessionEnded), "last day")
			}
			require.Error(t, tryLogin(t, s, "OPER1"))

			s.Clock.Advance(24 * time.Hour)
			s.Apply(`users = [{ code = "OPER1", valid_until = "", permissions = [
				{ role = "OPERATOR", laboratory = "PER", valid_until = "" }] }]`)
			requireOver(t, unobserved, client.CodeSessionEnded)
			require.Contains(t, s.Trail(audit.SessionEnded)[2].Reason, "it ended at 2030-03-04T16:00:00Z")
			require.NoError(t, tryLogin(t, s, "OPER1"))
		})
	}
}

func TestAccessBeginsWithItsFirstDay(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, inPerth, `users = [{ code = "OPER1", valid_from = 2030-03-05 },
		{ code = "SPLIT1", permissions = [{ role = "OPERATOR", laboratory = "*", valid_from = 2030-03-05 }] }]`)
	s.Clock.Advance(restOfTheDay - time.Millisecond)
	told := sitetest.Refused(t, tryLogin(t, s, "OPER1"), http.StatusForbidden, client.CodeUserSuspended)
	require.Contains(t, told, "first day is 2030-03-05")
	require.Equal(t, client.CodeNoPermission, client.CodeOf(tryLogin(t, s, "SPLIT1")))
	_, err := s.Client.Login(t.Context(), "OPER1", "a wrong password")
	require.Equal(t, client.CodeInvalidCredentials, client.CodeOf(err), "only the right person learns of the days")
	s.Clock.Advance(time.Millisecond)
	require.NoError(t, tryLogin(t, s, "OPER1"))
	require.NoError(t, tryLogin(t, s, "SPLIT1"))
}

func TestASessionThatKeepsAnotherRoleIsToldButCannotAdminister(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, inPerth, `users = [{ code = "OPER1", permissions = [
		{ role = "OPERATOR", laboratory = "PER" }, { role = "ADMIN", laboratory = "*", valid_until = 2030-03-04 }] }]`)
	api := s.As("OPER1", "PER")
	s.Clock.Advance(restOfTheDay - time.Millisecond)
	require.False(t, state(t, api).RightsChanged)
	require.True(t, can(t, api, "USER.Update", client.ScopeAny))

	s.Clock.Advance(time.Millisecond)
	require.True(t, state(t, api).RightsChanged)
	require.False(t, can(t, api, "USER.Update", client.ScopeAny))
	err := api.SetPermission(t.Context(), "OPER1", "*", "ADMIN", client.PermissionState{ValidUntil: new("")})
	sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
	require.False(t, can(t, s.As("OPER1", "PER"), "UNIT.Delete", client.ScopeLab))
}

func TestAChangeThatLeavesOnlyDaysToComeEndsTheSession(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `users = [{ code = "OPER1", permissions = [
		{ role = "OPERATOR", laboratory = "PER" }, { role = "STEWARD", laboratory = "PER", valid_from = 2031-01-01 }] }]`)
	api := s.As("OPER1", "PER")
	s.Apply(`roles = [{ code = "OPERATOR", suspended = true }]`)
	requireOver(t, api, client.CodeSessionEnded)
}

func TestAChangeOfZoneMovesTheEndOfTheDay(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, inPerth, `users = [{ code = "OPER1", valid_until = 2030-03-04 }]`)
	api := s.As("OPER1", "PER")
	s.Another().Apply(`preferences = [{ name = "site.time.zone", value = "Pacific/Auckland" }]`)
	require.InDelta(t, (2 * time.Hour).Seconds(), state(t, api).LifetimeSecondsLeft, 0)
	s.Clock.Advance(2 * time.Hour)
	require.Error(t, tryLogin(t, s, "OPER1"))
}

func TestALapsedRoleBringsNoPreference(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `preferences = [{ name = "ria.session.timeout", value = 600, role = "STEWARD" }]
		users = [{ code = "OPER1", permissions = [
			{ role = "OPERATOR", laboratory = "PER" }, { role = "STEWARD", laboratory = "PER", valid_until = 2030-03-04 }] }]`)
	s.Clock.Advance(15*time.Hour - time.Minute)
	overnight := s.As("OPER1", "PER")
	require.InDelta(t, 600*60, state(t, overnight).IdleTimeoutSeconds, 0)
	s.Clock.Advance(time.Minute)
	require.NoError(t, s.Server.SweepOnce(t.Context()))
	require.InDelta(t, 15*60, state(t, overnight).IdleTimeoutSeconds, 0)
	require.True(t, state(t, overnight).RightsChanged)
	require.InDelta(t, 15*60, s.Open("OPER1", "PER").IdleTimeoutSeconds, 0)
}

func TestHomeWarnsAWeekAhead(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `users = [{ code = "OPER1", valid_until = 2030-03-12, permissions = [
		{ role = "OPERATOR", laboratory = "PER", valid_until = 2030-03-11 },
		{ role = "STEWARD", laboratory = "ADL", valid_until = 2030-03-05 }] }]`)
	warning := func() string {
		home, err := s.As("OPER1", "PER").Home(t.Context())
		require.NoError(t, err)
		return home.EndingsWarning()
	}
	require.Equal(t, "The last day of your role OPERATOR is 2030-03-11. Your administrator can extend it.", warning())
	s.Clock.Advance(24 * time.Hour)
	require.Contains(t, warning(), "is 2030-03-11, and of your account is 2030-03-12.")
}
