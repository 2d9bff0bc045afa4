package standin

import (
	"fmt"
	"net/http"
	"net/url"

	"github.com/google/uuid"
)

// The AADSTS codes that the stand-in gives of its own accord.
const (
	wrongPassword      = 50126
	unknownUser        = 50034
	lockedOrBlocked    = 50053
	unknownApplication = 700016
	unknownTenant      = 90002
	secondFactor       = 50076
	noCredential       = 7000218
	wrongCredential    = 7000215
	wrongAssertion     = 700027
	badGrant           = 70000
	unsupportedGrant   = 70003
)

// Refuse answers a request for a token with an AADSTS error, as Entra does.
func Refuse(w http.ResponseWriter, code int) { refuseAs(w, "", code) }

// refuseAs gives the error an OAuth name, which is invalid_grant if it is empty.
func refuseAs(w http.ResponseWriter, name string, code int) {
	if name == "" {
		name = "invalid_grant"
	}
	correlationID := uuid.NewString()
	reply(w, http.StatusBadRequest, struct {
		Error         string `json:"error"`
		Description   string `json:"error_description"`
		Codes         []int  `json:"error_codes"`
		CorrelationID string `json:"correlation_id"`
	}{Error: name, Description: describe(code, correlationID), Codes: []int{code}, CorrelationID: correlationID})
}

// browserRefusal is what a refused browser brings back. The number and the
// correlation ID are only in its description.
func browserRefusal(account Account) url.Values {
	name := account.RefusalName
	if name == "" {
		name = "access_denied"
	}
	return url.Values{"error": {name}, "error_description": {describe(account.Refusal, uuid.NewString())}}
}

func describe(code int, correlationID string) string {
	return fmt.Sprintf("AADSTS%d: refused by the stand-in.\r\nTrace ID: %s\r\nCorrelation ID: %s\r\n",
		code, uuid.NewString(), correlationID)
}
