package entra

import (
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/AzureAD/microsoft-authentication-library-for-go/apps/public"

	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/network"
)

// slowDown, in seconds, is RFC 8628's default interval, and what each "slow_down" adds.
const slowDown = 5

// StartDevice implements identity.Interactive.
func (p *Provider) StartDevice(ctx context.Context) (identity.Device, error) {
	poll := &poller{send: p.http.Do, second: p.settings.Second}
	var code public.DeviceCode
	app, err := p.app(poll.do)
	if err == nil {
		code, err = app.AcquireTokenByDeviceCode(ctx, scopes)
	}
	if err != nil {
		return identity.Device{}, explain(err)
	}
	if network.CheckLink(code.Result.VerificationURL) != nil || code.Result.UserCode == "" {
		return identity.Device{}, errUnavailable.Because("Entra's device code could not be read")
	}
	poll.interval = code.Result.Interval
	if poll.interval <= 0 {
		poll.interval = slowDown
	}
	return identity.Device{
		Address: code.Result.VerificationURL, Code: code.Result.UserCode, Life: time.Until(code.Result.ExpiresOn),
		Wait: func(ctx context.Context) (identity.Proof, error) {
			result, err := code.AuthenticationResult(ctx)
			switch {
			case poll.refusal != nil:
				return identity.Proof{}, p.withAdvice(poll.refusal)
			case errors.Is(err, context.DeadlineExceeded):
				return identity.Proof{}, identity.ErrSignInExpired
			}
			return p.proofOf(ctx, result, err, "")
		},
	}, nil
}

// poller repeats MSAL's poll until there is an answer. MSAL ignores the interval
// and "slow_down", gives up at one 503, and drains the body of a refusal.
type poller struct {
	send     sender
	second   time.Duration
	interval int
	refusal  *fault.Error
}

func (p *poller) do(request *http.Request) (*http.Response, error) {
	form := formOf(request)
	if form.Get("grant_type") != "device_code" {
		return p.send(request)
	}
	for {
		select {
		case <-time.After(time.Duration(p.interval) * p.second):
		case <-request.Context().Done():
			return nil, request.Context().Err()
		}
		response, err := p.send(withForm(request, form))
		switch {
		case errors.Is(err, errOffLimits):
			return response, err
		case err != nil:
			continue
		case response.StatusCode == http.StatusOK:
			return response, nil
		}
		if !p.keepPolling(response) {
			return nil, p.refusal
		}
	}
}

// keepPolling reads a reply that holds no token.
func (p *poller) keepPolling(response *http.Response) bool {
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || isTransient(response.StatusCode) {
		return true
	}
	switch oauthErrorInBody(body).Name {
	case "slow_down":
		p.interval += slowDown
	case "authorization_pending":
	case "expired_token", "code_expired":
		p.refusal = identity.ErrSignInExpired
	default:
		p.refusal = explainReply(body, response)
	}
	return p.refusal == nil
}
