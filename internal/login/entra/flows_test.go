package entra_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"math/big"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/login/identity"
)

const secret = "the-verifier-that-only-this-browser-holds-0123456789"

func atLoopback(s *entra.Settings) { s.PublicURL = "http://127.0.0.1:1" }

// browse signs in on the stand-in's page, and gives the reply that it sends back.
func browse(t *testing.T, tenant *standin.Server, address string) url.Values {
	t.Helper()
	form := url.Values{"username": {upn}, "password": {password}}
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, address, strings.NewReader(form.Encode()))
	require.NoError(t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := tenant.Settings().Transport.RoundTrip(request)
	require.NoError(t, err)
	defer response.Body.Close()
	back, err := response.Location()
	require.NoError(t, err)
	return back.Query()
}

// byEachFlow signs in three ways.
func byEachFlow(t *testing.T, tenant *standin.Server, provider *entra.Provider) map[client.Flow]error {
	t.Helper()
	named := func(proof identity.Proof, err error) error {
		require.Equal(t, err == nil, proof.Username == upn && strings.HasPrefix(proof.Object, standin.TenantID+"/"))
		return err
	}
	device, err := provider.StartDevice(t.Context())
	require.NoError(t, err)
	require.True(t, tenant.Answer(device.Code, upn))
	address, err := provider.AuthorizeURL(t.Context(), secret)
	require.NoError(t, err)
	return map[client.Flow]error{
		client.FlowPassword: named(provider.Check(t.Context(), known, password)),
		client.FlowDevice:   named(device.Wait(t.Context())),
		client.FlowBrowser:  named(provider.Redeem(t.Context(), secret, browse(t, tenant, address))),
	}
}

func TestEveryFlowVerifiesItsTokenAndWordsItsErrors(t *testing.T) {
	tenant, provider := start(t, atLoopback)
	for want, account := range map[client.Code]standin.Account{
		"":                         {},
		client.CodeSignInFailed:    {Forge: func(k *standin.Token) { k.Signature = standin.Unsigned }},
		client.CodeBlockedByPolicy: {Refusal: 53003},
		client.CodeAccountDisabled: {Refusal: 50057},
		client.CodePasswordExpired: {Refusal: 50055},
	} {
		account.UPN, account.Password = upn, password
		tenant.SetAccount(account)
		for flow, err := range byEachFlow(t, tenant, provider) {
			if want == "" {
				require.NoError(t, err, flow)
				continue
			}
			refused := refusal(t, err, want)
			if want == client.CodePasswordExpired {
				require.Equal(t, "https://myaccount.microsoft.com", refused.Link, flow)
			}
		}
	}
}

func TestARegistrationWithASecretOrACertificate(t *testing.T) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	require.NoError(t, err)
	certificate, err := x509.ParseCertificate(der)
	require.NoError(t, err)
	pair := slices.Concat(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}),
		pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}),
	)

	for registration, credential := range map[standin.Registration]func(*entra.Settings){
		{Secret: "s3cret&+"}:       func(s *entra.Settings) { s.Secret = "s3cret&+" },
		{Certificate: certificate}: func(s *entra.Settings) { s.Certificate = pair },
	} {
		tenant, provider := start(t, atLoopback, credential)
		tenant.Register(registration)
		for flow, err := range byEachFlow(t, tenant, provider) {
			require.NoError(t, err, flow)
		}
		tenant.Register(standin.Registration{Secret: "another"})
		outcomes := byEachFlow(t, tenant, provider)
		require.NotContains(
			t,
			refusal(t, outcomes[client.FlowPassword], client.CodeIdentityMisconfigured).Reason,
			"s3cret",
		)
		refusal(t, outcomes[client.FlowBrowser], client.CodeIdentityMisconfigured)
	}
	_, err = entra.New(entra.Settings{AuthorityHost: "https://entra.example", Certificate: []byte("not PEM")})
	require.ErrorContains(t, err, "certificate_file must be PEM")
}

func TestABrowsersReplyIsGoodOnlyWithItsOwnSecret(t *testing.T) {
	tenant, provider := start(t, atLoopback)
	address, err := provider.AuthorizeURL(t.Context(), secret)
	require.NoError(t, err)
	require.Contains(t, address, "prompt=login")
	require.NotContains(t, address, secret)
	other, err := provider.AuthorizeURL(t.Context(), secret+"x")
	require.NoError(t, err)

	stolen := browse(t, tenant, other)
	_, err = provider.Redeem(t.Context(), secret, stolen)
	require.Contains(t, refusal(t, err, client.CodeSignInFailed).Reason, "state")
	stolen.Set("state", browse(t, tenant, address).Get("state"))
	_, err = provider.Redeem(t.Context(), secret, stolen)
	require.Contains(t, refusal(t, err, client.CodeSignInFailed).Reason, "AADSTS70000", "PKCE refuses another's code")

	tenant.SetAccount(
		standin.Account{UPN: upn, Password: password, Forge: func(k *standin.Token) { k.Nonce = "replayed" }},
	)
	_, err = provider.Redeem(t.Context(), secret, browse(t, tenant, address))
	require.Contains(t, refusal(t, err, client.CodeSignInFailed).Reason, "another sign-in")
}

func TestADeviceCodeIsPolledPolitelyAndOutlastsAnOutage(t *testing.T) {
	tenant, provider := start(t)
	device, err := provider.StartDevice(t.Context())
	require.NoError(t, err)
	require.True(t, tenant.Answer(device.Code, upn))
	troubles := []http.HandlerFunc{
		answer(
			http.StatusBadRequest,
			`{"error":"authorization_pending"}`,
		),
		answer(http.StatusBadRequest, `{"error":"slow_down"}`),
		answer(
			http.StatusServiceUnavailable,
			"<html>",
		),
		func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	}
	polls := make(chan time.Time, 10)
	tenant.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		if !strings.HasSuffix(r.URL.Path, "/token") {
			return false
		}
		polls <- time.Now()
		if len(polls) > len(troubles) {
			return false
		}
		troubles[len(polls)-1](w, r)
		return true
	})
	_, err = device.Wait(t.Context())
	require.NoError(t, err)
	second, last := tenant.Settings().Second, <-polls
	for _, interval := range []time.Duration{5, 10, 10, 10} {
		next := <-polls
		require.GreaterOrEqual(t, next.Sub(last), interval*second)
		last = next
	}
}

func TestADeviceCodeThatIsDeclinedExpiredOrBlocked(t *testing.T) {
	tenant, provider := start(t)
	for body, want := range map[string]client.Code{
		`{"error":"authorization_declined"}`: client.CodeSignInFailed, `{"error":"expired_token"}`: client.CodeSignInExpired, `<html>`: client.CodeIdentityMisconfigured,
	} {
		tenant.Intercept(on("/token", answer(http.StatusBadRequest, body)))
		device, err := provider.StartDevice(t.Context())
		require.NoError(t, err)
		_, err = device.Wait(t.Context())
		refusal(t, err, want)
	}
	tenant.Intercept(
		on(
			"/devicecode",
			answer(
				http.StatusOK,
				`{"device_code":"d","user_code":"U","verification_uri":"https://x.example","expires_in":0}`,
			),
		),
	)
	device, err := provider.StartDevice(t.Context())
	require.NoError(t, err)
	_, err = device.Wait(t.Context())
	refusal(t, err, client.CodeSignInExpired)

	tenant.Intercept(on("/devicecode", answer(http.StatusOK, `{"user_code":"U","verification_uri":"file:///x"}`)))
	_, err = provider.StartDevice(t.Context())
	refusal(t, err, client.CodeIdentityUnavailable)
	tenant.Intercept(nil)
	tenant.Register(standin.Registration{DeviceRefusal: 530035})
	_, err = provider.StartDevice(t.Context())
	refusal(t, err, client.CodeBlockedByPolicy)
}

func TestRetryAfterIsHonoured(t *testing.T) {
	tenant, provider := start(t, func(s *entra.Settings) { s.Second = time.Hour })
	tenant.Intercept(on("/token", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "30")
		w.WriteHeader(http.StatusTooManyRequests)
	}))
	refusal(t, check(t, provider, known, password), client.CodeIdentityUnavailable)
	tenant.Intercept(nil)
	require.Contains(
		t,
		refusal(t, check(t, provider, known, password), client.CodeIdentityUnavailable).Reason,
		"Retry-After",
	)
}

func TestAProxyAndAPrivateAuthority(t *testing.T) {
	tenant, _ := start(t)
	var tunnels atomic.Int32
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		far, err := new(net.Dialer).DialContext(r.Context(), "tcp", strings.TrimPrefix(tenant.URL, "https://"))
		if err != nil {
			return
		}
		defer far.Close()
		tunnels.Add(1)
		near, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			return
		}
		defer near.Close()
		fmt.Fprint(near, "HTTP/1.1 200 OK\r\n\r\n")
		go io.Copy(far, near) //nolint:errcheck // It ends with the tunnel.
		io.Copy(near, far)    //nolint:errcheck,gosec // As above.
	}))
	t.Cleanup(proxy.Close)
	authority := filepath.Join(t.TempDir(), "ca.pem")
	require.NoError(t, os.WriteFile(authority, tenant.Certificate, 0o600))
	provider, err := entra.FromConfig(config.Entra{
		AuthorityHost: tenant.URL,
		TenantID:      standin.TenantID,
		ClientID:      standin.ClientID,
		CAFile:        authority,
		Proxy:         proxy.URL,
	}, "")
	require.NoError(t, err)
	require.NoError(t, check(t, provider, known, password))
	require.Positive(t, tunnels.Load())
}

func TestANationalCloudHasItsOwnPasswordPage(t *testing.T) {
	provider, err := entra.New(entra.Settings{AuthorityHost: "https://login.microsoftonline.us"})
	require.NoError(t, err)
	require.Equal(t, "https://myaccount.microsoft.us", provider.PasswordURL())
}
