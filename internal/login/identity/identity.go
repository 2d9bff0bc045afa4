// Package identity says what a proof of identity is, which kind of provider a site uses,
// and which Entra object each user is. Packages local and entra are the providers.
package identity

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/store"
)

// Kind is where a site's passwords are checked.
type Kind string

// The kinds.
const (
	Local Kind = "local"
	Entra Kind = "entra"
)

// Account is what a password is checked against. For an unknown user code both
// UPN and PasswordHash are empty.
type Account struct {
	UPN          string
	PasswordHash string
	// SampleUPN is some UPN of the site, given when the account has none, so
	// that a provider can go through the same motions.
	SampleUPN string
}

// Provider checks passwords.
type Provider interface {
	Kind() Kind
	// Check returns nil only if the password is right. An account that cannot
	// have a right password is refused like a wrong one, in words and in time.
	// A proof says whose password it was, which Recognise must then check.
	// Once ctx is done it may give up with ErrNotTried, and in no other way.
	Check(ctx context.Context, account Account, password string) (Proof, error)
}

// ErrNotTried means that the caller left before their password was tried.
var ErrNotTried = errors.New("the caller left before the password was tried")

// Proof is who a verified token was for. A local password gives none.
type Proof struct {
	// Object is the tenant ID, a slash and the object ID: the one name that is
	// never given to someone else.
	Object string
	// UPN is the upn claim, which a token has only if the registration asks for it.
	UPN string
	// Username is preferred_username. It can be an e-mail address, even one that equals another's UPN.
	Username string
	// AuthAge is how long ago the person last gave Entra a credential, if HasAuthTime.
	AuthAge     time.Duration
	HasAuthTime bool
}

// Interactive is a Provider that people can also sign in to with a browser.
type Interactive interface {
	Provider
	// Flows gives the first flow, then its fall-backs.
	Flows() []client.Flow
	// PasswordURL is where people change their password.
	PasswordURL() string
	// PublicURL is this server's address in a browser.
	PublicURL() string

	StartDevice(ctx context.Context) (Device, error)
	// AuthorizeURL is where a browser that holds a secret signs in. It comes back
	// to ReturnPath with a reply, which Redeem takes with the same secret.
	AuthorizeURL(ctx context.Context, secret string) (string, error)
	Redeem(ctx context.Context, secret string, reply url.Values) (Proof, error)
	// CheckFresh refuses a proof that rests on an earlier sign-in in the same browser.
	// underWay is how long ago this sign-in began.
	CheckFresh(proof Proof, flow client.Flow, underWay time.Duration) error
}

// ReturnPath is where a browser comes back to, under the public URL.
const ReturnPath = "/sign-in/return"

// Device is a device code that has been given out.
type Device struct {
	Address, Code string
	Life          time.Duration
	// Wait polls until someone has signed in with the code, whoever that is.
	Wait func(context.Context) (Proof, error)
}

// ErrSignInExpired answers a sign-in that is no longer under way.
var ErrSignInExpired = fault.New(client.CodeSignInExpired, "The sign-in was not finished in time. Start again.")

// ErrWrongCredentials is the one answer to every wrong code or password.
var ErrWrongCredentials = fault.New(client.CodeInvalidCredentials,
	"The user code or password is wrong. Check both and try again.")

const kindSetting = "identity"

// Recorded gives the kind that the site uses, or "" if that is still open.
func Recorded(tx *store.Tx) (Kind, error) {
	kind, err := tx.Setting(kindSetting)
	return Kind(kind), err
}

// Record makes kind the one that the site uses. It checks no right, and needs a write transaction.
func Record(tx *store.Tx, by audit.Actor, kind Kind) error {
	recorded, err := Recorded(tx)
	if err != nil || recorded == kind {
		return err
	}
	if err := tx.SetSetting(kindSetting, string(kind)); err != nil {
		return err
	}
	var before *Kind
	if recorded != "" {
		before = &recorded
	}
	return audit.AppendChange(tx, audit.Entry{Actor: by, Subject: "SITE identity"}, before, &kind)
}

// Require fails unless the site uses kind, or has not yet chosen. It keeps a
// process with the wrong config from letting old local passwords back in.
func Require(tx *store.Tx, kind Kind) error {
	recorded, err := Recorded(tx)
	if err != nil {
		return err
	}
	if recorded == kind || recorded == "" {
		return nil
	}
	state := "signs in with Entra ID, but the config has no [entra] section. Add it"
	if recorded == Local {
		state = "uses local passwords, but the config has an [entra] section. Remove it"
	}
	return fault.New(client.CodeIdentityMisconfigured,
		fmt.Sprintf("This site %s, or move the site over with: labgate site identity %s", state, kind))
}

// Claim is Require, and records kind if the site had not yet chosen. It needs a write transaction.
func Claim(tx *store.Tx, by audit.Actor, kind Kind) error {
	if err := Require(tx, kind); err != nil {
		return err
	}
	return Record(tx, by, kind)
}
