package entra_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math/big"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/login/identity"
)

var correlationID = regexp.MustCompile(`correlation ID [0-9a-f-]{36}`)

func TestEveryFlowReadsARefusalAlikeAndKeepsItsReference(t *testing.T) {
	tenant, provider := start(t, atLoopback)
	const unheardOf = 1234567
	for _, tc := range []struct {
		name   string
		number int
		want   client.Code
	}{
		{name: "invalid_grant", number: 50097, want: client.CodeBlockedByPolicy},
		{name: "interaction_required", number: 50097, want: client.CodeBlockedByPolicy},
		{number: 50005, want: client.CodeBlockedByPolicy},
		{number: 50131, want: client.CodeBlockedByPolicy},
		{number: 53002, want: client.CodeBlockedByPolicy},
		{number: 53004, want: client.CodeBlockedByPolicy},
		{number: 90033, want: client.CodeIdentityUnavailable},
		{name: "interaction_required", number: unheardOf, want: client.CodeSignInRequired},
		{name: "invalid_client", number: unheardOf, want: client.CodeIdentityMisconfigured},
		{name: "server_error", number: unheardOf, want: client.CodeIdentityUnavailable},
		{name: "temporarily_unavailable", number: unheardOf, want: client.CodeIdentityUnavailable},
		{number: unheardOf, want: client.CodeSignInFailed},
	} {
		t.Run(fmt.Sprint(tc.name, tc.number), func(t *testing.T) {
			tenant.SetAccount(standin.Account{UPN: upn, Password: password, Refusal: tc.number, RefusalName: tc.name})
			for flow, err := range byEachFlow(t, tenant, provider) {
				refused := refusal(t, err, tc.want)
				require.Contains(t, refused.Reason, fmt.Sprint("AADSTS", tc.number), flow)
				require.Regexp(t, correlationID, refused.Reason, flow)
				require.Regexp(t, correlationID, refused.Message, flow)
				require.NotContains(t, refused.Message, "declined", flow)
			}
		})
	}
}

func TestARefusalIsReadByAnyOfItsNumbersThenItsNameThenItsStatus(t *testing.T) {
	tenant, provider := start(t)
	for _, tc := range []struct {
		status int
		body   string
		want   client.Code
	}{
		{status: 400, body: `{"error":"invalid_client","error_codes":[1,50126]}`, want: client.CodeInvalidCredentials},
		{status: 400, body: `{"error":"interaction_required"}`, want: client.CodeSignInRequired},
		{status: 503, body: `{"error":"other","error_codes":[1]}`, want: client.CodeIdentityUnavailable},
	} {
		tenant.Intercept(on("/token", answer(tc.status, tc.body)))
		refusal(t, check(t, provider, known, password), tc.want)
	}
}

func TestOnlyACancelledBrowserReadsAsDeclined(t *testing.T) {
	tenant, provider := start(t, atLoopback)
	address, err := provider.AuthorizeURL(t.Context(), secret)
	require.NoError(t, err)
	state := browse(t, tenant, address).Get("state")
	const id = "aaaa0000-bb11-2222-33cc-444444dddddd"
	const ids = "Trace+ID:+0000aaaa-11bb-cccc-dd33-eeeeee333333+Correlation+ID:+" + id
	for query, want := range map[string]string{
		"error=access_denied&error_subcode=cancel":                       "declined",
		"error=access_denied&error_description=AADSTS65004:+No.+" + ids:  "declined.*AADSTS65004, correlation ID " + id,
		"error=temporarily_unavailable":                                  "not answering",
		"error=server_error&correlation_id=" + id:                        "not answering.*correlation ID " + id,
		"error=planted&error_description=planted&correlation_id=planted": "Microsoft refused",
		"": "Microsoft refused",
	} {
		reply, err := url.ParseQuery(query)
		require.NoError(t, err)
		reply.Set("state", state)
		_, err = provider.Redeem(t.Context(), secret, reply)
		require.Error(t, err)
		require.Regexp(t, want, err.Error(), query)
		require.NotContains(t, fmt.Sprintf("%#v", err), "planted", "a browser's own words reach no one")
	}
}

func TestAFederatedDomainCallsForABrowser(t *testing.T) {
	tenant, provider := start(t)
	for _, metadataURL := range []string{"", tenant.URL + "/mex"} {
		tenant.Federate("acme.example", metadataURL)
		forKnown := refusal(t, check(t, provider, known, password), client.CodeSignInRequired)
		forUnknown := refusal(t, check(t, provider, unknown, password), client.CodeSignInRequired)
		require.Equal(t, forKnown.Message, forUnknown.Message)
	}
}

func TestARefusalOfEveryNameTellsNoCodeFromAnother(t *testing.T) {
	tenant, provider := start(t)
	words := func(err error, code client.Code) string {
		return correlationID.ReplaceAllString(refusal(t, err, code).Message, "")
	}
	for number, code := range map[int]client.Code{53003: client.CodeBlockedByPolicy, 500021: client.CodeSignInFailed} {
		tenant.Intercept(on("/token", func(w http.ResponseWriter, _ *http.Request) { standin.Refuse(w, number) }))
		forKnown := words(check(t, provider, known, "wrong"), code)
		require.Equal(t, forKnown, words(check(t, provider, unknown, "wrong"), code))
	}

	const slow = 100 * time.Millisecond
	tenant.BlockPasswords(true)
	tenant.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
		if r.PostFormValue("username") == upn {
			time.Sleep(slow)
		}
		return false
	})
	forKnown := words(check(t, provider, known, "wrong"), client.CodeAccountLocked)
	require.Contains(t, forKnown, "server's address")
	started := time.Now()
	require.Equal(t, forKnown, words(check(t, provider, unknown, "wrong"), client.CodeAccountLocked))
	require.GreaterOrEqual(t, time.Since(started), slow)
}

func TestAChainMayBeginWithItsRoot(t *testing.T) {
	issue := func(serial int64) (*x509.Certificate, *rsa.PrivateKey) {
		key, err := rsa.GenerateKey(rand.Reader, 2048)
		require.NoError(t, err)
		template := &x509.Certificate{SerialNumber: big.NewInt(serial), NotAfter: time.Now().Add(time.Hour)}
		der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
		require.NoError(t, err)
		certificate, err := x509.ParseCertificate(der)
		require.NoError(t, err)
		return certificate, key
	}
	root, _ := issue(1)
	leaf, key := issue(2)
	chain := slices.Concat(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: leaf.Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}))

	tenant, provider := start(t, atLoopback, func(s *entra.Settings) { s.Certificate = chain })
	require.Equal(t, leaf, provider.Certificate())
	tenant.Register(standin.Registration{Certificate: leaf})
	for flow, err := range byEachFlow(t, tenant, provider) {
		require.NoError(t, err, flow)
	}
}

func TestTheConfigCanRequireAuthTime(t *testing.T) {
	for _, required := range []bool{false, true} {
		section := config.Entra{AuthorityHost: "https://127.0.0.1", RequireAuthTime: required}
		provider, err := entra.FromConfig(section, "")
		require.NoError(t, err)
		err = provider.CheckFresh(identity.Proof{}, client.FlowBrowser, 0)
		require.Equal(t, required, err != nil)
	}
}
