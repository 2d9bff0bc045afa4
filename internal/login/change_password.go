package login

import (
	"cmp"
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/login/lockout"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// storePassword stores a user's password, and ends their sessions, as whoever knew
// the old one may hold one.
func storePassword(tx *store.Tx, by audit.Actor, whose session.Selection, password local.Password) error {
	if err := local.Store(tx, by, whose.User, password); err != nil {
		return err
	}
	return session.EndBecause(tx, whose, session.PasswordReset)
}

func (s *Service) replacement(ctx context.Context, user, old, password string) (local.Password, error) {
	if password == old {
		return local.Password{}, fault.Invalid("password",
			"The new password is the same as the old one. Choose another.")
	}
	return local.Prepare(ctx, s.db, user, password)
}

// PasswordURL is where the site's users change their password, if not in Labgate.
func (s *Service) PasswordURL() string {
	if provider, interactive := s.provider.(identity.Interactive); interactive {
		return provider.PasswordURL()
	}
	return ""
}

// ChangePassword changes the user's own local password, and ends their other sessions, in
// transactions of its own. It refuses if the preferences forbid it, on Entra ID, and for a session
// that has ended. A wrong old password counts as it does at a login.
func (s *Service) ChangePassword(ctx context.Context, live session.Live, change client.PasswordChange) error {
	preferences, err := store.Result(ctx, s.db.Read, live.Preferences)
	if err != nil {
		return err
	}
	if !preferences.On(site.PasswordChange) {
		return fault.New(client.CodeForbidden,
			"Changing your own password is turned off here. Ask your Labgate administrator.")
	}
	if s.provider.Kind() != identity.Local {
		return &fault.Error{
			Code:    client.CodeInvalidRequest,
			Message: "Your password is Microsoft's. Change it at " + s.PasswordURL(),
			Link:    s.PasswordURL(),
		}
	}
	var (
		replacement local.Password
		notReplaced error
	)
	prepare := func(user loginUser) {
		replacement, notReplaced = s.replacement(ctx, user.Code, change.Old, change.New)
	}
	finish := func(tx *store.Tx, user loginUser) error {
		if err := session.RequireLive(tx, live); err != nil {
			return err
		}
		if notReplaced != nil {
			return store.CommitThen(notReplaced)
		}
		return storePassword(tx, live.Actor(), session.Selection{User: user.Code, Except: live.ID()}, replacement)
	}
	err = s.withPassword(ctx, loginRequest{typed: live.User.Code, from: live.Actor()}, change.Old, prepare, finish)
	if fault.CodeOf(err) == client.CodeInvalidCredentials {
		const message = "That is not your current password. Type it again."
		return &fault.Error{
			Code:    client.CodeInvalidCredentials,
			Message: message,
			Fields:  map[string]string{"old": message},
		}
	}
	return err
}

// SetPassword stores a user's local password, lifts any lockout and ends their sessions, in a
// write transaction. It checks no right. It refuses an unknown user, and what RequireLocal does.
func SetPassword(tx *store.Tx, by audit.Actor, configured identity.Kind, user string, prepared local.Password) error {
	if err := RequireLocal(tx, configured); err != nil {
		return err
	}
	member, err := site.RequireMember(tx, user)
	if err != nil {
		return err
	}
	if err := identity.Claim(tx, by, identity.Local); err != nil {
		return err
	}
	if _, err := lockout.Lift(tx, by, member.Code); err != nil {
		return err
	}
	return storePassword(tx, by, session.Selection{User: member.Code}, prepared)
}

// RequireLocal refuses a site on Entra ID, going by the configured kind if the site has recorded none.
func RequireLocal(tx *store.Tx, configured identity.Kind) error {
	recorded, err := identity.Recorded(tx)
	if err != nil {
		return err
	}
	if cmp.Or(recorded, configured) == identity.Entra {
		return errNoLocalPasswords
	}
	return nil
}

var errNoLocalPasswords = fault.New(client.CodeInvalidRequest,
	"This site signs in with Entra ID, and has no local passwords. Reset the password in Entra.")
