//go:build slow && linux

package slow_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"database/sql"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/proctest"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/network"
	"github.com/labgate/labgate/internal/network/selfsigned"
)

// Glewlwyd is an OpenID server that we did not write. Its tokens have no tid or
// oid, so each flow must get as far as a verified token, and be refused for that.

const (
	glewlwydClient, glewlwydSecret = "labgate", "a-secret-for-this-test"
	glewlwydUser                   = "oper1@acme.example"
)

type glewlwyd struct {
	t         *testing.T
	url       string
	transport http.RoundTripper
}

func startGlewlwyd(t *testing.T) *glewlwyd {
	t.Helper()
	sitetest.NeedProgram(t, "glewlwyd", "glewlwyd")
	folder, address := t.TempDir(), proctest.FreeAddress(t)
	certificate, key, err := selfsigned.New()
	require.NoError(t, err)
	schema, err := os.ReadFile("/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3")
	require.NoError(t, err)
	db, err := sql.Open("sqlite", filepath.Join(folder, "glewlwyd.db"))
	require.NoError(t, err)
	_, err = db.ExecContext(t.Context(), string(schema))
	require.NoError(t, errors.Join(err, db.Close()))

	_, port, _ := strings.Cut(address, ":")
	settings := fmt.Sprintf(`port=%s
		bind_address="127.0.0.1"
		external_url="https://%s"
		api_prefix="api"
		login_url="login.html"
		log_mode="console"
		log_level="ERROR"
		admin_scope="g_admin"
		profile_scope="g_profile"
		user_module_path="/usr/lib/glewlwyd/user"
		user_middleware_module_path=%q
		client_module_path="/usr/lib/glewlwyd/client"
		user_auth_scheme_module_path="/usr/lib/glewlwyd/scheme"
		plugin_module_path="/usr/lib/glewlwyd/plugin"
		use_secure_connection=true
		secure_connection_key_file="key.pem"
		secure_connection_pem_file="cert.pem"
		database={ type="sqlite3"; path="glewlwyd.db"; };`, port, address, t.TempDir())
	for name, content := range map[string][]byte{"cert.pem": certificate, "key.pem": key, "glewlwyd.conf": []byte(settings)} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	command := exec.CommandContext(t.Context(), "glewlwyd", "--config-file=glewlwyd.conf")
	command.Dir, command.Stdout, command.Stderr = folder, t.Output(), t.Output()
	require.NoError(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() }) // The test's context has killed it.

	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	require.Eventually(t, func() bool {
		connection, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && connection.Close() == nil
	}, time.Minute, 20*time.Millisecond)
	return &glewlwyd{t, "https://" + address, network.Transport(roots)}
}

// as logs in to glewlwyd itself, and gives a way to call it that returns any redirect.
func (g *glewlwyd) as(user, password string) func(method, path, body string) string {
	jar, err := cookiejar.New(nil)
	require.NoError(g.t, err)
	web := &http.Client{Jar: jar, Transport: g.transport, CheckRedirect: network.NoRedirects}
	call := func(method, path, body string) string {
		g.t.Helper()
		request, err := http.NewRequestWithContext(
			g.t.Context(),
			method,
			g.url+strings.TrimPrefix(path, g.url),
			strings.NewReader(body),
		)
		require.NoError(g.t, err)
		request.Header.Set("Content-Type", "application/json")
		response, err := web.Do(request)
		require.NoError(g.t, err)
		defer response.Body.Close()
		reply, _ := io.ReadAll(response.Body)
		require.Less(g.t, response.StatusCode, http.StatusBadRequest, "%s: %s", path, reply)
		return response.Header.Get("Location")
	}
	call(http.MethodPost, "/api/auth/", fmt.Sprintf(`{"username": %q, "password": %q}`, user, password))
	return call
}

func (g *glewlwyd) configure(returnURL string) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(g.t, err)
	public, err := x509.MarshalPKIXPublicKey(key.Public())
	require.NoError(g.t, err)
	// This is the account that glewlwyd's own schema creates.
	admin := g.as("admin", "password")
	admin(
		http.MethodPost,
		"/api/mod/plugin/",
		fmt.Sprintf(
			`{"module": "oidc", "name": "v2.0", "display_name": "OpenID", "enabled": true, "parameters": {
		"iss": "%s/api/v2.0", "jwt-type": "rsa", "jwt-key-size": "256", "key": %q, "cert": %q, "jwks-show": true,
		"access-token-duration": 3600, "refresh-token-duration": 3600, "code-duration": 600, "refresh-token-rolling": false,
		"allow-non-oidc": true, "auth-type-code-enabled": true, "auth-type-password-enabled": true, "auth-type-device-enabled": true,
		"auth-type-refresh-enabled": true, "auth-type-token-enabled": false, "auth-type-id-token-enabled": true, "auth-type-none-enabled": false,
		"auth-type-client-enabled": false, "device-authorization-expiration": 600, "device-authorization-interval": 1,
		"pkce-allowed": true, "subject-type": "public"}}`,
			g.url,
			pem.EncodeToMemory(
				&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)},
			),
			pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: public}),
		),
	)
	admin(http.MethodPost, "/api/scope/", `{"name": "profile", "password_required": false, "scheme": {}}`)
	admin(
		http.MethodPost,
		"/api/client/",
		fmt.Sprintf(
			`{"client_id": %q, "name": "Labgate", "confidential": true, "password": %q, "enabled": true, "scope": [],
		"redirect_uri": [%q], "authorization_type": ["code", "password", "device_authorization", "refresh_token"],
		"token_endpoint_auth_method": ["client_secret_post"]}`,
			glewlwydClient,
			glewlwydSecret,
			returnURL,
		),
	)
	admin(
		http.MethodPost,
		"/api/user/",
		fmt.Sprintf(
			`{"username": %q, "password": %q, "enabled": true, "scope": ["openid", "profile", "g_profile"]}`,
			glewlwydUser,
			sitetest.Password,
		),
	)
}

// RoundTrip bridges what is Microsoft's own in MSAL's requests.
func (g *glewlwyd) RoundTrip(request *http.Request) (*http.Response, error) {
	if strings.Contains(request.URL.Path, "/UserRealm/") {
		realm := `{"account_type": "Managed", "domain_name": "d", "cloud_instance_name": "c", "cloud_audience_urn": "u"}`
		return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader(realm))}, nil
	}
	if request.Method != http.MethodPost {
		return g.transport.RoundTrip(request)
	}
	if err := request.ParseForm(); err != nil {
		return nil, err
	}
	form := request.PostForm
	form.Set("client_secret", glewlwydSecret)
	if form.Get("grant_type") == "device_code" {
		form.Set("grant_type", "urn:ietf:params:oauth:grant-type:device_code")
	}
	address := strings.Replace(request.URL.String(), "/devicecode", "/device_authorization", 1)
	//nolint:gosec // It is to the test's own server.
	bridged, err := http.NewRequestWithContext(
		request.Context(),
		http.MethodPost,
		address,
		strings.NewReader(form.Encode()),
	)
	if err != nil {
		return nil, err
	}
	bridged.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return g.transport.RoundTrip(bridged)
}

func TestEveryFlowCompletesAgainstGlewlwydAndIsRefusedForItsClaims(t *testing.T) {
	g, ctx := startGlewlwyd(t), t.Context()
	const publicURL = "https://labgate.example"
	g.configure(publicURL + identity.ReturnPath)
	provider, err := entra.New(entra.Settings{
		AuthorityHost: g.url, TenantID: "api", ClientID: glewlwydClient, Transport: g, PublicURL: publicURL,
		Flows: []client.Flow{client.FlowPassword, client.FlowDevice, client.FlowBrowser},
	})
	require.NoError(t, err)
	s := sitetest.With(t, provider, sitetest.Standard)
	const lacksClaims = "the ID token lacks the tid or oid claim"
	requireRefused := func(err error) {
		t.Helper()
		require.Error(t, err)
		failures := s.Trail(audit.LoginFailed)
		require.Equal(t, lacksClaims, failures[len(failures)-1].Reason)
		sitetest.Refused(t, err, http.StatusUnauthorized, client.CodeSignInFailed)
	}
	_, err = s.Client.Login(ctx, "OPER1", sitetest.Password)
	requireRefused(err)

	user := g.as(glewlwydUser, sitetest.Password)
	user(http.MethodPut, "/api/auth/grant/"+glewlwydClient, `{"scope": "openid profile"}`)
	started, err := s.Client.StartSignIn(ctx, client.SignInRequest{User: "OPER1", Flow: client.FlowDevice})
	require.NoError(t, err)
	user(http.MethodGet, started.Address+"?g_continue&code="+started.Code, "")
	for state := (client.SignInState{}); err == nil && state.Login == nil; {
		state, err = s.Client.SignInState(ctx, started.Handle)
	}
	requireRefused(err)

	secret := strings.Repeat(rand.Text(), 2)
	address, err := provider.AuthorizeURL(ctx, secret)
	require.NoError(t, err)
	back, err := url.Parse(user(http.MethodGet, strings.Replace(address, "&prompt=login", "", 1)+"&g_continue", ""))
	require.NoError(t, err)
	_, err = provider.Redeem(ctx, secret, back.Query())
	refusal, refused := fault.As(err)
	require.True(t, refused)
	require.Equal(t, lacksClaims, refusal.Reason, back)
}
