package entra

import (
	"encoding/json"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
)

var (
	errLocked = fault.New(client.CodeAccountLocked,
		"Microsoft has locked this account after too many attempts. Wait a few minutes, or ask your IT support "+
			"to unlock it. If others are refused too, it has blocked the server's address: sign in with a browser.")
	errDisabled = fault.New(client.CodeAccountDisabled,
		"This Microsoft account is disabled. Ask your IT support to enable it.")
	errPasswordExpired = fault.New(client.CodePasswordExpired,
		"Your Microsoft password has expired or must be changed. Change it in a browser, then log in again.")
	errSecondFactor = fault.New(client.CodeSecondFactorRequired,
		"Your Microsoft account needs a second factor, which a password alone cannot give. "+
			"Sign in with a browser, or ask your administrator to offer that.")
	errPolicy = fault.New(client.CodeBlockedByPolicy,
		"Your organisation's Microsoft policy blocks this sign-in. Ask your IT support to allow Labgate for you.")
	errInteraction = fault.New(client.CodeSignInRequired,
		"Microsoft needs a further step, which this way of signing in cannot give. "+
			"Sign in with a browser, or ask your administrator to offer that.")
	errDeclined = fault.New(client.CodeSignInFailed,
		"The sign-in was declined or cancelled in the browser. Start again.")
	errRefused = fault.New(client.CodeSignInFailed,
		"Microsoft refused the sign-in. Give your administrator this reference.")
)

// meaningsByNumber words each class of AADSTS number for a person.
var meaningsByNumber = []struct {
	numbers []int
	meaning *fault.Error
}{
	{meaning: identity.ErrWrongCredentials, numbers: []int{50126, 50064, 50034, 50056, 50020, 51004}},
	{meaning: errLocked, numbers: []int{50053}},
	{meaning: errDisabled, numbers: []int{50057}},
	{meaning: errPasswordExpired, numbers: []int{50055, 50144, 50135}},
	{meaning: errSecondFactor, numbers: []int{50076, 50079, 50072, 50074, 50078, 50158}},
	{meaning: errPolicy, numbers: []int{
		53000, 53001, 53002, 53003, 53004, 53010, 53011, 530035,
		50005, 50097, 50105, 50129, 50131, 50155, 500212, 500213,
	}},
	{meaning: errMisconfigured, numbers: []int{
		65001, 90094, 700016, 7000112, 7000218, 90002, 500011, 70011, 7000215, 7000222, 700025, 700027, 50011,
	}},
	{meaning: errUnavailable, numbers: []int{80001, 80002, 80005, 80014, 90033, 50033, 50087, 90055, 50196}},
	{meaning: errDeclined, numbers: []int{65004}},
}

// meaningsByName words the OAuth errors. Microsoft changes the numbers, but not these.
var meaningsByName = map[string]*fault.Error{
	"interaction_required":      errInteraction,
	"login_required":            errInteraction,
	"consent_required":          errInteraction,
	"invalid_client":            errMisconfigured,
	"unauthorized_client":       errMisconfigured,
	"invalid_resource":          errMisconfigured,
	"invalid_scope":             errMisconfigured,
	"unsupported_grant_type":    errMisconfigured,
	"unsupported_response_type": errMisconfigured,
	"server_error":              errUnavailable,
	"temporarily_unavailable":   errUnavailable,
	"authorization_declined":    errDeclined,
}

// oauthError is Entra's refusal, in any flow. A browser can forge one, so none of its
// text is passed on: only a known name, the numbers, and an ID that is a GUID.
type oauthError struct {
	Name          string `json:"error"`
	Numbers       []int  `json:"error_codes"`
	CorrelationID string `json:"correlation_id"`
}

func oauthErrorInBody(body []byte) oauthError {
	var e oauthError
	_ = json.Unmarshal(body, &e) // What cannot be read is explained by its status.
	return e
}

var (
	guid                 = regexp.MustCompile(`^[0-9a-fA-F-]{36}$`)
	describedNumber      = regexp.MustCompile(`^AADSTS(\d{1,9})\b`)
	describedCorrelation = regexp.MustCompile(`Correlation ID: ([0-9a-fA-F-]{36})`)
)

// oauthErrorInQuery reads what a browser brings back, where the description holds the details.
func oauthErrorInQuery(query url.Values) oauthError {
	e := oauthError{Name: query.Get("error"), CorrelationID: query.Get("correlation_id")}
	description := query.Get("error_description")
	if match := describedNumber.FindStringSubmatch(description); match != nil {
		number, _ := strconv.Atoi(match[1]) // Nine digits always fit.
		e.Numbers = []int{number}
	}
	if match := describedCorrelation.FindStringSubmatch(description); match != nil {
		e.CorrelationID = match[1]
	}
	return e
}

// meaning goes by the first number that is known, and then by the name. It is nil if neither is.
func (e oauthError) meaning() *fault.Error {
	for _, number := range e.Numbers {
		for _, class := range meaningsByNumber {
			if slices.Contains(class.numbers, number) {
				return class.meaning
			}
		}
	}
	// With a number, access_denied is Entra's refusal and not the person's.
	if e.Name == "access_denied" && len(e.Numbers) == 0 {
		return errDeclined
	}
	return meaningsByName[e.Name]
}

// reference is what an administrator looks for in the tenant's sign-in log.
func (e oauthError) reference() string {
	const mostNumbers = 3
	var parts []string
	for _, number := range e.Numbers[:min(len(e.Numbers), mostNumbers)] {
		parts = append(parts, fmt.Sprintf("AADSTS%d", number))
	}
	if len(parts) == 0 && (meaningsByName[e.Name] != nil || e.Name == "access_denied") {
		parts = append(parts, e.Name)
	}
	if guid.MatchString(e.CorrelationID) {
		parts = append(parts, "correlation ID "+e.CorrelationID)
	}
	if len(parts) == 0 {
		return "no error number"
	}
	return strings.Join(parts, ", ")
}

// explain words the error, or gives it the meaning otherwise if it has no known one.
func (e oauthError) explain(otherwise *fault.Error) *fault.Error {
	meaning := e.meaning()
	if meaning == nil {
		meaning = otherwise
	}
	reference := " (" + e.reference() + ")"
	switch meaning {
	case identity.ErrWrongCredentials:
		// The number would tell an unknown name from a wrong password.
		return meaning.Because("Entra refused the UPN or password" + reference)
	case errDeclined:
		return fault.New(meaning.Code, meaning.Message+reference).Because("declined in the browser" + reference)
	default:
		return fault.New(meaning.Code, meaning.Message+reference).Because(string(meaning.Code) + reference)
	}
}
