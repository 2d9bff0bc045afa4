package client

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"
)

// Flow is a way to prove who one is.
type Flow string

// The flows. The last two are sign-ins: they happen in a browser, on any device.
const (
	FlowPassword Flow = "password"
	FlowDevice   Flow = "device"
	FlowBrowser  Flow = "browser"
)

// LoginOptions is how a site's users log in.
type LoginOptions struct {
	Flows []Flow `json:"flows" nullable:"false" doc:"The first flow, then its fall-backs."`
}

// After gives the sign-in to fall back on from a flow, or "" if there is none.
func (o LoginOptions) After(flow Flow) Flow {
	for _, next := range o.Flows[slices.Index(o.Flows, flow)+1:] {
		if next != FlowPassword {
			return next
		}
	}
	return ""
}

// CallsForAnotherFlow reports whether err is a refusal of the flow, rather than
// of the person.
func CallsForAnotherFlow(err error) bool {
	return slices.Contains([]Code{CodeSecondFactorRequired, CodeSignInRequired, CodeBlockedByPolicy}, CodeOf(err))
}

// SignInRequest is the body that starts a sign-in.
type SignInRequest struct {
	User     string `json:"user" maxLength:"1024"`
	Flow     Flow   `json:"flow" enum:"device,browser"`
	Terminal string `json:"terminal,omitempty" maxLength:"200" doc:"The name that the browser page shows."`
}

// SignIn is a sign-in that is under way.
type SignIn struct {
	Handle  string  `json:"handle" doc:"A secret, with which to ask for the outcome."`
	Address string  `json:"address" doc:"The page that the person opens."`
	Code    string  `json:"code" doc:"What they type there."`
	Seconds float64 `json:"seconds" doc:"How long they have."`
}

// Life is how long the person has.
func (s SignIn) Life() time.Duration { return seconds(s.Seconds) }

// SignInHandle is the body that names a sign-in.
type SignInHandle struct {
	Handle string `json:"handle" maxLength:"1024"`
}

// SignInState has no login while the sign-in is still under way.
type SignInState struct {
	Login *Login `json:"login,omitempty"`
}

// LoginOptions says how the site's users log in.
func (c *Client) LoginOptions(ctx context.Context) (LoginOptions, error) {
	return get[LoginOptions](ctx, c, "/v1/logins/options", nil)
}

// StartSignIn starts a sign-in. Show its address and code, and call AwaitSignIn.
func (c *Client) StartSignIn(ctx context.Context, request SignInRequest) (SignIn, error) {
	return send[SignIn](ctx, c, http.MethodPost, "/v1/sign-ins", request)
}

// SignInState waits a few seconds for a sign-in's outcome, which it gives only once.
func (c *Client) SignInState(ctx context.Context, handle string) (SignInState, error) {
	return send[SignInState](ctx, c, http.MethodPost, "/v1/sign-ins/state", SignInHandle{handle})
}

// CancelSignIn gives a sign-in up.
func (c *Client) CancelSignIn(ctx context.Context, handle string) error {
	_, err := send[nothing](ctx, c, http.MethodPost, "/v1/sign-ins/cancel", SignInHandle{handle})
	return err
}

// AwaitSignIn waits for a sign-in's outcome. If ctx ends first, it gives the sign-in up.
func (c *Client) AwaitSignIn(ctx context.Context, started SignIn) (Login, error) {
	for {
		state, err := c.SignInState(ctx, started.Handle)
		switch {
		case ctx.Err() != nil:
			if err := c.CancelSignIn(context.WithoutCancel(ctx), started.Handle); err != nil {
				return Login{}, err
			}
			return Login{}, errors.New("the sign-in was cancelled")
		case err != nil:
			return Login{}, err
		case state.Login != nil:
			return *state.Login, nil
		}
	}
}
