package session

import (
	"cmp"
	"context"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// SetPassword stores a user's password, and ends their sessions, as whoever knew
// the old one may hold one.
func SetPassword(tx *store.Tx, by audit.Actor, whose Selection, password local.Password) error {
	if err := local.Store(tx, by, whose.User, password); err != nil {
		return err
	}
	return endAll(tx, whose, passwordReset)
}

func (s *Service) replacement(ctx context.Context, user, old, password string) (local.Password, error) {
	if password == old {
		return local.Password{}, fault.Invalid("password", "The new password is the same as the old one. Choose another.")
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

// Preferences reads the values that bear on the session.
func (s Session) Preferences(tx *store.Tx) (site.Preferences, error) {
	member, _, err := site.FindMember(tx, s.User.Code)
	if err != nil {
		return nil, err
	}
	return member.Preferences(tx, site.Laboratory{Code: s.Laboratory.Code, Organisation: s.Organisation.Code})
}

// ChangePassword changes the user's own local password, and ends their other
// sessions. A wrong old password counts as it does at a login.
func (s *Service) ChangePassword(ctx context.Context, session Session, change client.PasswordChange) error {
	switch preferences, err := store.Result(ctx, s.db.Read, session.Preferences); {
	case err != nil:
		return err
	case !preferences.On(site.PasswordChange):
		return fault.New(client.CodeForbidden, "Changing your own password is turned off here. Ask your Labgate administrator.")
	case s.provider.Kind() != identity.Local:
		return &fault.Error{Code: client.CodeInvalidRequest, Message: "Your password is Microsoft's. Change it at " + s.PasswordURL(), Link: s.PasswordURL()}
	}
	var (
		replacement local.Password
		notReplaced error
	)
	err := s.withPassword(ctx, claim{typed: session.User.Code, from: session.Actor()}, change.Old,
		func(c claimant) { replacement, notReplaced = s.replacement(ctx, c.Code, change.Old, change.New) },
		func(tx *store.Tx, c claimant) error {
			if _, err := s.findOrEnd(tx, session.caller); err != nil || notReplaced != nil {
				return cmp.Or(err, store.CommitThen(notReplaced))
			}
			return SetPassword(tx, session.Actor(), Selection{User: c.Code, Except: session.ID()}, replacement)
		})
	if fault.CodeOf(err) == client.CodeInvalidCredentials {
		const message = "That is not your current password. Type it again."
		return &fault.Error{Code: client.CodeInvalidCredentials, Message: message, Fields: map[string]string{"old": message}}
	}
	return err
}
