package entra

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	msal "github.com/AzureAD/microsoft-authentication-library-for-go/apps/errors"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
)

var (
	errUnavailable = fault.New(client.CodeIdentityUnavailable,
		"Microsoft sign-in is not answering, so your password was not checked. Try again shortly; if it goes on, "+
			"tell your administrator.")
	errMisconfigured = fault.New(client.CodeIdentityMisconfigured,
		"This site's Microsoft sign-in is not set up correctly. It is not your password: tell your administrator.")
	errFederated = fault.New(client.CodeSignInRequired,
		"This domain signs in through another service, to which Labgate does not send passwords. "+
			"Sign in with a browser, or ask your administrator to offer that.")
)

// explain replaces an error from MSAL, and copies no text out of it.
func explain(err error) *fault.Error {
	if call, ok := errors.AsType[msal.CallErr](err); ok {
		_, body, _ := strings.Cut(call.Error(), "\n")
		return explainReply([]byte(body), call.Resp)
	}
	var (
		transport   *url.Error
		certificate *tls.CertificateVerificationError
	)
	switch {
	case errors.Is(err, errFederatedRealm):
		return errFederated.Because("the UPN's domain is federated")
	case errors.Is(err, errUnknownRealm):
		return identity.ErrWrongCredentials.Because("Entra does not know the domain of the UPN")
	case errors.Is(err, errOffLimits):
		return errMisconfigured.Because("the discovery document points away from the authority, or to plain HTTP")
	case errors.Is(err, errThrottled):
		return errUnavailable.Because("Entra asked for a pause, with Retry-After")
	case errors.As(err, &certificate):
		return errMisconfigured.Because("the authority's certificate is not trusted; set ca_file under [entra]")
	case errors.Is(err, context.DeadlineExceeded):
		return errUnavailable.Because("Entra did not answer in time")
	case errors.As(err, &transport):
		return errUnavailable.Because("Entra could not be reached")
	default:
		return errUnavailable.Because("Entra's reply could not be read")
	}
}

// explainReply words a reply that holds no token.
func explainReply(body []byte, response *http.Response) *fault.Error {
	refused := oauthErrorInBody(body)
	switch {
	case refused.meaning() == nil && len(refused.Numbers) == 0:
		return explainStatus(response)
	case response != nil && isTransient(response.StatusCode):
		return refused.explain(errUnavailable)
	default:
		return refused.explain(errRefused)
	}
}

func explainStatus(response *http.Response) *fault.Error {
	if response == nil {
		return errUnavailable.Because("Entra could not be reached")
	}
	reason := fmt.Sprintf("Entra answered with HTTP status %d", response.StatusCode)
	if isTransient(response.StatusCode) {
		return errUnavailable.Because(reason)
	}
	return errMisconfigured.Because(reason)
}
