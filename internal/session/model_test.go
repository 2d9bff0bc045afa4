package session_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

// model is the rules of sessions, for two users who each may hold two roles in two laboratories.
type model struct {
	t       *testing.T
	random  *rand.Rand
	servers []*sitetest.Site

	// suspended is by the code of a user or role.
	suspended map[string]bool
	held      map[grant]bool
	sessions  []*modelSession
}

type grant struct{ user, laboratory, role string }

type modelSession struct {
	token, user, laboratory string
	// roles is as at the login.
	roles          []string
	proved, active time.Time
	over           bool
}

const modelIdle, modelLifetime = 15 * time.Minute, 40 * time.Minute

var (
	modelUsers, modelLaboratories = []string{"U1", "U2"}, []string{"PER", "AKL"}
	// modelScopes is where each role may update a unit.
	modelScopes = map[string]client.Scope{"OPERATOR": client.ScopeLab, "STEWARD": client.ScopeOrg}
	modelRoles  = slices.Sorted(maps.Keys(modelScopes))
)

func pick[T any](m *model, from []T) T { return from[m.random.IntN(len(from))] }

func (m *model) now() time.Time { return m.servers[0].Clock.Now() }

func (m *model) liveRoles(user, laboratory string) []string {
	return slices.DeleteFunc(slices.Clone(modelRoles), func(role string) bool {
		return !m.held[grant{user, laboratory, role}] || m.suspended[role] || m.suspended[user]
	})
}

func (m *model) api(s *modelSession) *client.Client {
	return pick(m, m.servers).Client.WithToken(s.token)
}

func (m *model) begin(opened client.NewSession, err error, allowed bool, s modelSession) (begun bool) {
	s.roles, s.token, s.active = m.liveRoles(s.user, s.laboratory), opened.Token, m.now()
	require.Equal(m.t, allowed && len(s.roles) > 0, err == nil, "%+v: %v", s, err)
	if err == nil {
		m.sessions = append(m.sessions, &s)
	}
	return err == nil
}

func (m *model) logIn() {
	user, laboratory := pick(m, modelUsers), pick(m, modelLaboratories)
	login, err := pick(m, m.servers).Client.Login(m.t.Context(), user, sitetest.Password)
	require.Equal(m.t, m.suspended[user], err != nil)
	opened, err := pick(m, m.servers).Client.OpenSession(m.t.Context(), login.Ticket, laboratory)
	m.begin(opened, err, true, modelSession{user: user, laboratory: laboratory, proved: m.now()})
}

func (m *model) useSession() {
	if len(m.sessions) == 0 {
		return
	}
	s := pick(m, m.sessions)
	switch m.random.IntN(6) {
	case 0:
		require.Equal(m.t, s.over, m.api(s).Logout(m.t.Context()) != nil)
		s.over = true
	case 1, 2:
		laboratory := pick(m, modelLaboratories)
		opened, err := m.api(s).ChangeLaboratory(m.t.Context(), laboratory)
		s.over = m.begin(opened, err, !s.over, modelSession{user: s.user, laboratory: laboratory, proved: s.proved}) ||
			s.over
	default:
		_, err := m.api(s).Activity(m.t.Context())
		require.Equal(m.t, s.over, err != nil)
		s.active = m.now()
	}
}

// useSessionsTogether has every session report activity, save and read on both servers at once,
// while some log out. Whatever the order, only a logout may refuse a live session.
func (m *model) useSessionsTogether() {
	var running sync.WaitGroup
	for _, s := range m.sessions {
		wasOver, logsOut := s.over, m.random.IntN(4) == 0
		expect := func(err error) {
			if wasOver || err != nil {
				assert.True(m.t, (wasOver || logsOut) && client.IsLoggedOut(err), "%s: %v", s.user, err)
			}
		}
		for _, server := range m.servers {
			api := server.Client.WithToken(s.token)
			result := client.NewRecord{Scope: modelScopes[s.roles[0]], Attributes: client.Values{"name": "Sample"}}
			result.Attributes["code"] = client.Value(fmt.Sprint("U", m.random.Uint32()))
			running.Go(func() { expect(second(api.Activity(m.t.Context()))) })
			running.Go(func() { expect(second(api.Home(m.t.Context()))) })
			if s.roles[0] == "OPERATOR" {
				running.Go(func() { expect(second(api.Create(m.t.Context(), "UNIT", result))) })
			}
		}
		if logsOut {
			api := m.api(s)
			running.Go(func() { assert.Equal(m.t, wasOver, api.Logout(m.t.Context()) != nil) })
		}
		s.over = wasOver || logsOut
		s.active = m.now()
	}
	running.Wait()
}

func second[T any](_ T, err error) error { return err }

func (m *model) changeSite() {
	user, role := pick(m, modelUsers), pick(m, modelRoles)
	if m.random.IntN(2) == 0 {
		code := pick(m, []string{user, role})
		m.suspended[code] = m.random.IntN(3) == 0
		table := "roles"
		if code == user {
			table = "users"
		}
		pick(m, m.servers).Apply(fmt.Sprintf("%s = [{ code = %q, suspended = %t }]", table, code, m.suspended[code]))
		return
	}
	m.held[grant{user, pick(m, modelLaboratories), role}] = m.random.IntN(4) > 0
	permissions := ""
	for g, live := range m.held {
		if g.user == user {
			permissions += fmt.Sprintf("{ role = %q, laboratory = %q, suspended = %t },", g.role, g.laboratory, !live)
		}
	}
	pick(m, m.servers).Apply(fmt.Sprintf("users = [{ code = %q, permissions = [%s] }]", user, permissions))
}

// suspendBriefly lifts a suspension before any server is asked about the user's sessions.
func (m *model) suspendBriefly() {
	user := pick(m, modelUsers)
	for _, suspended := range []bool{true, false} {
		pick(m, m.servers).Apply(fmt.Sprintf("users = [{ code = %q, suspended = %t }]", user, suspended))
	}
	m.suspended[user] = false
	for _, s := range m.sessions {
		s.over = s.over || s.user == user
	}
}

// check asks both servers about the latest sessions, at once after each step.
func (m *model) check() (live int) {
	m.sessions = m.sessions[max(0, len(m.sessions)-4):]
	for _, s := range m.sessions {
		s.over = s.over || len(m.liveRoles(s.user, s.laboratory)) == 0 || m.now().Sub(s.active) >= modelIdle ||
			m.now().Sub(s.proved) >= modelLifetime
		for _, server := range m.servers {
			role := pick(m, modelRoles)
			allowed, err := server.Client.WithToken(s.token).Can(m.t.Context(), "UNIT.Update", modelScopes[role])
			require.Equal(m.t, s.over, client.IsLoggedOut(err), "%+v: %v", s, err)
			require.Equal(
				m.t,
				s.over,
				client.IsLoggedOut(second(server.Client.WithToken(s.token).Session(m.t.Context()))),
			)
			require.Equal(m.t, !s.over && slices.Contains(s.roles, role), allowed, "%+v", s)
			if allowed {
				live++
			}
		}
	}
	return live
}

func TestTwoServersFollowTheModel(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		s := sitetest.New(t, `users = [{ code = "U1", name = "Sample" }, { code = "U2", name = "Sample" }]
			preferences = [{ name = "change.credentials.enabled", value = true }, { name = "session.lifetime", value = 40 }]`)
		m := &model{
			t:         t,
			random:    rand.New(rand.NewPCG(seed, 0)), //nolint:gosec // Seeded on purpose.
			servers:   []*sitetest.Site{s, s.Another()},
			suspended: map[string]bool{},
			held:      map[grant]bool{},
		}
		wait := func() {
			s.Clock.Advance(
				pick(
					m,
					[]time.Duration{
						time.Millisecond,
						5*time.Minute - time.Millisecond,
						5 * time.Minute,
						10 * time.Minute,
					},
				),
			)
		}
		allowed := 0
		for step := range 250 {
			if step%25 == 0 {
				m.suspendBriefly()
			}
			pick(m, []func(){m.logIn, m.useSession, m.useSessionsTogether, m.changeSite, wait})()
			allowed += m.check()
		}
		require.Greater(t, allowed, 20, "seed %d hardly had a live session", seed)
		require.NoError(t, second(s.VerifyTrail(t.Context(), audit.Head{})))
	}
}

func TestCanNoticesAShorterTimeoutAndAChangeMadeWithSQL(t *testing.T) {
	s := sitetest.New(t)
	shortened := s.As("OPER1", "PER")
	require.True(t, can(t, shortened, "unit.read", client.ScopeLab))
	require.False(t, can(t, shortened, "UNİT.Read", client.ScopeLab))
	s.Another().Apply(`preferences = [{ name = "ria.session.timeout", value = 0.1, user = "OPER1" }]`)
	tampered := s.As("ADMIN1", "PER")
	require.True(t, can(t, tampered, "UNIT.Read", client.ScopeLab))
	s.SQL(`UPDATE users SET suspended = TRUE WHERE code = 'ADMIN1'`)

	s.Clock.Advance(6 * time.Second)
	_, err := shortened.Can(t.Context(), "UNIT.Read", client.ScopeLab)
	require.Equal(t, client.CodeSessionTimedOut, client.CodeOf(err))
	s.Clock.Advance(24 * time.Second)
	_, err = tampered.Can(t.Context(), "UNIT.Read", client.ScopeLab)
	require.Equal(t, client.CodeSessionEnded, client.CodeOf(err))
}
