package server

import (
	"context"
	"net/http"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin"
	"github.com/labgate/labgate/internal/admin/reports"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/session/home"
	"github.com/labgate/labgate/internal/store"
)

type (
	launchEndInput struct {
		ID   string `path:"id"`
		Body client.LaunchEnd
	}
	reportInput struct {
		Application string `path:"application"`
	}
)

func (s *Server) addHomeRoutes() {
	op := operation("get-home", http.MethodGet, "/v1/session/home",
		"Read the applications, favourites, theme and notice")
	readRoute(s, op, func(tx *store.Tx, live session.Session, _ *noInput) (client.Home, error) {
		return s.loadHome(tx, live)
	})

	op = operation("change-home", http.MethodPatch, "/v1/session/home", "Store the user's favourites or theme")
	writeRoute(s, op,
		func(tx *store.Tx, live session.Session, in *body[client.HomeChange]) (*body[client.Home], error) {
			if err := home.Change(tx, live, in.Body); err != nil {
				return nil, err
			}
			return asBody(s.loadHome(tx, live))
		})

	op = operation("launch", http.MethodPost, "/v1/session/launches",
		"Authorise and audit the opening of an application")
	writeRoute(s, op,
		func(tx *store.Tx, live session.Session, in *body[client.LaunchRequest]) (*body[client.Launch], error) {
			return asBody(home.Launch(tx, live, in.Body.Application))
		})

	op = operation("end-launch", http.MethodPost, "/v1/session/launches/{id}/end",
		"Revoke an ended program's token; this is not activity")
	sessionRoute(s, op, func(ctx context.Context, live session.Session, in *launchEndInput) (*noContent, error) {
		return session.Act(ctx, s.sessions, live, func(tx *store.Tx, live session.Session) (*noContent, error) {
			return &noContent{}, live.EndLaunch(tx, in.ID, in.Body.Outcome)
		})
	})

	op = operation("report", http.MethodGet, "/v1/reports/{application}", "Run a report")
	scanRoute(s, op, func(tx *store.Tx, live session.Session, in *reportInput) (client.Report, error) {
		return reports.Run(tx, live, in.Application)
	})
}

func (s *Server) loadHome(tx *store.Tx, live session.Session) (client.Home, error) {
	loaded, err := home.Load(tx, live)
	if err != nil {
		return loaded, err
	}
	loaded.PasswordLink = s.logins.PasswordURL()
	loaded.Lockouts, err = admin.Lockouts(tx, live)
	return loaded, err
}
