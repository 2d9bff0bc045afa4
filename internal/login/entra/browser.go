package entra

import (
	"context"
	"crypto/subtle"
	"net/url"
	"strings"

	"github.com/AzureAD/microsoft-authentication-library-for-go/apps/confidential"
	"github.com/AzureAD/microsoft-authentication-library-for-go/apps/public"
	"golang.org/x/oauth2"

	"github.com/labgate/labgate/internal/login/identity"
)

// derive gives a value that only the holder of a browser's secret can know. The
// secret itself is the PKCE verifier.
func derive(purpose, secret string) string { return oauth2.S256ChallengeFromVerifier(purpose + secret) }

func (p *Provider) returnURL() string { return p.settings.PublicURL + identity.ReturnPath }

// AuthorizeURL implements identity.Interactive. It gives no login hint, which
// would hand out the UPN, and asks for credentials afresh, as a shared browser
// may still be signed in. The person can edit that out, which CheckFresh finds.
//
// It sends no max_age. That is as easily edited out, and would put auth_time into honest
// tokens only, so that no one would learn that the registration lacks the claim.
func (p *Provider) AuthorizeURL(ctx context.Context, secret string) (string, error) {
	app, err := p.app(p.http.Do)
	if err != nil {
		return "", explain(err)
	}
	address, err := app.AuthCodeURL(ctx, p.settings.ClientID, p.returnURL(), scopes)
	if err != nil {
		return "", explain(err)
	}
	if !strings.HasPrefix(strings.ToLower(address), strings.ToLower(p.settings.AuthorityHost)+"/") {
		return "", explain(errOffLimits)
	}
	// MSAL has no options for these.
	extra := url.Values{
		"state":                 {derive("state", secret)},
		"nonce":                 {derive("nonce", secret)},
		"prompt":                {"login"},
		"code_challenge":        {oauth2.S256ChallengeFromVerifier(secret)},
		"code_challenge_method": {"S256"},
	}
	return address + "&" + extra.Encode(), nil
}

// Redeem implements identity.Interactive. It refuses a reply with another sign-in's state
// or with no code, and a token that fails verification or has another nonce.
func (p *Provider) Redeem(ctx context.Context, secret string, reply url.Values) (identity.Proof, error) {
	if subtle.ConstantTimeCompare([]byte(reply.Get("state")), []byte(derive("state", secret))) != 1 {
		return identity.Proof{}, errBadToken.Because("the browser came back with the state of another sign-in")
	}
	if reply.Get("code") == "" {
		return identity.Proof{}, p.withAdvice(oauthErrorInQuery(reply).explain(errRefused))
	}
	ctx, cancel := context.WithTimeout(ctx, p.settings.Timeout)
	defer cancel()
	result, err := p.redeem(ctx, reply.Get("code"), secret)
	return p.proofOf(ctx, result, err, derive("nonce", secret))
}

func (p *Provider) redeem(ctx context.Context, code, verifier string) (none public.AuthResult, err error) {
	if p.credential == nil {
		app, err := p.app(p.http.Do)
		if err != nil {
			return none, err
		}
		return app.AcquireTokenByAuthCode(ctx, code, p.returnURL(), scopes, public.WithChallenge(verifier))
	}
	app, err := confidential.New(p.authority, p.settings.ClientID, p.credential.forMSAL,
		confidential.WithInstanceDiscovery(false), confidential.WithHTTPClient(p.http))
	if err != nil {
		return none, err
	}
	return app.AcquireTokenByAuthCode(ctx, code, p.returnURL(), scopes, confidential.WithChallenge(verifier))
}
