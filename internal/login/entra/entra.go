// Package entra signs people in to Microsoft Entra ID, through MSAL: by password, by
// device code, or in a browser.
//
// MSAL's errors can hold tokens and the password, so none leaves this package:
// each is replaced by a refusal in Labgate's own words.
package entra

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/AzureAD/microsoft-authentication-library-for-go/apps/public"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/network"
)

const defaultTimeout = 20 * time.Second

// Settings names a tenant and Labgate's app registration in it.
type Settings struct {
	// AuthorityHost is a URL such as https://login.microsoftonline.com.
	AuthorityHost string
	TenantID      string
	ClientID      string
	Transport     http.RoundTripper
	// Timeout bounds one sign-in; zero means 20 seconds.
	Timeout time.Duration

	// Flows is the first flow, then its fall-backs; nil means the password alone.
	Flows []client.Flow
	// PublicURL is Labgate's own address, for the browser flow.
	PublicURL string
	// PasswordURL defaults to the cloud's own page.
	PasswordURL string
	// Secret, or Certificate as PEM with its key, makes the registration confidential.
	Secret      string
	Certificate []byte
	// RequireAuthTime refuses a sign-in, by browser or device code, that is not shown to be fresh.
	RequireAuthTime bool
	// Second is what Entra's intervals are counted in; zero means a real one.
	Second time.Duration
}

// passwordPages gives the account page of each national cloud.
var passwordPages = map[string]string{
	"login.microsoftonline.us":         "https://myaccount.microsoft.us",
	"login.partner.microsoftonline.cn": "https://myaccount.windowsazure.cn",
}

var scopes = []string{"openid", "profile"}

// Provider signs users in to one tenant.
type Provider struct {
	settings  Settings
	authority string
	http      *http.Client
	tokens    *tokenVerifier
	delay     refusalDelay
	// credential is nil for a public client.
	credential *credential
}

// New makes a Provider. It contacts no one until the first Check.
func New(settings Settings) (*Provider, error) {
	host, err := url.Parse(settings.AuthorityHost)
	if err != nil || host.Scheme != "https" || host.Host == "" {
		return nil, errors.New("the Entra authority must be an https:// address")
	}
	settings.Timeout = cmp.Or(settings.Timeout, defaultTimeout)
	settings.Second = cmp.Or(settings.Second, time.Second)
	cloudPage := passwordPages[strings.ToLower(host.Host)]
	settings.PasswordURL = cmp.Or(settings.PasswordURL, cloudPage, "https://myaccount.microsoft.com")
	if settings.Flows == nil {
		settings.Flows = []client.Flow{client.FlowPassword}
	}
	p := &Provider{
		settings:  settings,
		authority: strings.ToLower(fmt.Sprintf("https://%s/%s", host.Host, settings.TenantID)),
		http: &http.Client{
			Transport:     &restrictedTransport{host: host.Host, next: settings.Transport, second: settings.Second},
			CheckRedirect: network.NoRedirects,
			Timeout:       settings.Timeout,
		},
	}
	p.tokens = &tokenVerifier{authority: p.authority, settings: settings, http: p.http}
	p.credential, err = newCredential(settings)
	return p, err
}

// Kind implements identity.Provider.
func (*Provider) Kind() identity.Kind { return identity.Entra }

// Flows implements identity.Interactive.
func (p *Provider) Flows() []client.Flow { return p.settings.Flows }

// PasswordURL implements identity.Interactive.
func (p *Provider) PasswordURL() string { return p.settings.PasswordURL }

// PublicURL implements identity.Interactive.
func (p *Provider) PublicURL() string { return p.settings.PublicURL }

// Certificate is the registration's certificate, or nil if it has none.
func (p *Provider) Certificate() *x509.Certificate {
	if p.credential == nil {
		return nil
	}
	return p.credential.certificate
}

// sender is what MSAL sends its requests through.
type sender func(*http.Request) (*http.Response, error)

func (s sender) Do(request *http.Request) (*http.Response, error) { return s(request) }
func (sender) CloseIdleConnections()                              {}

// app makes a client for one sign-in, as MSAL keeps every token that it has seen.
func (p *Provider) app(send sender) (public.Client, error) {
	return public.New(p.settings.ClientID,
		public.WithAuthority(p.authority), public.WithInstanceDiscovery(false), public.WithHTTPClient(send))
}

// proofOf turns MSAL's outcome into a proof or a refusal.
func (p *Provider) proofOf(
	ctx context.Context,
	result public.AuthResult,
	err error,
	nonce string,
) (identity.Proof, error) {
	if err != nil {
		return identity.Proof{}, p.withAdvice(explain(err))
	}
	return p.tokens.verify(ctx, result.IDToken.RawToken, nonce)
}

func (p *Provider) withAdvice(refusal *fault.Error) error {
	if refusal.Code == client.CodePasswordExpired {
		refusal.Link = p.settings.PasswordURL
		refusal.Message = strings.Replace(refusal.Message, "in a browser", "at "+refusal.Link, 1)
	}
	return refusal
}
