package plain

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/idle"
	"github.com/labgate/labgate/tui/internal/parts/widget"
)

// loggedInState is someone's session.
type loggedInState struct {
	api   *client.Client
	state client.Session
	watch *idle.Watch
	// told holds the warnings that stand, so that each is said once.
	told map[string]bool
	// reports tell the server of programs that have ended.
	reports sync.WaitGroup
}

// serve runs a session to its end, and gives why it ended.
func (t *terminal) serve(ctx context.Context, opened client.NewSession, remembered bool) error {
	v := &loggedInState{
		api:   t.Client.WithToken(opened.Token),
		state: opened.Session,
		watch: idle.New(opened.Session, t.Clock.Now()),
		told:  map[string]bool{},
	}
	t.loggedIn = v
	t.lateSession = nil
	t.replies = make(chan reply, 2) // At most a poll and a report are under way.
	if t.LoggedIn != nil {
		t.LoggedIn(opened.User.Code)
	}
	t.say("Logged in as %s (%s) to %s, %s. Time left: %s.", opened.User.Name, opened.User.Code,
		opened.Laboratory.Name, opened.Organisation.Name, v.watch.Countdown(t.Clock.Now()))
	if opened.Previous != nil {
		t.say("%s", opened.Previous.Summary(widget.Moment))
	}
	stored := func() bool { return remembered }
	if t.Tokens != nil && !remembered {
		stored = t.store(ctx, opened.Token)
	}
	why := t.home(ctx)
	t.loggedIn = nil
	t.replies = nil
	switch {
	case stored() && errors.Is(why, errClosed):
		t.settling.Go(v.reports.Wait)
	case errors.Is(why, errTimedOut):
		// The next login does not wait for a server that may be hung.
		t.settling.Go(func() {
			time.Sleep(min(v.watch.Lag(), time.Second)) // Until the server agrees, and audits a timeout.
			t.end(ctx, v, opened.Token)
		})
	default:
		if errors.Is(why, errLogout) || errors.Is(why, errQuit) {
			t.say("You have logged out.")
		}
		if !t.end(ctx, v, opened.Token) {
			t.say("The server did not hear of the logout, so the session lasts to its timeout.")
		}
	}
	return why
}

// end logs a session out and forgets its token. It reports whether the server heard.
func (t *terminal) end(ctx context.Context, v *loggedInState, token string) bool {
	v.reports.Wait()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
	defer cancel()
	if t.Tokens != nil {
		_ = t.Tokens.Forget(ctx, token) // At worst it keeps a token that opens nothing.
	}
	err := v.api.Logout(ctx)
	return err == nil || client.IsLoggedOut(err)
}
