package entra_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/network"
)

const (
	upn      = "oper1@acme.example"
	password = "p&ss=wörd +1%"
)

var (
	known   = identity.Account{UPN: upn}
	unknown = identity.Account{SampleUPN: upn}
)

func start(t *testing.T, adjust ...func(*entra.Settings)) (*standin.Server, *entra.Provider) {
	t.Helper()
	tenant, err := standin.Start(t.Context(), standin.Account{UPN: upn, Password: password})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, tenant.Close()) })
	settings := tenant.Settings()
	for _, change := range adjust {
		change(&settings)
	}
	provider, err := entra.New(settings)
	require.NoError(t, err)
	return tenant, provider
}

func check(t *testing.T, provider *entra.Provider, account identity.Account, password string) error {
	t.Helper()
	_, err := provider.Check(t.Context(), account, password)
	return err
}

// refusal requires a refusal with this code, and that it holds no secret.
func refusal(t *testing.T, err error, code client.Code) fault.Error {
	t.Helper()
	refused, ok := fault.As(err)
	require.True(t, ok, "want a refusal, got %v", err)
	require.Equal(t, code, refused.Code, refused.Cause())
	for _, secret := range []string{password, "standin-access", "eyJ"} {
		require.NotContains(t, refused.Message+refused.Reason, secret)
	}
	return *refused
}

// on intercepts the requests whose path holds part.
func on(part string, handler http.HandlerFunc) standin.Interceptor {
	return func(w http.ResponseWriter, r *http.Request) bool {
		if !strings.Contains(r.URL.Path, part) {
			return false
		}
		handler(w, r)
		return true
	}
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func TestTheRightPasswordSignsIn(t *testing.T) {
	tenant, provider := start(t)
	require.NoError(t, check(t, provider, identity.Account{UPN: "Oper1@ACME.example"}, password))
	refusal(t, check(t, provider, known, password+" "), client.CodeInvalidCredentials)

	require.NoError(t, tenant.RollKey())
	require.NoError(t, check(t, provider, known, password), "after a key rollover")
}

func TestEveryClassOfErrorIsWorded(t *testing.T) {
	tenant, provider := start(t)
	for _, class := range []struct {
		code   client.Code
		advice string
		aadsts []int
	}{
		{client.CodeInvalidCredentials, "try again", []int{50126, 50064, 50034, 50056}},
		{client.CodeAccountLocked, "Wait a few minutes", []int{50053}},
		{client.CodeAccountDisabled, "Ask your IT support", []int{50057}},
		{client.CodePasswordExpired, "Change it", []int{50055, 50144, 50135}},
		{client.CodeSecondFactorRequired, "second factor", []int{50076, 50079, 50072, 50074, 50078, 50158}},
		{client.CodeBlockedByPolicy, "policy", []int{53003, 53000, 53001, 530035, 50105}},
		{client.CodeIdentityMisconfigured, "tell your administrator", []int{65001, 90094, 700016, 7000112, 7000218, 90002, 500011, 70011}},
		{client.CodeIdentityUnavailable, "was not checked", []int{80001, 80002, 80014, 90033, 50033, 90055, 50196}},
		{client.CodeSignInFailed, "AADSTS1234567, correlation ID ", []int{1234567}},
	} {
		for _, aadsts := range class.aadsts {
			tenant.SetAccount(standin.Account{UPN: upn, Password: password, Refusal: aadsts})
			refused := refusal(t, check(t, provider, known, password), class.code)
			require.Contains(t, refused.Message, class.advice)
			require.Contains(t, refused.Reason, fmt.Sprint("AADSTS", aadsts))
		}
	}
}

func TestABadIDTokenIsRefused(t *testing.T) {
	tenant, provider := start(t)
	for name, forge := range map[string]func(*standin.Token){
		"unsigned":            func(k *standin.Token) { k.Signature = standin.Unsigned },
		"a stranger's key":    func(k *standin.Token) { k.Signature = standin.StrangersKey },
		"expired":             func(k *standin.Token) { k.Expires = time.Now().Add(-time.Minute).Unix() },
		"not yet valid":       func(k *standin.Token) { k.NotBefore = time.Now().Add(time.Hour).Unix() },
		"another application": func(k *standin.Token) { k.Audience = "other" },
		"another issuer":      func(k *standin.Token) { k.Issuer += "x" },
		"another tenant":      func(k *standin.Token) { k.TenantID = standin.ClientID },
		"no tenant":           func(k *standin.Token) { k.TenantID = "" },
		"no object":           func(k *standin.Token) { k.ObjectID = "" },
	} {
		t.Run(name, func(t *testing.T) {
			tenant.SetAccount(standin.Account{UPN: upn, Password: password, Forge: forge})
			refusal(t, check(t, provider, known, password), client.CodeSignInFailed)
		})
	}
}

func TestUnknownAccountsLookLikeAWrongPassword(t *testing.T) {
	tenant, provider := start(t)
	const slow = 100 * time.Millisecond
	var sent sync.Map
	tenant.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		sent.Store(r.PostFormValue("password"), true)
		if r.PostFormValue("username") == upn {
			time.Sleep(slow)
		}
		return false
	})
	wrong := refusal(t, check(t, provider, known, "wrong"), client.CodeInvalidCredentials)

	for _, account := range []identity.Account{unknown, {}, {UPN: "gone@acme.example"}, {UPN: "oper1@elsewhere.example"}} {
		started := time.Now()
		refused := refusal(t, check(t, provider, account, "typed for "+account.UPN), client.CodeInvalidCredentials)
		require.Equal(t, wrong.Message, refused.Message)
		require.GreaterOrEqual(t, time.Since(started), slow, "held back like the wrong password")
	}
	_, leaked := sent.Load("typed for ")
	require.False(t, leaked, "a password typed for an unknown code went to Entra")
}

func TestAFailingEntraRefusesEveryCodeAlike(t *testing.T) {
	const unavailable, misconfigured = client.CodeIdentityUnavailable, client.CodeIdentityMisconfigured
	for name, tc := range map[string]struct {
		intercept standin.Interceptor
		want      client.Code
	}{
		"down":              {on("/", answer(http.StatusServiceUnavailable, "<html>")), unavailable},
		"realm down":        {on("UserRealm", answer(http.StatusBadGateway, "")), unavailable},
		"realm garbled":     {on("UserRealm", answer(http.StatusOK, "<html>")), unavailable},
		"realm empty":       {on("UserRealm", answer(http.StatusOK, "{}")), unavailable},
		"throttled":         {on("/token", answer(http.StatusTooManyRequests, "")), unavailable},
		"garbled":           {on("/token", answer(http.StatusOK, `{"access_token":"standin-access-1`)), unavailable},
		"tokens in a fault": {on("/token", answer(http.StatusOK, `{"access_token":"standin-access-1","id_token":"eyJ"}`)), unavailable},
		"dropped":           {on("/token", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }), unavailable},
		"not found":         {on("/token", answer(http.StatusNotFound, "")), misconfigured},
	} {
		t.Run(name, func(t *testing.T) {
			tenant, provider := start(t)
			tenant.Intercept(tc.intercept)
			forKnown := refusal(t, check(t, provider, known, password), tc.want)
			require.Equal(t, forKnown.Message, refusal(t, check(t, provider, unknown, password), tc.want).Message)
		})
	}
}

func TestASilentEntraTimesOut(t *testing.T) {
	tenant, provider := start(t, func(s *entra.Settings) { s.Timeout = 100 * time.Millisecond })
	tenant.Intercept(on("/", func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	refusal(t, check(t, provider, known, password), client.CodeIdentityUnavailable)
}

func TestAWrongSetUpIsNamed(t *testing.T) {
	for want, adjust := range map[string]func(*entra.Settings){
		"AADSTS700016": func(s *entra.Settings) { s.ClientID = standin.TenantID },
		"AADSTS90002":  func(s *entra.Settings) { s.TenantID = standin.ClientID },
		"ca_file":      func(s *entra.Settings) { s.Transport = network.Transport(nil) },
	} {
		_, provider := start(t, adjust)
		require.Contains(
			t,
			refusal(t, check(t, provider, known, password), client.CodeIdentityMisconfigured).Reason,
			want,
		)
	}
}

func TestThePasswordGoesOnlyToTheAuthority(t *testing.T) {
	var reached atomic.Bool
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached.Store(true) }))
	defer elsewhere.Close()
	tenant, provider := start(t)

	for name, intercept := range map[string]standin.Interceptor{
		"a redirect": on("/token", func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
		}),
		"a plain token endpoint": on("openid-configuration", answer(http.StatusOK,
			fmt.Sprintf(`{"issuer":%q,"authorization_endpoint":%[1]q,"token_endpoint":%q}`, tenant.URL, elsewhere.URL))),
		"a federated domain": on("UserRealm", answer(http.StatusOK, fmt.Sprintf(
			`{"account_type":"Federated","domain_name":"d","cloud_instance_name":"c","cloud_audience_urn":"u","federation_protocol":"WSTrust","federation_metadata_url":%q}`,
			elsewhere.URL))),
	} {
		tenant.Intercept(intercept)
		want := client.CodeIdentityMisconfigured
		if name == "a federated domain" {
			want = client.CodeSignInRequired
		}
		refusal(t, check(t, provider, known, password), want)
		require.False(t, reached.Load(), name)
	}
}

func TestAPasswordIsSentOnceAndNeverEmpty(t *testing.T) {
	tenant, provider := start(t)
	var attempts atomic.Int32
	tenant.Intercept(on("/token", func(w http.ResponseWriter, _ *http.Request) {
		attempts.Add(1)
		standin.Refuse(w, 90033)
	}))
	refusal(t, check(t, provider, known, ""), client.CodeInvalidCredentials)
	require.Zero(t, attempts.Load())
	refusal(t, check(t, provider, known, password), client.CodeIdentityUnavailable)
	require.EqualValues(t, 1, attempts.Load())
}

func TestKeysThatCannotBeFetchedAreAnOutage(t *testing.T) {
	tenant, provider := start(t)
	tenant.Intercept(on("/keys", answer(http.StatusServiceUnavailable, "")))
	refusal(t, check(t, provider, known, password), client.CodeIdentityUnavailable)
}
