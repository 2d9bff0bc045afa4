package plain

import (
	"context"
	"errors"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/idle"
)

//nolint:staticcheck,revive // Sentences for the screen.
var errTimedOut = errors.New("Your session timed out. Log in again.")

// checkTimeouts ends a login or session whose time is up, and makes the poll that is
// due. Its channel receives when more is.
func (t *terminal) checkTimeouts(ctx context.Context) (<-chan time.Time, error) {
	v := t.loggedIn
	now := t.Clock.Now()
	switch {
	case v == nil && t.abandonAt.IsZero():
		return make(chan time.Time), nil
	case v == nil && now.Before(t.abandonAt):
		return t.Clock.After(t.abandonAt.Sub(now)), nil
	case v == nil:
		t.say("")
		return nil, errAbandoned
	case v.watch.TimeIsUp(now): // Nothing can be hidden here while a last report is awaited.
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

const maxTypedAhead = 1 << 20

// await makes a call to the server, and meanwhile keeps the session's time. If that ends
// first, the answer is never shown.
func await[T any](ctx context.Context, t *terminal, call func(context.Context) (T, error)) (none T, _ error) {
	var (
		value   T
		failure error
	)
	done := make(chan struct{})
	go func() {
		defer close(done)
		value, failure = call(ctx)
	}()
	typed := t.typed
	for answered := false; ; {
		wake, err := t.checkTimeouts(ctx)
		if err != nil {
			return none, err
		}
		if answered {
			return value, failure
		}
		select {
		case <-done:
			answered = true
		case chunk, open := <-typed:
			// Keys are taken in now, so that they go with the session if it ends.
			t.unread = append(t.unread, chunk...)
			if !open || len(t.unread) > maxTypedAhead {
				typed = nil
			}
		case <-wake:
		case reply := <-t.replies:
			if err := t.handleReply(reply); err != nil {
				return none, err
			}
		}
	}
}

type reply struct {
	request idle.Request
	state   client.Session
	err     error
}

// handleReply gives an error if the session is over.
func (t *terminal) handleReply(r reply) error {
	const silent = "The server is not answering. Retrying."
	v := t.loggedIn
	switch {
	case client.IsLoggedOut(r.err):
		t.say("")
		return r.err
	case r.err != nil:
		v.watch.Fail(r.request)
	case v.watch.Answer(r.request, r.state, t.Clock.Now()):
		v.state = r.state
	}
	t.warn("The server is back.", r.err == nil && t.loggedIn.told[silent])
	t.warn(silent, r.err != nil)
	return nil
}

func (t *terminal) warn(warning string, stands bool) {
	if stands && !t.loggedIn.told[warning] {
		t.say("")
		t.say("%s", warning)
	}
	t.loggedIn.told[warning] = stands
}
