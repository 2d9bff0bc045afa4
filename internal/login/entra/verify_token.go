package entra

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
)

var errBadToken = fault.New(client.CodeSignInFailed,
	"Microsoft's answer could not be verified, so you are not logged in. Tell your administrator: "+
		"the audit trail has the cause.")

// tokenVerifier checks ID tokens, which MSAL does not.
type tokenVerifier struct {
	authority string
	settings  Settings
	http      *http.Client
	// discovered caches the tenant's signing keys, and follows their rollover.
	discovered atomic.Pointer[oidc.IDTokenVerifier]
}

type claims struct {
	TenantID          string `json:"tid"`
	ObjectID          string `json:"oid"`
	PreferredUsername string `json:"preferred_username"`
	UPN               string `json:"upn"`
	// AuthTime is nil if the token lacks it.
	AuthTime *jwt.NumericDate `json:"auth_time"`
}

// verify accepts only a current token, signed by the tenant, made out to this
// application, with the nonce that was asked for, if one was.
func (v *tokenVerifier) verify(ctx context.Context, rawToken, nonce string) (none identity.Proof, err error) {
	verifier := v.discovered.Load()
	if verifier == nil {
		provider, err := oidc.NewProvider(oidc.ClientContext(ctx, v.http), v.authority+"/v2.0")
		if err != nil {
			const reason = "the tenant's discovery document could not be read, or names another issuer"
			return none, errUnavailable.Because(reason)
		}
		config := &oidc.Config{ClientID: v.settings.ClientID, SupportedSigningAlgs: []string{oidc.RS256}}
		verifier = provider.Verifier(config)
		v.discovered.Store(verifier)
	}

	token, err := verifier.Verify(ctx, rawToken)
	if _, expired := errors.AsType[*oidc.TokenExpiredError](err); expired {
		return none, errBadToken.Because("the ID token has expired; check this server's clock")
	}
	if err != nil && strings.Contains(err.Error(), "fetching keys") {
		return none, errUnavailable.Because("the tenant's signing keys could not be read")
	}
	const invalid = "the ID token is missing, or its signature, issuer, audience or start time is wrong"
	if err != nil {
		return none, errBadToken.Because(invalid)
	}
	var c claims
	if err := token.Claims(&c); err != nil {
		return none, errBadToken.Because(invalid)
	}
	switch {
	case c.ObjectID == "" || c.TenantID == "":
		return none, errBadToken.Because("the ID token lacks the tid or oid claim")
	case !strings.EqualFold(c.TenantID, v.settings.TenantID):
		return none, errBadToken.Because("the ID token is from another tenant")
	case nonce != "" && token.Nonce != nonce:
		return none, errBadToken.Because("the ID token is from another sign-in")
	}
	proof := identity.Proof{
		Object: strings.ToLower(c.TenantID + "/" + c.ObjectID), UPN: c.UPN, Username: c.PreferredUsername,
	}
	if c.AuthTime != nil {
		proof.HasAuthTime = true
		// The token's own time keeps a clock that is behind from making an old sign-in look new.
		proof.AuthAge = max(time.Since(c.AuthTime.Time()), token.IssuedAt.Sub(c.AuthTime.Time()))
	}
	return proof, nil
}
