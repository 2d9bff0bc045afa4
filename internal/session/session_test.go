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

const (
	changeOn       = `preferences = [{ name = "change.credentials.enabled", value = true }]`
	suspendOper1   = `users = [{ code = "OPER1", suspended = true }]`
	reinstateOper1 = `users = [{ code = "OPER1", suspended = false }]`
)

var refused = sitetest.Refused

func can(t *testing.T, api *client.Client, method string, scope client.Scope) bool {
	t.Helper()
	allowed, err := api.Can(t.Context(), method, scope)
	require.NoError(t, err)
	return allowed
}

func state(t *testing.T, api *client.Client) client.Session {
	t.Helper()
	state, err := api.Session(t.Context())
	require.NoError(t, err)
	return state
}

func requireOver(t *testing.T, api *client.Client, code client.Code) string {
	t.Helper()
	_, err := api.Activity(t.Context())
	return refused(t, err, http.StatusUnauthorized, code)
}

func TestCanFollowsTheOverlay(t *testing.T) {
	s := sitetest.New(t)
	oper, split := s.As("OPER1", "PER"), s.As("SPLIT1", "PER")
	require.True(t, can(t, oper, "UNIT.Update", client.ScopeLab))
	require.True(t, can(t, oper, "unit.update", client.ScopeLab))
	require.False(t, can(t, oper, "UNIT.Update", client.ScopeOrg), "the role in another laboratory does not count")
	require.False(t, can(t, oper, "UNIT.Update", client.ScopeAny))
	require.False(t, can(t, oper, "UNIT.Delete", client.ScopeLab))
	require.False(t, can(t, oper, "RESULT.Validate", client.ScopeLab))
	require.True(t, can(t, split, "UNIT.Update", client.ScopeAny))

	admin := s.As("ADMIN1", "PER")
	for _, unknown := range []string{"UNIT.Explode", "UNIT.*", "*", "UNIT"} {
		require.False(t, can(t, admin, unknown, client.ScopeLab), unknown)
	}
	_, err := admin.Can(t.Context(), "UNIT.Read", "everywhere")
	refused(t, err, http.StatusUnprocessableEntity, client.CodeInvalidRequest)
}

func TestApplicationsAndMyAccess(t *testing.T) {
	s := sitetest.New(t)
	applications, err := s.As("OPER1", "ADL").Applications(t.Context())
	require.NoError(t, err)
	require.Equal(t, []client.Application{
		{
			Code:  "SOP",
			Name:  "Procedures",
			Group: "General",
			Kind:  client.KindLink,
			URL:   "https://docs.acme.example/sop",
		},
	}, applications)

	_, err = s.As("OPER1", "ADL").Access(t.Context())
	refused(t, err, http.StatusForbidden, client.CodeForbidden)
	require.Equal(t, "GET /v1/session/access", s.Trail(audit.Denied)[0].Subject)

	access, err := s.As("SPLIT1", "PER").Access(t.Context())
	require.NoError(t, err)
	require.Equal(
		t,
		[]client.Named{{Code: "OPERATOR", Name: "Operator"}, {Code: "STEWARD", Name: "Steward"}},
		access.Roles,
	)
	require.Contains(t, access.Methods, client.Right{Name: "UNIT.Update", Level: "full", GivenBy: []client.Grant{
		{Role: "OPERATOR", Level: "lab-only"}, {Role: "STEWARD", Level: "org-only"},
	}})
	require.Contains(
		t,
		access.Methods,
		client.Right{
			Name:    "UNIT.Delete",
			Level:   "org-only",
			GivenBy: []client.Grant{{Role: "STEWARD", Level: "org-only"}},
		},
	)
}

func TestRightsStayFixedOnEveryServer(t *testing.T) {
	s := sitetest.New(t)
	token := s.Open("OPER1", "PER").Token
	before := s.Client.WithToken(token)
	s.Apply(`roles = [{ code = "STEWARD", methods = {} }]`)
	require.False(t, state(t, before).RightsChanged, "that role is not held in this laboratory")

	s.Apply(`roles = [{ code = "OPERATOR", methods = { "UNIT.Delete" = "full" } }]`)
	for _, api := range []*client.Client{before, s.Another().Client.WithToken(token)} {
		require.True(t, can(t, api, "UNIT.Update", client.ScopeLab))
		require.False(t, can(t, api, "UNIT.Delete", client.ScopeLab))
		require.True(t, state(t, api).RightsChanged)
	}
	after := s.As("OPER1", "PER")
	require.False(t, can(t, after, "UNIT.Update", client.ScopeLab))
	require.True(t, can(t, after, "UNIT.Delete", client.ScopeLab))
	require.False(t, state(t, after).RightsChanged)
}

func TestAdministrationNeedsTheRightThenAndNow(t *testing.T) {
	s := sitetest.New(t)
	demoted, promoted := s.As("ADMIN1", "PER"), s.As("OPER1", "PER")
	require.True(t, can(t, demoted, "USER.Update", client.ScopeAny))
	s.Apply(`users = [
		{ code = "ADMIN1", permissions = [{ role = "OPERATOR", laboratory = "*" }] },
		{ code = "OPER1", permissions = [{ role = "ADMIN", laboratory = "*" }] },
	]`)
	for _, method := range []string{"USER.Update", "user.update", "ROLE.Create", "SESSION.Delete", "PREFERENCE.Update"} {
		require.False(t, can(t, demoted, method, client.ScopeAny), method)
		require.False(t, can(t, promoted, method, client.ScopeAny), method)
	}
	require.True(t, can(t, demoted, "USER.Read", client.ScopeAny))
	require.True(t, can(t, demoted, "CLIENT.Delete", client.ScopeAny))
}

func TestASessionEndsAtOnceAndForGood(t *testing.T) {
	for name, tc := range map[string]struct{ change, undo, told string }{
		"user suspended": {suspendOper1, reinstateOper1, "suspended"},
		"role suspended": {
			`roles = [{ code = "OPERATOR", suspended = true }]`, `roles = [{ code = "OPERATOR", suspended = false }]`, "no longer have a permission",
		},
		"permission suspended": {
			`users = [{ code = "OPER1", permissions = [{ role = "OPERATOR", laboratory = "PER", suspended = true }] }]`,
			`users = [{ code = "OPER1", permissions = [{ role = "OPERATOR", laboratory = "PER", suspended = false }] }]`, "no longer have a permission",
		},
		"permission moved": {
			`users = [{ code = "OPER1", permissions = [{ role = "OPERATOR", laboratory = "ADL" }] }]`, sitetest.Standard, "Log in to another",
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := sitetest.New(t)
			oper, bystander := s.As("OPER1", "PER"), s.As("ADMIN1", "PER")
			s.Apply(tc.change)
			require.Len(t, s.Trail(audit.SessionEnded), 1)
			s.Apply(tc.undo)
			require.Contains(t, requireOver(t, oper, client.CodeSessionEnded), tc.told)
			require.True(t, can(t, bystander, "UNIT.Read", client.ScopeLab))
		})
	}
}

func TestASuspensionCountsHoweverItWasStored(t *testing.T) {
	for _, table := range []string{"users", "roles", "permissions"} {
		s := sitetest.New(t)
		oper := s.As("OPER1", "PER")
		s.SQL(`UPDATE ` + table + ` SET suspended = TRUE`)
		requireOver(t, oper, client.CodeSessionEnded)
	}
}

func TestAMovedLaboratoryOrNewPasswordEndsSessions(t *testing.T) {
	s := sitetest.New(t)
	moved, reset := s.As("ADMIN1", "ADL"), s.As("OPER1", "PER")
	s.Apply(`laboratories = [{ code = "ADL", organisation = "BLUE" }]`)
	require.Contains(t, requireOver(t, moved, client.CodeSessionEnded), "another organisation")
	require.NoError(t, s.SetPassword(t.Context(), "oper1", client.NewPassword{Password: "a brand new passphrase"}))
	require.Contains(t, requireOver(t, reset, client.CodeSessionEnded), "password was changed")
}

func TestAnUnavailableLaboratoryStopsOnlyNewLogins(t *testing.T) {
	s := sitetest.New(t)
	oper := s.As("OPER1", "PER")
	s.Apply(`laboratories = [{ code = "PER", available_for_login = false }]`)
	require.True(t, can(t, oper, "UNIT.Read", client.ScopeLab))
	require.False(t, state(t, oper).RightsChanged)
}

func TestEachSessionEndsOnItsOwn(t *testing.T) {
	s := sitetest.New(t)
	first, second, third := s.As("OPER1", "PER"), s.As("OPER1", "PER"), s.As("OPER1", "ADL")
	require.NoError(t, first.Logout(t.Context()))
	requireOver(t, first, client.CodeSessionEnded)
	require.Len(t, s.Trail(audit.Logout), 1)

	s.Clock.Advance(10 * time.Minute)
	_, err := third.Activity(t.Context())
	require.NoError(t, err)
	s.Clock.Advance(10 * time.Minute)
	requireOver(t, second, client.CodeSessionTimedOut)
	require.Equal(t, 5*time.Minute, state(t, third).TimeLeft())
}

func TestOnlyActivityPutsOffTheTimeout(t *testing.T) {
	s := sitetest.New(t)
	oper := s.As("OPER1", "PER")
	s.Clock.Advance(15*time.Minute - time.Millisecond)
	require.True(t, can(t, oper, "UNIT.Read", client.ScopeLab))
	_, err := oper.Applications(t.Context())
	require.NoError(t, err)
	require.Equal(t, time.Millisecond, state(t, oper).TimeLeft())

	s.Clock.Advance(time.Millisecond)
	requireOver(t, oper, client.CodeSessionTimedOut)
	s.Clock.Advance(-time.Hour)
	requireOver(t, oper, client.CodeSessionTimedOut)
	require.Len(t, s.Trail(audit.Timeout), 1)
}

func TestTheSweepAuditsTimeoutsThatNoOneAsksAbout(t *testing.T) {
	s := sitetest.New(t)
	idle := s.As("OPER1", "PER")
	s.Clock.Advance(15 * time.Minute)
	live := s.Open("ADMIN1", "PER")
	require.NoError(t, s.Server.SweepOnce(t.Context()))
	require.Len(t, s.Trail(audit.Timeout), 1)
	require.Equal(t, "idle for too long; it ended at 2030-03-04T09:15:00Z", s.Trail(audit.Timeout)[0].Reason)
	require.True(t, can(t, s.Another().Client.WithToken(live.Token), "UNIT.Read", client.ScopeLab))
	requireOver(t, idle, client.CodeSessionTimedOut)

	s.Clock.Advance(8 * 24 * time.Hour)
	require.NoError(t, s.Server.SweepOnce(t.Context()))
	requireOver(t, idle, client.CodeNotLoggedIn)
}

func TestALongerTimeoutRevivesNothing(t *testing.T) {
	s := sitetest.New(t)
	expired := s.As("OPER1", "PER")
	s.Clock.Advance(15 * time.Minute)
	live := s.As("OPER1", "PER")
	s.Apply(`preferences = [{ name = "ria.session.timeout", value = 60 }]`)
	requireOver(t, expired, client.CodeSessionTimedOut)
	require.Equal(t, time.Hour, state(t, live).TimeLeft())
}

func TestTheLifetimeCountsFromThePassword(t *testing.T) {
	s := sitetest.New(t, changeOn, `preferences = [
		{ name = "session.lifetime", value = 20 }, { name = "session.lifetime", value = 5, laboratory = "AKL" },
	]`)
	login, loginErr := s.Client.Login(t.Context(), "ADMIN1", sitetest.Password)
	require.NoError(t, loginErr)
	ticket := login.Ticket
	s.Clock.Advance(time.Minute)
	opened, err := s.Client.OpenSession(t.Context(), ticket, "PER")
	require.NoError(t, err)
	admin := s.Client.WithToken(opened.Token)
	s.Clock.Advance(9 * time.Minute)
	_, err = admin.ChangeLaboratory(t.Context(), "AKL")
	refused(t, err, http.StatusForbidden, client.CodeLaboratoryUnavailable)
	moved, err := admin.ChangeLaboratory(t.Context(), "ADL")
	require.NoError(t, err)
	require.Equal(t, 10*time.Minute, moved.TimeLeft())
	require.True(t, moved.EndsByLifetime())

	s.Clock.Advance(10 * time.Minute)
	requireOver(t, s.Client.WithToken(moved.Token), client.CodeSessionExpired)
}

func TestChangeOfLaboratory(t *testing.T) {
	s := sitetest.New(t)
	oper := s.As("OPER1", "PER")
	_, err := oper.ChangeLaboratory(t.Context(), "ADL")
	refused(t, err, http.StatusForbidden, client.CodeChangeDisabled)
	_, err = oper.Laboratories(t.Context())
	refused(t, err, http.StatusForbidden, client.CodeChangeDisabled)

	s.Apply(changeOn)
	s.Clock.Advance(time.Minute)
	before := state(t, oper)
	for lab, code := range map[string]client.Code{"KAL": client.CodeLaboratoryUnavailable, "AKL": client.CodeNoPermission} {
		_, err = oper.ChangeLaboratory(t.Context(), lab)
		refused(t, err, http.StatusForbidden, code)
	}
	require.Equal(t, before, state(t, oper))

	moved, err := oper.ChangeLaboratory(t.Context(), "adl")
	require.NoError(t, err)
	require.Equal(t, "ADL", moved.Laboratory.Code)
	requireOver(t, oper, client.CodeSessionEnded)
	require.True(t, can(t, s.Client.WithToken(moved.Token), "UNIT.Update", client.ScopeOrg))
	require.False(t, can(t, s.Client.WithToken(moved.Token), "UNIT.Update", client.ScopeLab))
	require.Equal(t, "ADL", s.Trail(audit.LaboratoryChanged)[0].Laboratory)
}

func TestWhichPreferenceWins(t *testing.T) {
	s := sitetest.New(t)
	for _, step := range []struct {
		entry string
		want  time.Duration
	}{
		{`value = 0.05`, 3 * time.Second},
		{`value = 99, organisation = "BLUE"`, 3 * time.Second},
		{`value = 2, organisation = "ACME"`, 2 * time.Minute},
		{`value = 3, laboratory = "PER"`, 3 * time.Minute},
		{`value = 99, role = "ADMIN"`, 3 * time.Minute},
		{`value = 4, role = "STEWARD"`, 4 * time.Minute},
		{`value = 5, role = "OPERATOR"`, 5 * time.Minute},
		{`value = 6, user = "SPLIT1"`, 6 * time.Minute},
		{`locked = true, role = "OPERATOR"`, 5 * time.Minute},
		{`locked = true, organisation = "ACME"`, 2 * time.Minute},
		{`locked = true, laboratory = "PER"`, 2 * time.Minute},
		{`value = 7, organisation = "ACME"`, 7 * time.Minute},
	} {
		s.Apply(`preferences = [{ name = "ria.session.timeout", ` + step.entry + ` }]`)
		require.Equal(t, step.want, s.Open("SPLIT1", "PER").IdleTimeout(), step.entry)
	}
}

func TestOnlyLiveRolesBringTheirPreferences(t *testing.T) {
	s := sitetest.New(t, `preferences = [{ name = "ria.session.timeout", value = 99, role = "OPERATOR" }]`)
	require.Equal(t, 15*time.Minute, s.Open("SPLIT1", "ADL").IdleTimeout())
	s.Apply(`roles = [{ code = "OPERATOR", suspended = true }]`)
	require.Equal(t, 15*time.Minute, s.Open("SPLIT1", "PER").IdleTimeout())
}
