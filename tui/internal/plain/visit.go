package plain

import (
	"context"
	"errors"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/idle"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

// visit is someone's session.
type visit struct {
	api   *client.Client
	state client.Session
	watch *idle.Watch
	// told holds the warnings that stand, so that each is said once.
	told map[string]bool
}

var errTimedOut = errors.New("Your session timed out. Log in again.") //nolint:staticcheck,revive // Sentences for the screen.

// serve runs a session to its end, and gives why it ended.
func (t *terminal) serve(ctx context.Context, opened client.NewSession, remembered bool) error {
	v := &visit{api: t.Client.WithToken(opened.Token), state: opened.Session, watch: idle.New(opened.Session, t.Clock.Now()), told: map[string]bool{}}
	// At most a poll and a report are under way.
	if t.visit, t.replies = v, make(chan reply, 2); t.LoggedIn != nil {
		t.LoggedIn(opened.User.Code)
	}
	t.say("Logged in as %s (%s) to %s, %s. Time left: %s.", opened.User.Name, opened.User.Code, opened.Laboratory.Name, opened.Organisation.Name, v.watch.Countdown(t.Clock.Now()))
	if opened.Previous != nil {
		t.say("%s", opened.Previous.Summary(widget.Moment))
	}
	if t.Tokens != nil && !remembered {
		if remembered = t.Tokens.Save(ctx, opened.Token) == nil; !remembered {
			t.say("This login won't be remembered: the keyring is missing or locked.")
		}
	}
	why := t.home(ctx)
	if t.visit, t.replies = nil, nil; remembered && errors.Is(why, errClosed) {
		return why
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
	defer cancel()
	if t.Tokens != nil {
		_ = t.Tokens.Forget(ctx, opened.Token) // At worst it keeps a token that opens nothing.
	}
	if errors.Is(why, errTimedOut) {
		time.Sleep(min(v.watch.Lag(), time.Second)) // Until the server agrees, and audits a timeout.
	}
	if errors.Is(why, errLogout) || errors.Is(why, errQuit) {
		t.say("You have logged out.")
	}
	if err := v.api.Logout(ctx); err != nil && !client.IsLoggedOut(err) {
		t.say("The server did not hear of the logout, so the session lasts to its timeout.")
	}
	return why
}

// tend does what is due, and gives a channel that receives when more is.
func (t *terminal) tend(ctx context.Context) (<-chan time.Time, error) {
	v, now := t.visit, t.Clock.Now()
	switch {
	case v == nil && t.abandonAt.IsZero():
		return make(chan time.Time), nil
	case v == nil && now.Before(t.abandonAt):
		return t.Clock.After(t.abandonAt.Sub(now)), nil
	case v == nil:
		t.say("")
		return nil, errAbandoned
	case v.watch.Over(now):
		t.say("")
		return nil, errTimedOut
	}
	if request, due := v.watch.Due(now); due {
		go func(replies chan<- reply) {
			ctx, cancel := context.WithTimeout(ctx, callTimeout)
			defer cancel()
			state, err := request.Send(ctx, v.api)
			replies <- reply{request, state, err}
		}(t.replies)
	}
	t.warn("Your session is about to end. Press a key to stay logged in.", v.watch.Warning(now))
	t.warn("Your permissions have changed. Log in again to get them.", v.state.RightsChanged)
	return t.Clock.After(v.watch.Wake(now).Sub(now)), nil
}

type reply struct {
	request idle.Request
	state   client.Session
	err     error
}

// take gives an error if the session is over.
func (t *terminal) take(r reply) error {
	const silent = "The server is not answering. Retrying."
	switch v := t.visit; {
	case client.IsLoggedOut(r.err):
		t.say("")
		return r.err
	case r.err != nil:
		v.watch.Fail(r.request)
	case v.watch.Answer(r.request, r.state, t.Clock.Now()):
		v.state = r.state
	}
	t.warn("The server is back.", r.err == nil && t.visit.told[silent])
	t.warn(silent, r.err != nil)
	return nil
}

func (t *terminal) warn(warning string, stands bool) {
	if stands && !t.visit.told[warning] {
		t.say("")
		t.say("%s", warning)
	}
	t.visit.told[warning] = stands
}
