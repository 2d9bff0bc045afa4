package login_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/server"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

const (
	password = sitetest.Password

	suspendOper1   = `users = [{ code = "OPER1", suspended = true }]`
	reinstateOper1 = `users = [{ code = "OPER1", suspended = false }]`
	filterOn       = `preferences = [{ name = "ENABLE_USER_LOGIN_SCOPE_FILTER", value = true }]`
)

var refused = sitetest.Refused

func login(t *testing.T, s *sitetest.Site, user string) client.Login {
	t.Helper()
	login, err := s.Client.Login(t.Context(), user, password)
	require.NoError(t, err)
	return login
}

func codes(choice client.LaboratoryChoice) (codes []string) {
	for _, lab := range choice.Laboratories {
		codes = append(codes, lab.Code)
	}
	return codes
}

func TestLoginIgnoresCaseAndSpacesInCodes(t *testing.T) {
	s := sitetest.New(t)
	opened := s.Open(" oper1 ", " per ")
	require.Equal(t, client.Session{
		User:         client.Named{Code: "OPER1", Name: "Sample Operator"},
		Laboratory:   client.Named{Code: "PER", Name: "Perth"},
		Organisation: client.Named{Code: "ACME", Name: "Acme Assay"},
		SecondsLeft:  15 * 60, IdleTimeoutSeconds: 15 * 60, LifetimeSecondsLeft: 720 * 60,
	}, opened.Session)
	require.Equal(t, audit.Actor{User: "OPER1", Laboratory: "PER", Origin: "127.0.0.1"}, s.Trail(audit.Login)[0].Actor)
}

func TestEveryWrongLoginLooksTheSame(t *testing.T) {
	s := sitetest.New(t)
	s.SQL(`DELETE FROM passwords WHERE user_code = 'SPLIT1'`)
	var answers []string
	for _, attempt := range [][2]string{
		{"OPER1", "wrong"}, {"OPER1", password + " "}, {"OPER1", ""}, {"LEFT1", "wrong"}, {"SPLIT1", password},
		{"HUNTER2", password}, {"", password}, {"*", password}, {"OPER1\x00", password},
	} {
		_, err := s.Client.Login(t.Context(), attempt[0], attempt[1])
		answers = append(answers, refused(t, err, http.StatusUnauthorized, client.CodeInvalidCredentials))
		require.Equal(t, answers[0], answers[len(answers)-1])
	}
	failures := s.Trail(audit.LoginFailed)
	require.Len(t, failures, len(answers))
	require.Equal(t, "wrong password", failures[0].Reason)
	require.Equal(t, "no password is set", failures[4].Reason)
	require.Equal(
		t,
		audit.Entry{Event: audit.LoginFailed, Actor: audit.Actor{Origin: "127.0.0.1"}, Reason: "unknown user code"},
		failures[5],
	)

	// The work is counted by the memory that a hash must fill. That is why this test runs alone.
	const oneHash = 19 << 20
	require.NoError(t, s.SetPassword(t.Context(), "OPER1", client.NewPassword{Password: password}))
	for _, code := range []string{"OPER1", "SPLIT1", "HUNTER2"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		fail(t, s.Client, code, 1)
		runtime.ReadMemStats(&after)
		require.EqualValues(t, 1, (after.TotalAlloc-before.TotalAlloc)/oneHash, "hashes for %s", code)
	}
}

func TestASuspendedUserIsToldOnlyAfterThePassword(t *testing.T) {
	_, err := sitetest.New(t).Client.Login(t.Context(), "LEFT1", password)
	refused(t, err, http.StatusForbidden, client.CodeUserSuspended)
}

func TestTheListOfLaboratories(t *testing.T) {
	s := sitetest.New(t)
	all := login(t, s, "OPER1")
	require.Equal(t, []string{"ADL", "AKL", "PER"}, codes(all.LaboratoryChoice))
	require.Equal(t, "PER", all.DefaultLaboratory)

	s.Apply(filterOn)
	require.Equal(t, []string{"ADL", "PER"}, codes(login(t, s, "OPER1").LaboratoryChoice))
	require.Equal(t, []string{"ADL", "AKL", "PER"}, codes(login(t, s, "ADMIN1").LaboratoryChoice))

	s.Apply(`roles = [{ code = "OPERATOR", suspended = true }]`)
	filtered := login(t, s, "OPER1")
	require.Equal(t, []string{"ADL"}, codes(filtered.LaboratoryChoice))
	require.Empty(t, filtered.DefaultLaboratory, "the default is not in the list")

	s.Apply(`laboratories = [{ code = "ADL", available_for_login = false }]`)
	require.Contains(t, login(t, s, "OPER1").Notice, "no permission in any laboratory that is available for login. Ask")
	s.Apply(
		`laboratories = [{ code = "PER", available_for_login = false }, { code = "AKL", available_for_login = false }]`,
	)
	require.Contains(t, login(t, s, "OPER1").Notice, "No laboratory is available for login at present. Ask")
}

func TestARefusedLaboratoryLeavesTheTicketGood(t *testing.T) {
	s := sitetest.New(t)
	ticket := login(t, s, "OPER1").Ticket
	for lab, code := range map[string]client.Code{
		"KAL": client.CodeLaboratoryUnavailable, "NOPE": client.CodeLaboratoryUnavailable,
		"*": client.CodeLaboratoryUnavailable, "": client.CodeLaboratoryUnavailable, "AKL": client.CodeNoPermission,
	} {
		_, err := s.Client.OpenSession(t.Context(), ticket, lab)
		refused(t, err, http.StatusForbidden, code)
	}
	require.Len(t, s.Trail(audit.LoginFailed), 5)

	s.Clock.Advance(2*time.Minute - time.Millisecond)
	_, err := s.Another().Client.OpenSession(t.Context(), ticket, "PER")
	require.NoError(t, err)
}

func TestATicketIsCutShort(t *testing.T) {
	for name, cut := range map[string]func(*testing.T, *sitetest.Site){
		"by two minutes":             func(_ *testing.T, s *sitetest.Site) { s.Clock.Advance(2 * time.Minute) },
		"by a suspension":            func(_ *testing.T, s *sitetest.Site) { s.Apply(suspendOper1) },
		"by one that is then lifted": func(_ *testing.T, s *sitetest.Site) { s.Apply(suspendOper1); s.Apply(reinstateOper1) },
		"by a new password": func(t *testing.T, s *sitetest.Site) {
			require.NoError(t, s.SetPassword(t.Context(), "OPER1", client.NewPassword{Password: password}))
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := sitetest.New(t)
			ticket := login(t, s, "OPER1").Ticket
			cut(t, s)
			_, err := s.Client.OpenSession(t.Context(), ticket, "PER")
			refused(t, err, http.StatusUnauthorized, client.CodeTicketExpired)
		})
	}
}

func TestATicketOpensOneSessionAndIsNoToken(t *testing.T) {
	s := sitetest.New(t)
	ticket := login(t, s, "OPER1").Ticket
	_, err := s.Client.WithToken(ticket).Session(t.Context())
	refused(t, err, http.StatusUnauthorized, client.CodeNotLoggedIn)

	var (
		racing sync.WaitGroup
		opened atomic.Int32
	)
	servers := []*sitetest.Site{s, s.Another()}
	for i := range 8 {
		racing.Go(func() {
			if _, err := servers[i%2].Client.OpenSession(t.Context(), ticket, "PER"); err == nil {
				opened.Add(1)
			}
		})
	}
	racing.Wait()
	require.EqualValues(t, 1, opened.Load())
}

// meddler changes the site while a password is being checked.
type meddler struct {
	identity.Provider
	meanwhile func()
}

func (m *meddler) Check(ctx context.Context, account identity.Account, password string) (identity.Proof, error) {
	m.meanwhile()
	return m.Provider.Check(ctx, account, password)
}

func TestAChangeDuringThePasswordCheckCounts(t *testing.T) {
	provider := &meddler{Provider: local.New()}
	s := sitetest.With(t, provider, sitetest.Standard)

	provider.meanwhile = func() { s.Apply(suspendOper1) }
	_, err := s.Client.Login(t.Context(), "OPER1", password)
	refused(t, err, http.StatusForbidden, client.CodeUserSuspended)

	provider.meanwhile = func() { s.SQL(`UPDATE passwords SET hash = 'other'`) }
	_, err = s.Client.Login(t.Context(), "ADMIN1", password)
	refused(t, err, http.StatusUnauthorized, client.CodeInvalidCredentials)
}

func TestWithoutAnAuditEntryNothingHappens(t *testing.T) {
	s := sitetest.New(t)
	oper, ticket := s.As("OPER1", "PER"), login(t, s, "ADMIN1").Ticket
	mend := s.BreakAudit()

	_, err := s.Client.OpenSession(t.Context(), ticket, "PER")
	require.NotContains(t, refused(t, err, http.StatusServiceUnavailable, client.CodeUnavailable), "audit trail")
	require.Contains(t, s.Log(), "writing the audit trail")
	refused(t, oper.Logout(t.Context()), http.StatusServiceUnavailable, client.CodeUnavailable)
	_, err = s.Try(suspendOper1)
	require.ErrorContains(t, err, "audit trail")

	mend()
	_, err = oper.Session(t.Context())
	require.NoError(t, err, "neither the logout nor the suspension happened")
	_, err = s.Client.OpenSession(t.Context(), ticket, "PER")
	require.NoError(t, err, "the ticket was not spent")
}

func TestAFailedDatabaseRefuses(t *testing.T) {
	s := sitetest.New(t)
	admin := s.As("ADMIN1", "PER")
	require.NoError(t, s.DB.Close())

	allowed, err := admin.Can(t.Context(), "UNIT.Read", client.ScopeLab)
	refused(t, err, http.StatusServiceUnavailable, client.CodeUnavailable)
	require.False(t, allowed)
	_, err = s.Client.Login(t.Context(), "OPER1", password)
	refused(t, err, http.StatusServiceUnavailable, client.CodeUnavailable)
	refused(t, s.Client.Health(t.Context()), http.StatusServiceUnavailable, client.CodeUnavailable)
}

func TestNoSecretIsStoredOrLogged(t *testing.T) {
	s := sitetest.New(t)
	ticket, token := login(t, s, "OPER1").Ticket, s.Open("OPER1", "PER").Token
	_, err := s.Client.Login(t.Context(), "MISTYPED-SECRET", "another wrong secret")
	require.Error(t, err)
	s.BreakAudit()
	require.Error(t, s.Client.WithToken(token).Logout(t.Context()))

	everything := s.Log() + s.Dump()
	var suffixes []string
	if s.DB.Engine() == store.SQLite {
		suffixes = []string{"", "-wal"}
	}
	for _, suffix := range suffixes {
		content, err := os.ReadFile(s.DB.Location() + suffix)
		require.NoError(t, err)
		everything += string(content)
	}
	require.Contains(t, everything, "Sample Operator")
	for _, secret := range []string{password, ticket, token, "MISTYPED-SECRET", "another wrong secret"} {
		require.NotContains(t, everything, secret)
	}
}

func TestEntraHasNoFallBackToALocalPassword(t *testing.T) {
	s, tenant := sitetest.OnEntra(t)
	tenant.SetAccount(standin.Account{UPN: "oper1@acme.example", Password: "entra secret"})
	s.SQL(`UPDATE users SET upn = 'gone@acme.example' WHERE code = 'LEFT1'`)
	signedIn, err := s.Client.Login(t.Context(), "oper1", "entra secret")
	require.NoError(t, err)

	// Each has a stored local password: one is in Entra, one has no UPN, one is not in Entra.
	for _, user := range []string{"OPER1", "ADMIN1", "LEFT1", "NOBODY"} {
		_, err = s.Client.Login(t.Context(), user, password)
		require.Equal(
			t,
			identity.ErrWrongCredentials.Message,
			refused(t, err, http.StatusUnauthorized, client.CodeInvalidCredentials),
		)
	}
	var reasons string
	for _, entry := range s.Trail(audit.LoginFailed) {
		reasons += fmt.Sprintln(entry.User, entry.Reason)
	}
	require.Regexp(t, `(?s)OPER1 .*50126.*ADMIN1 the user has no UPN.*LEFT1 .*50034.*\n unknown user code`, reasons)

	s.Apply(`users = [{ code = "OPER1", upn = "renamed@acme.example" }]`)
	_, err = s.Client.OpenSession(t.Context(), signedIn.Ticket, "PER")
	refused(t, err, http.StatusUnauthorized, client.CodeTicketExpired)

	require.NoError(t, tenant.Close())
	for _, user := range []string{"OPER1", "NOBODY"} {
		_, err = s.Client.Login(t.Context(), user, password)
		refused(t, err, http.StatusServiceUnavailable, client.CodeIdentityUnavailable)
	}
}

func TestAProcessConfiguredOtherwiseRefusesTheSite(t *testing.T) {
	onEntra, _ := sitetest.OnEntra(t)
	_, err := server.New(t.Context(), server.Options{DB: onEntra.DB, Identity: local.New()})
	require.ErrorContains(t, err, "signs in with Entra ID, but the config has no [entra] section")
	require.ErrorContains(
		t,
		onEntra.SetPassword(t.Context(), "OPER1", client.NewPassword{Password: password}),
		"no local passwords",
	)

	running := sitetest.New(t)
	oper := running.As("OPER1", "PER")
	require.NoError(t, running.SetIdentity(t.Context(), identity.Entra))
	_, err = running.Client.Login(t.Context(), "OPER1", password)
	refused(t, err, http.StatusBadGateway, client.CodeIdentityMisconfigured)
	_, err = oper.Session(t.Context())
	refused(t, err, http.StatusUnauthorized, client.CodeSessionEnded)
}

func TestANewSiteHasNoAccount(t *testing.T) {
	s := sitetest.In(t, sitetest.NewDatabase(t))
	found, err := store.Result(t.Context(), s.DB.Read, site.HasUsers)
	require.NoError(t, err)
	require.False(t, found)

	require.NoError(t, s.Init(t.Context(), console.NewSite{
		Organisation:  client.Named{Code: "ACME", Name: "Acme"},
		Laboratory:    client.Named{Code: "PER", Name: "Perth"},
		Administrator: client.Named{Code: "CHOSEN1", Name: "Sample"},
		Password:      password,
	}))
	users, err := store.Result(t.Context(), s.DB.Read, func(tx *store.Tx) ([]string, error) {
		return store.All[string](tx, `SELECT code FROM users`)
	})
	require.NoError(t, err)
	require.Equal(t, []string{"CHOSEN1"}, users)
}

func TestEveryTokenIsNewAndLong(t *testing.T) {
	s := sitetest.New(t)
	first, second := s.Open("OPER1", "PER").Token, s.Open("OPER1", "PER").Token
	require.Regexp(t, `^lgs_[A-Z2-7]{26,}$`, first, "26 letters of base 32 are 130 bits")
	require.NotEqual(t, first, second)

	// A counter or a clock would leave some letters the same. Chance does so once in 2^55 times.
	tokens := []string{second}
	for range 11 {
		tokens = append(tokens, s.Open("OPER1", "PER").Token)
	}
	for i := len("lgs_"); i < len(first); i++ {
		differs := func(token string) bool { return token[i] != first[i] }
		require.True(t, slices.ContainsFunc(tokens, differs), "letter %d is the same in every token", i)
	}
}
