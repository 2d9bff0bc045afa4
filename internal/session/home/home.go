// Package home keeps what makes Home a person's own: favourites, recent
// applications and the theme. They are on the server, so they follow a person
// between benches.
package home

import (
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Change stores the user's own choices, in a write transaction. It refuses a choice that is
// locked, and a favourite that the session may not use.
func Change(tx *store.Tx, s session.Session, change client.HomeChange) error {
	chosen, err := s.Preferences(tx)
	if err != nil {
		return err
	}
	set := func(name, value string) error {
		if chosen.Winner(name).Locked {
			return fault.New(client.CodeForbidden, "Your administrator has fixed this choice here.").
				Because(name + " is locked")
		}
		return site.SetOwnPreference(tx, s.Actor(), name, value)
	}
	if change.Theme != nil {
		if err := set(site.HomeTheme, string(*change.Theme)); err != nil {
			return err
		}
	}
	if change.Favourites != nil {
		for _, code := range *change.Favourites {
			if err := s.RequireApplication(site.Code(code)); err != nil {
				return err
			}
		}
		// Favourites that this laboratory does not permit are kept for the others.
		elsewhere := slices.DeleteFunc(strings.Fields(chosen.Winner(site.HomeFavourites).Value), s.Rights.CanLaunch)
		favourites := slices.Concat(*change.Favourites, elsewhere)
		if err := set(site.HomeFavourites, strings.Join(favourites, " ")); err != nil {
			return err
		}
	}
	return nil
}

// Launch is session.Session.Launch, and makes the application the most recent.
func Launch(tx *store.Tx, s session.Session, code string) (client.Launch, error) {
	launch, err := s.Launch(tx, code)
	if err != nil {
		return launch, err
	}
	return launch, tx.ExecShared(`INSERT INTO recent_applications (user_code, application, turn)
		VALUES ($1, $2, (SELECT COALESCE(MAX(turn), 0) + 1 FROM recent_applications WHERE user_code = $1))
		ON CONFLICT (user_code, application) DO UPDATE SET turn = excluded.turn`,
		s.User.Code, launch.Application.Code)
}
