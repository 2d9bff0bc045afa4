package plain

import (
	"context"
	"errors"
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
	t.replies = make(chan reply, 2) // At most a poll and a report are under way.
	if t.LoggedIn != nil {
		t.LoggedIn(opened.User.Code)
	}
	t.say("Logged in as %s (%s) to %s, %s. Time left: %s.", opened.User.Name, opened.User.Code,
		opened.Laboratory.Name, opened.Organisation.Name, v.watch.Countdown(t.Clock.Now()))
	if opened.Previous != nil {
		t.say("%s", opened.Previous.Summary(widget.Moment))
	}
	if t.Tokens != nil && !remembered {
		remembered = t.Tokens.Save(ctx, opened.Token) == nil
		if !remembered {
			t.say("This login won't be remembered: the keyring is missing or locked.")
		}
	}
	why := t.home(ctx)
	t.loggedIn = nil
	t.replies = nil
	if remembered && errors.Is(why, errClosed) {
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
