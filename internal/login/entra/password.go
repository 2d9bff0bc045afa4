package entra

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/AzureAD/microsoft-authentication-library-for-go/apps/public"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
)

// Check implements identity.Provider. It never retries, as Entra counts each
// failure towards locking the account.
func (p *Provider) Check(
	ctx context.Context,
	account identity.Account,
	password string,
) (proof identity.Proof, err error) {
	ctx = context.WithoutCancel(ctx) // Whatever reaches Entra counts there, so its answer must count here.
	started := time.Now()
	switch {
	case !slices.Contains(p.settings.Flows, client.FlowPassword):
		return proof, fault.New(client.CodeSignInRequired,
			"This site takes no password at the terminal. Sign in with a browser.")
	case password == "":
		return proof, identity.ErrWrongCredentials.Because("empty password")
	case account.UPN == "":
		err = p.decoy(ctx, account.SampleUPN)
	default:
		proof, err = p.signIn(ctx, account.UPN, password)
	}
	// Both of these can come without the right password.
	code := fault.CodeOf(err)
	wrongOrLocked := code == client.CodeInvalidCredentials || code == client.CodeAccountLocked
	if account.UPN != "" && wrongOrLocked {
		p.delay.record(time.Since(started))
	}
	if err != nil {
		p.delay.wait(ctx, started)
	}
	return proof, err
}

// decoy refuses a user who has no UPN, after a sign-in with a made-up name and
// password. What Entra answers to any name, as in an outage or when it has blocked
// this server's address, then looks the same for every code, known or not. What
// was typed is not sent.
func (p *Provider) decoy(ctx context.Context, sampleUPN string) error {
	if _, domain, found := strings.Cut(sampleUPN, "@"); found {
		upn := "labgate-unknown-" + strings.ToLower(rand.Text()[:8]) + "@" + domain
		_, err := p.signIn(ctx, upn, rand.Text())
		if err != nil && fault.CodeOf(err) != client.CodeInvalidCredentials {
			return err
		}
	}
	return identity.ErrWrongCredentials.Because("the user has no UPN")
}

func (p *Provider) signIn(ctx context.Context, upn, password string) (identity.Proof, error) {
	ctx, cancel := context.WithTimeout(ctx, p.settings.Timeout)
	defer cancel()
	var result public.AuthResult
	app, err := p.app(p.credential.addTo(checkRealm(p.http.Do)))
	if err == nil {
		//nolint:staticcheck // Deprecated, but the only flow that takes a password typed at a terminal.
		result, err = app.AcquireTokenByUsernamePassword(ctx, scopes, upn, password)
	}
	return p.proofOf(ctx, result, err, "")
}

var (
	errUnknownRealm   = errors.New("the domain is unknown")
	errFederatedRealm = errors.New("the domain is federated")
)

// checkRealm stops MSAL at a domain that is unknown or federated. MSAL's own errors
// for these are untyped, and like that for a garbled reply, which is an outage.
func checkRealm(send sender) sender {
	return func(request *http.Request) (*http.Response, error) {
		response, err := send(request)
		if err != nil || !strings.Contains(request.URL.Path, "/UserRealm/") {
			return response, err
		}
		defer response.Body.Close()
		var realm struct {
			Type string `json:"account_type"`
		}
		body, err := io.ReadAll(response.Body)
		if err != nil {
			return nil, err
		}
		_ = json.Unmarshal(body, &realm) // MSAL refuses what cannot be read.
		switch realm.Type {
		case "Unknown":
			return nil, errUnknownRealm
		case "Federated":
			return nil, errFederatedRealm
		}
		response.Body = io.NopCloser(bytes.NewReader(body))
		return response, nil
	}
}
