package session

import (
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/store"
)

// EndReason is why a session is over. The names are stored.
type EndReason string

// The reasons. Those that other packages give are exported.
const (
	stillLive            EndReason = ""
	loggedOut            EndReason = "logout"
	timedOut             EndReason = "idle"
	outlived             EndReason = "lifetime"
	userSuspended        EndReason = "user_suspended"
	noPermission         EndReason = "no_permission"
	laboratoryMoved      EndReason = "laboratory_moved"
	laboratoryChanged    EndReason = "laboratory_changed"
	PasswordReset        EndReason = "password_reset"
	IdentityChanged      EndReason = "identity_changed"
	endedByAdministrator EndReason = "administrator"
	Rebound              EndReason = "rebound"
	endedByOwner         EndReason = "owner"
)

var errNotLoggedIn = fault.New(client.CodeNotLoggedIn, "You are not logged in.")

// endReasons gives each ending its event and reason in the trail, and what the
// holder of the token is told.
var endReasons = map[EndReason]struct {
	event   audit.Event
	reason  string
	code    client.Code
	message string
}{
	loggedOut: {audit.Logout, "", client.CodeSessionEnded, "This session was logged out."},
	timedOut: {audit.Timeout, "idle for too long", client.CodeSessionTimedOut,
		"Your session timed out because it was idle. Log in again."},
	outlived: {audit.Timeout, "the session's lifetime ran out", client.CodeSessionExpired,
		"Your session reached its time limit. Log in again."},
	userSuspended: {audit.SessionEnded, "the user was suspended", client.CodeSessionEnded,
		"Your session ended because your account was suspended. Ask your Labgate administrator."},
	noPermission: {audit.SessionEnded, "no live permission is left in the laboratory", client.CodeSessionEnded,
		"Your session ended because you no longer have a permission in that laboratory. Log in to another, or ask your Labgate administrator."},
	laboratoryMoved: {audit.SessionEnded, "the laboratory moved to another organisation", client.CodeSessionEnded,
		"Your session ended because the laboratory moved to another organisation. Log in again."},
	laboratoryChanged: {audit.SessionEnded, "replaced by a session in another laboratory", client.CodeSessionEnded,
		"This session was replaced by a change of laboratory. Log in again."},
	PasswordReset: {audit.SessionEnded, "the password was set anew", client.CodeSessionEnded,
		"Your session ended because your password was changed. Log in with the new one."},
	endedByAdministrator: {audit.SessionEnded, "ended by an administrator", client.CodeSessionEnded,
		"An administrator ended your session. Log in again."},
	endedByOwner: {audit.SessionEnded, "ended by its user, from a list of sessions", client.CodeSessionEnded,
		"This session was ended from the list of your sessions. Log in again."},
	Rebound: {audit.SessionEnded, "the user was freed of their Entra object", client.CodeSessionEnded,
		"Your session ended because an administrator reset which Microsoft account is yours. Log in again."},
	IdentityChanged: {audit.SessionEnded, "the site changed how passwords are checked", client.CodeSessionEnded,
		"Your session ended because the site changed how passwords are checked. Log in again."},
}

func (e EndReason) refusal() *fault.Error {
	if meaning, known := endReasons[e]; known {
		return fault.New(meaning.code, meaning.message)
	}
	return errNotLoggedIn
}

// end closes a session for good, and audits it.
func (r row) end(tx *store.Tx, why EndReason) error {
	err := tx.Exec(`UPDATE sessions SET ended_at = $1, ending = $2 WHERE id = $3`, tx.Now().UnixMilli(), why, r.ID)
	if err != nil {
		return err
	}
	entry := audit.Entry{Event: endReasons[why].event, Actor: r.actor(), Subject: r.subject(), Reason: endReasons[why].reason}
	if entry.Event == audit.Timeout {
		// With no server running, a timeout is noticed long after it fell.
		entry.Reason += "; it ended at " + store.Time(r.deadline()).Format(time.RFC3339)
	}
	return audit.Append(tx, entry)
}

// endOverdue ends those of rows that are over, and gives the rest.
func endOverdue(tx *store.Tx, rows []row) (live []row, err error) {
	for _, r := range rows {
		if why := r.verdict(tx.Now()); why == stillLive {
			live = append(live, r)
		} else if err := r.end(tx, why); err != nil {
			return nil, err
		}
	}
	return live, nil
}
