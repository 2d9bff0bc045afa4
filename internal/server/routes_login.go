package server

import (
	"context"
	"net/http"

	"github.com/labgate/labgate/client"
)

func (s *Server) addLoginRoutes() {
	op := operation("login-options", http.MethodGet, "/v1/logins/options", "Say how the site's users log in")
	publicRoute(s, op, func(ctx context.Context, _ string, _ *noInput) (*body[client.LoginOptions], error) {
		return asBody(s.logins.Options(), s.checkHealth(ctx))
	})

	op = operation("login", http.MethodPost, "/v1/logins", "Check a user code and password")
	publicRoute(s, op,
		func(ctx context.Context, origin string, in *body[client.Credentials]) (*body[client.Login], error) {
			ticket, err := s.logins.Login(ctx, origin, in.Body)
			s.metrics.countLogin(err)
			return asBody(ticket, err)
		})

	op = operation("start-sign-in", http.MethodPost, "/v1/sign-ins", "Start a sign-in in a browser")
	publicRoute(s, op,
		func(ctx context.Context, origin string, in *body[client.SignInRequest]) (*body[client.SignIn], error) {
			return asBody(s.logins.StartSignIn(ctx, origin, in.Body))
		})

	op = operation("sign-in-state", http.MethodPost, "/v1/sign-ins/state",
		"Wait a few seconds for a sign-in's outcome")
	publicRoute(s, op,
		func(ctx context.Context, _ string, in *body[client.SignInHandle]) (*body[client.SignInState], error) {
			return asBody(s.logins.SignInState(ctx, in.Body.Handle))
		})

	op = operation("cancel-sign-in", http.MethodPost, "/v1/sign-ins/cancel", "Give a sign-in up")
	publicRoute(s, op, func(ctx context.Context, _ string, in *body[client.SignInHandle]) (*noContent, error) {
		return &noContent{}, s.logins.CancelSignIn(ctx, in.Body.Handle)
	})

	op = operation("open-session", http.MethodPost, "/v1/sessions", "Spend a ticket on a session in a laboratory")
	publicRoute(s, op,
		func(ctx context.Context, origin string, in *body[client.SessionRequest]) (*body[client.NewSession], error) {
			return asBody(s.logins.Open(ctx, origin, in.Body))
		})
}
