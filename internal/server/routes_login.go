package server

import (
	"context"
	"net/http"

	"github.com/labgate/labgate/client"
)

func (s *Server) addLoginRoutes() {
	publicRoute(s, operation("login-options", http.MethodGet, "/v1/logins/options", "Say how the site's users log in"),
		func(ctx context.Context, _ string, _ *noInput) (*body[client.LoginOptions], error) {
			return replied(s.logins.Options(), s.checkHealth(ctx))
		})
	publicRoute(s, operation("login", http.MethodPost, "/v1/logins", "Check a user code and password"),
		func(ctx context.Context, origin string, in *body[client.Credentials]) (*body[client.Login], error) {
			ticket, err := s.logins.Login(ctx, origin, in.Body)
			s.metrics.countLogin(err)
			return replied(ticket, err)
		})
	publicRoute(s, operation("start-sign-in", http.MethodPost, "/v1/sign-ins", "Start a sign-in in a browser"),
		func(ctx context.Context, origin string, in *body[client.SignInRequest]) (*body[client.SignIn], error) {
			return replied(s.logins.StartSignIn(ctx, origin, in.Body))
		})
	publicRoute(s, operation("sign-in-state", http.MethodPost, "/v1/sign-ins/state", "Wait a few seconds for a sign-in's outcome"),
		func(ctx context.Context, _ string, in *body[client.SignInHandle]) (*body[client.SignInState], error) {
			return replied(s.logins.SignInState(ctx, in.Body.Handle))
		})
	publicRoute(s, operation("cancel-sign-in", http.MethodPost, "/v1/sign-ins/cancel", "Give a sign-in up"),
		func(ctx context.Context, _ string, in *body[client.SignInHandle]) (*noContent, error) {
			return &noContent{}, s.logins.CancelSignIn(ctx, in.Body.Handle)
		})
	publicRoute(s, operation("open-session", http.MethodPost, "/v1/sessions", "Spend a ticket on a session in a laboratory"),
		func(ctx context.Context, origin string, in *body[client.SessionRequest]) (*body[client.NewSession], error) {
			return replied(s.logins.Open(ctx, origin, in.Body))
		})
}
