package login_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/entra/standin"
)

const operUPN = "oper1@acme.example"

func startSignIn(t *testing.T, s *sitetest.Site, user string, flow client.Flow) client.SignIn {
	t.Helper()
	started, err := s.Client.StartSignIn(
		t.Context(),
		client.SignInRequest{User: user, Flow: flow, Terminal: "BENCH-<4>"},
	)
	require.NoError(t, err)
	return started
}

func outcomeOf(t *testing.T, s *sitetest.Site, started client.SignIn) (client.Login, error) {
	t.Helper()
	for {
		if state, err := s.Client.SignInState(t.Context(), started.Handle); err != nil {
			return client.Login{}, err
		} else if state.Login != nil {
			return *state.Login, nil
		}
	}
}

func TestADeviceSignInIsAnsweredByAnyServerOnce(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowPassword, client.FlowDevice)
	tenant.SetAccount(standin.Account{UPN: operUPN, Password: password, SecondFactor: true})
	require.Equal(t, client.CodeSecondFactorRequired, try(t, s.Client, "OPER1", password))
	require.Empty(t, s.Trail(audit.LoginFailed))

	started := startSignIn(t, s, "oper1", client.FlowDevice)
	require.Equal(t, 10*time.Minute, started.Life())
	require.True(t, tenant.Answer(started.Code, operUPN))
	other := s.Another()
	proved, err := outcomeOf(t, other, started)
	require.NoError(t, err)
	_, err = other.Client.OpenSession(t.Context(), proved.Ticket, "PER")
	require.NoError(t, err)
	_, err = outcomeOf(t, s, started)
	refused(t, err, http.StatusUnauthorized, client.CodeSignInExpired)
	for _, secret := range []string{started.Handle, started.Code, "standin-access", "standin-refresh"} {
		require.NotContains(t, s.Dump()+s.Log(), secret)
	}
	_, err = s.Client.StartSignIn(t.Context(), client.SignInRequest{User: "OPER1", Flow: client.FlowBrowser})
	require.ErrorContains(t, err, "does not offer")
}

func TestWhoeverComesBackMustBeTheUser(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowDevice)
	require.Equal(t, client.CodeSignInRequired, try(t, s.Client, "OPER1", password))
	var answers []string
	for _, code := range []string{"LEFT1", "ADMIN1", "hunter2"} {
		started := startSignIn(t, s, code, client.FlowDevice)
		tenant.Answer(started.Code, operUPN)
		_, err := outcomeOf(t, s, started)
		answers = append(answers, refused(t, err, http.StatusUnauthorized, client.CodeAnotherAccount))
	}
	require.Len(t, slices.Compact(answers), 1)
	require.Empty(t, s.Trail(audit.Bound))

	started := startSignIn(t, s, "LEFT1", client.FlowDevice)
	tenant.Answer(started.Code, "left1@acme.example")
	_, err := outcomeOf(t, s, started)
	refused(t, err, http.StatusForbidden, client.CodeUserSuspended)
}

func TestASignInIsCutShort(t *testing.T) {
	t.Parallel()
	for want, cut := range map[client.Code]func(*sitetest.Site, client.SignIn){
		client.CodeSignInExpired: func(s *sitetest.Site, started client.SignIn) {
			require.NoError(t, s.Another().Client.CancelSignIn(t.Context(), started.Handle))
		},
		client.CodeUserSuspended: func(s *sitetest.Site, _ client.SignIn) { s.Apply(suspendOper1) },
		client.CodeLockedOut:     func(s *sitetest.Site, _ client.SignIn) { fail(t, s.Client, "OPER1", 5) },
		client.CodeSignInInterrupted: func(s *sitetest.Site, _ client.SignIn) {
			s.Server.Close()
			s.Clock.Advance(time.Minute)
		},
	} {
		s, tenant := sitetest.OnEntra(t, client.FlowPassword, client.FlowDevice)
		started := startSignIn(t, s, "OPER1", client.FlowDevice)
		cut(s, started)
		tenant.Answer(started.Code, operUPN)
		_, err := outcomeOf(t, s.Another(), started)
		require.Equal(t, want, client.CodeOf(err))
	}
}

func TestAUserIsBoundToTheirFirstObject(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t)
	const original = "00000000-0000-4000-8000-000000000001"
	tenant.SetAccount(standin.Account{UPN: operUPN, Password: password, Object: original})
	first := s.As("OPER1", "PER")
	tenant.SetAccount(standin.Account{UPN: operUPN, Password: password})
	require.Equal(t, client.CodeAnotherAccount, try(t, s.Client, "OPER1", password))

	tenant.SetAccount(standin.Account{UPN: "renamed@acme.example", Password: password, Object: original})
	s.Apply(`users = [{ code = "ADMIN1", upn = "renamed@acme.example" }]`)
	require.Equal(t, client.CodeAnotherAccount, try(t, s.Client, "ADMIN1", password), "one object opens one user")
	_, err := first.Run(t.Context(), "USER", "OPER1", client.ActionRebind, client.Arguments{})
	refused(t, err, http.StatusForbidden, client.CodeForbidden)

	require.NoError(t, s.Rebind(t.Context(), "oper1"))
	_, err = first.Session(t.Context())
	require.True(t, client.IsLoggedOut(err))
	login(t, s, "OPER1")
	require.Len(t, s.Trail(audit.Bound, audit.Unbound), 3)
}

// browser follows redirects and keeps cookies, but runs no page.
type browser struct {
	t *testing.T
	*http.Client
}

func newBrowser(t *testing.T, tenant *standin.Server) browser {
	t.Helper()
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	return browser{t, &http.Client{Jar: jar, Transport: tenant.Settings().Transport}}
}

// visit posts a form if there is one, and gives where it ends up and the page there.
func (b browser) visit(address string, form url.Values, headers ...string) (string, string) {
	b.t.Helper()
	request, err := http.NewRequestWithContext(b.t.Context(), http.MethodGet, address, strings.NewReader(form.Encode()))
	require.NoError(b.t, err)
	if form != nil {
		request.Method = http.MethodPost
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := b.Do(request)
	require.NoError(b.t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	require.NoError(b.t, err)
	return response.Request.URL.String(), string(page)
}

var credentials = url.Values{"username": {operUPN}, "password": {password}}

func TestABrowserSignInNeedsTheCodeInThatBrowser(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowBrowser)
	started, sender, victim := startSignIn(
		t,
		s.Another(),
		"oper1",
		client.FlowBrowser,
	), newBrowser(
		t,
		tenant,
	), newBrowser(
		t,
		tenant,
	)
	code := url.Values{"code": {started.Code}}
	_, page := victim.visit(started.Address+"?code="+started.Code, nil)
	require.Contains(t, page, "<dd>OPER1</dd>")
	require.Contains(t, page, "<dd>BENCH-&lt;4&gt;</dd>")
	require.NotContains(t, page, started.Code)
	at, _ := victim.visit(started.Address, code, "Sec-Fetch-Site", "cross-site")
	require.Equal(t, started.Address, at, "another site cannot post the code for a visitor")

	atEntra, _ := sender.visit(started.Address, code)
	require.Contains(t, atEntra, tenant.URL)
	_, page = victim.visit(atEntra, credentials)
	require.Contains(t, page, "This browser has no sign-in under way")
	require.Empty(t, s.Trail(audit.Bound))

	_, page = sender.visit(atEntra, credentials)
	require.Contains(t, page, "You are signed in")
	_, err := outcomeOf(t, s, started)
	require.NoError(t, err)
}

func TestABrowsersCodeCannotBeGuessedAndItsPageTellsNoCodeFromAnother(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowBrowser)
	b, known, unknown := newBrowser(
		t,
		tenant,
	), startSignIn(
		t,
		s,
		"OPER1",
		client.FlowBrowser,
	), startSignIn(
		t,
		s,
		"hunter2",
		client.FlowBrowser,
	)
	_, knownPage := b.visit(known.Address, nil)
	_, unknownPage := b.visit(unknown.Address, nil)
	require.Equal(t, knownPage, strings.Replace(unknownPage, "HUNTER2", "OPER1", 1))
	require.NotContains(t, strings.ToUpper(s.Dump()), "HUNTER2")

	for _, want := range []string{"not the code", "not the code", "three times"} {
		_, page := b.visit(known.Address, url.Values{"code": {"wrong"}})
		require.Contains(t, page, want)
	}
	at, _ := b.visit(known.Address, url.Values{"code": {known.Code}})
	require.Equal(t, known.Address, at)
	_, err := outcomeOf(t, s, known)
	refused(t, err, http.StatusUnauthorized, client.CodeSignInFailed)

	s.Clock.Advance(10 * time.Minute)
	_, page := b.visit(unknown.Address, nil)
	require.Contains(t, page, "not finished in time")
	for i := range 100 {
		startSignIn(t, s, fmt.Sprint("CODE", i/5), client.FlowBrowser)
		if i == 4 || i == 99 {
			_, err = s.Client.StartSignIn(
				t.Context(),
				client.SignInRequest{User: fmt.Sprint("CODE", i-4), Flow: client.FlowBrowser},
			)
			refused(t, err, http.StatusTooManyRequests, client.CodeTooManyAttempts)
		}
	}
}

func TestASignInMeetsTheLockOfItsOwnCodeKnownOrNot(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowPassword, client.FlowDevice)
	fail(t, s.Client, " ", 5)
	for _, code := range []string{"OPER1", "NOBODY"} {
		for failures, want := range []client.Code{client.CodeSignInFailed, client.CodeLockedOut} {
			started := startSignIn(t, s, code, client.FlowDevice)
			fail(t, s.Client, code, 5*failures)
			tenant.Answer(started.Code, "")
			_, err := outcomeOf(t, s, started)
			require.Equal(t, want, client.CodeOf(err), code)
		}
	}
}
