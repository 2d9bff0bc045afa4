package login_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func try(t *testing.T, api *client.Client, user, password string) client.Code {
	t.Helper()
	_, err := api.Login(t.Context(), user, password)
	return client.CodeOf(err)
}

func fail(t *testing.T, api *client.Client, user string, times int) {
	t.Helper()
	for range times {
		require.Equal(t, client.CodeInvalidCredentials, try(t, api, user, "wrong"))
	}
}

// from is a client whose requests come from an address.
func from(t *testing.T, s *sitetest.Site, address string) *client.Client {
	t.Helper()
	api, err := s.Server.Client(address)
	require.NoError(t, err)
	return api
}

func TestFiveFailuresInARowLockAnyCodeAlike(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	fail(t, s.Client, "OPER1", 4)
	login(t, s, "OPER1")
	var answers []client.Problem
	for _, code := range []string{"OPER1", "hunter2"} {
		fail(t, s.Client, code, 3)
		fail(t, s.Another().Client, " "+strings.ToLower(code), 2)
		_, err := s.Another().Client.Login(t.Context(), code, password)
		var problem *client.Problem
		require.ErrorAs(t, err, &problem)
		answers = append(answers, *problem)
	}
	require.Equal(t, answers[0], answers[1])
	require.Contains(t, refused(t, &answers[0], http.StatusTooManyRequests, client.CodeLockedOut), "15 min")
	require.Equal(t, 900, answers[0].RetryAfter)
	login(t, s, "SPLIT1")

	home, err := s.As("ADMIN1", "PER").Home(t.Context())
	require.NoError(t, err)
	require.Equal(t, []client.Lockout{{User: "OPER1", Until: s.Clock.Now().Add(15 * time.Minute)}}, home.Lockouts)
	require.NotContains(t, strings.ToUpper(s.Dump()), "HUNTER2")

	s.Clock.Advance(15*time.Minute - time.Millisecond)
	require.Equal(t, client.CodeLockedOut, try(t, s.Client, "OPER1", password))
	s.Clock.Advance(time.Millisecond)
	fail(t, s.Client, "OPER1", 4)
	login(t, s, "OPER1")
}

func TestParallelGuessesGetFiveAnswers(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t)
	var sent atomic.Int32
	tenant.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		if r.PostFormValue("password") != "" {
			sent.Add(1)
		}
		return false
	})
	servers, answers := []*client.Client{s.Client, s.Another().Client}, make(chan client.Code, 30)
	for i := range cap(answers) {
		go func() { answers <- try(t, servers[i%2], "OPER1", fmt.Sprint("guess ", i)) }()
	}
	counts := map[client.Code]int{}
	for range cap(answers) {
		counts[<-answers]++
	}
	require.Equal(t, map[client.Code]int{client.CodeInvalidCredentials: 5, client.CodeLockedOut: 25}, counts)
	require.LessOrEqual(t, sent.Load(), int32(6), "Entra's own lock comes at ten")
}

func TestParallelRightPasswordsAllLogIn(t *testing.T) {
	t.Parallel()
	s, answers := sitetest.New(t), make(chan client.Code, 20)
	for range cap(answers) {
		go func() { answers <- try(t, s.Client, "OPER1", password) }()
	}
	for range cap(answers) {
		require.Empty(t, <-answers)
	}
}

func TestAnOutageIsNotAFailure(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t)
	tenant.Intercept(
		func(w http.ResponseWriter, _ *http.Request) bool { w.WriteHeader(http.StatusBadGateway); return true },
	)
	for range 6 {
		require.Equal(t, client.CodeIdentityUnavailable, try(t, s.Client, "OPER1", password))
	}
	tenant.Intercept(nil)
	require.Zero(t, s.Open("OPER1", "PER").Previous.Failures)
}

func TestIfFailuresCannotBeCountedNoOneGetsAnAnswer(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	// The count can be read, but not written.
	s.SQL(`ALTER TABLE failures RENAME TO kept_failures`)
	s.SQL(`CREATE VIEW failures AS SELECT DISTINCT * FROM kept_failures`)
	require.Equal(t, client.CodeUnavailable, try(t, s.Client, "OPER1", "wrong"))

	s.SQL(`DROP VIEW failures`)
	require.Equal(t, client.CodeUnavailable, try(t, s.Client, "OPER1", "wrong"))
	require.Equal(t, client.CodeUnavailable, try(t, s.Client, "OPER1", password))
}

func TestAnAddressIsBarredOnlyForManyCodes(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `preferences = [{ name = "login.address.failures", value = 20 }]`)
	bench := from(t, s, "2001:db8::1")
	fail(t, bench, "OPER1", 5)
	for range 120 {
		require.Equal(t, client.CodeLockedOut, try(t, bench, "OPER1", "wrong"))
	}
	require.Empty(t, try(t, bench, "SPLIT1", password))
	require.Len(t, s.Trail(audit.LoginFailed), 105)

	for i := range 15 {
		fail(t, from(t, s, fmt.Sprint("2001:db8::", i)), fmt.Sprint("SPRAY", i), 1)
	}
	require.Equal(t, client.CodeTooManyAttempts, try(t, bench, "SPLIT1", password))
	require.Empty(t, try(t, from(t, s, "2001:db8:1::1"), "SPLIT1", password))
	s.Clock.Advance(5 * time.Minute)
	require.Empty(t, try(t, bench, "SPLIT1", password))
}

func TestOnlyASiteWideAdministratorSeesAndLiftsALockout(t *testing.T) {
	t.Parallel()
	s := sitetest.New(
		t,
		`users = [{ code = "PERTH1", name = "Sample", permissions = [{ role = "ADMIN", laboratory = "PER" }] }]`,
	)
	first := s.Open("OPER1", "PER")
	require.Equal(t, &client.PreviousLogin{}, first.Previous)
	s.Clock.Advance(time.Minute)
	fail(t, s.Client, "OPER1", 5)
	require.Equal(t, client.CodeLockedOut, try(t, s.Client, "OPER1", password))

	perth := s.As("PERTH1", "PER")
	home, err := perth.Home(t.Context())
	require.NoError(t, err)
	require.Empty(t, home.Lockouts)
	_, err = perth.Run(t.Context(), "USER", "OPER1", client.ActionUnlock, client.Arguments{})
	refused(t, err, http.StatusForbidden, client.CodeForbidden)
	_, err = s.As("ADMIN1", "PER").Run(t.Context(), "USER", "OPER1", client.ActionUnlock, client.Arguments{})
	require.NoError(t, err)
	require.Equal(t, "ADMIN1", s.Trail(audit.Unlocked)[0].User)

	require.Equal(
		t,
		&client.PreviousLogin{Time: s.Clock.Now().Add(-time.Minute), Origin: "127.0.0.1", Failures: 6},
		s.Open("OPER1", "PER").Previous,
	)
	require.Zero(t, s.Open("OPER1", "PER").Previous.Failures)
}
