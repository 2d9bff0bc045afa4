package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/labgate/labgate/client"
)

// authenticate gets a ticket, by the first flow that the server accepts. Only where a
// person is there to answer does it go on to a new password, or to a sign-in.
func authenticate(ctx context.Context, api *client.Client, o loginOptions) (login client.Login, err error) {
	options, err := api.LoginOptions(ctx)
	if err != nil {
		return login, err
	}
	attended := isTerminal(os.Stdin)
	flow := options.After(client.FlowPassword)
	if o.signIn && flow == "" {
		return login, errors.New("this site offers no sign-in with a browser; log in with a password")
	}
	offersPassword := slices.Contains(options.Flows, client.FlowPassword)
	passwordFirst := !o.signIn && (offersPassword || !attended)
	if passwordFirst {
		login, err = byPassword(ctx, api, o.user)
		if !client.CallsForAnotherFlow(err) || flow == "" {
			return login, err
		}
		if !attended {
			return login, fmt.Errorf("%w\nTo do that, run: labgate login --sign-in", err)
		}
	}
	for ; flow != ""; flow = options.After(flow) {
		login, err = bySignIn(ctx, api, client.SignInRequest{User: o.user, Flow: flow, Terminal: o.terminal})
		if !client.CallsForAnotherFlow(err) {
			break
		}
	}
	return login, err
}

func byPassword(ctx context.Context, api *client.Client, user string) (client.Login, error) {
	password, err := passwordFromStdin(ctx)
	if err != nil {
		return client.Login{}, err
	}
	login, err := api.Login(ctx, user, password)
	if client.CodeOf(err) != client.CodePasswordChangeRequired {
		return login, err
	}
	if !isTerminal(os.Stdin) {
		return login, fmt.Errorf("%w\nTo do that, log in at a terminal", err)
	}
	for needsNewPassword(err) {
		warn(err.Error())
		chosen, askErr := askNewPassword(ctx, acceptAny)
		if askErr != nil {
			return client.Login{}, askErr
		}
		login, err = api.LoginAndReplace(ctx, user, password, chosen)
	}
	return login, err
}

// needsNewPassword reports whether the server wants a new password, or has refused the one chosen.
func needsNewPassword(err error) bool {
	code := client.CodeOf(err)
	return code == client.CodePasswordChangeRequired || code == client.CodeInvalidRequest
}

func bySignIn(ctx context.Context, api *client.Client, request client.SignInRequest) (client.Login, error) {
	started, err := api.StartSignIn(ctx, request)
	if err != nil {
		return client.Login{}, err
	}
	warn(fmt.Sprintf("In a browser on any device, open %s and type the code %s", started.Address, started.Code))
	return api.AwaitSignIn(ctx, started)
}
