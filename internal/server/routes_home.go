package server

import (
	"context"
	"net/http"

	"github.com/labgate/labgate/client"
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
	readRoute(s, operation("get-home", http.MethodGet, "/v1/session/home", "Read the applications, favourites, theme and notice"),
		func(tx *store.Tx, live session.Session, _ *noInput) (client.Home, error) {
			return s.withPasswordLink(home.Load(tx, live))
		})
	writeRoute(s, operation("change-home", http.MethodPatch, "/v1/session/home", "Store the user's favourites or theme"),
		func(tx *store.Tx, live session.Session, in *body[client.HomeChange]) (*body[client.Home], error) {
			return replied(s.withPasswordLink(home.Change(tx, live, in.Body)))
		})
	writeRoute(s, operation("launch", http.MethodPost, "/v1/session/launches", "Authorise and audit the opening of an application"),
		func(tx *store.Tx, live session.Session, in *body[client.LaunchRequest]) (*body[client.Launch], error) {
			return replied(home.Launch(tx, live, in.Body.Application))
		})
	sessionRoute(s, operation("end-launch", http.MethodPost, "/v1/session/launches/{id}/end", "Revoke an ended program's token; this is not activity"),
		func(ctx context.Context, live session.Session, in *launchEndInput) (*noContent, error) {
			return session.Act(ctx, s.sessions, live, func(tx *store.Tx, live session.Session) (*noContent, error) {
				return &noContent{}, live.EndLaunch(tx, in.ID, in.Body.Outcome)
			})
		})
	scanRoute(s, operation("report", http.MethodGet, "/v1/reports/{application}", "Run a report"),
		func(tx *store.Tx, live session.Session, in *reportInput) (client.Report, error) {
			return reports.Run(tx, live, in.Application)
		})
}

func (s *Server) withPasswordLink(loaded client.Home, err error) (client.Home, error) {
	loaded.PasswordLink = s.sessions.PasswordURL()
	return loaded, err
}
