package server_test

import (
	"context"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/server"
)

func TestMetricsNameNoUser(t *testing.T) {
	s := sitetest.New(t)
	token := s.Open("ADMIN1", "PER").Token
	call(t, s, http.MethodGet, "/v1/users/OPER1/permissions", token, "")
	call(t, s, "OPER1", "/OPER1", token, "")
	call(t, s, http.MethodPost, "/v1/logins", "", `{"user": "OPER1", "password": "wrong"}`)
	_, _, text := call(t, s, http.MethodGet, "/metrics", "", "")
	for _, line := range []string{
		`labgate_requests_total{route="GET /v1/users/{user}/permissions",status="200"} 1`, `labgate_requests_total{route="POST /v1/logins",status="401"} 1`,
		`labgate_requests_total{route="none",status="404"} 1`, "labgate_sessions 1", "labgate_database_up 1",
	} {
		require.Contains(t, text, line+"\n")
	}
	require.NotRegexp(t, "OPER1|ADMIN1", text)

	require.NoError(t, s.DB.Close())
	_, _, text = call(t, s, http.MethodGet, "/metrics", "", "")
	require.Contains(t, text, "labgate_database_up 0\n")
}

func TestTextThatNoDatabaseHoldsIsNotFound(t *testing.T) {
	s := sitetest.New(t)
	admin, operator := s.Open("ADMIN1", "PER").Token, s.Open("OPER1", "PER").Token
	for _, path := range []string{
		"/v1/records/UNIT/*", "/v1/records/*", "/v1/records/UNIT?q=*", "/v1/records/USER?q=*", "/v1/audit?q=*&user=*&laboratory=*", "/v1/sessions?q=*", "/v1/reports/*",
	} {
		for _, token := range []string{admin, operator} {
			status, _, text := call(t, s, http.MethodGet, strings.ReplaceAll(path, "*", "a%00%ff"), token, "")
			require.Less(t, status, 500, "%s: %s", path, text)
		}
	}
	_, err := s.VerifyTrail(t.Context(), audit.Head{})
	require.NoError(t, err)
}

func TestShutdownLetsARequestFinishAndHeadersAreBounded(t *testing.T) {
	listener, url, err := server.Listen(t.Context(), config.Serve{Listen: "127.0.0.1:0"}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() {
		served <- server.Serve(ctx, listener, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			stop()
			// The listener closes once the shutdown has begun.
			for conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", listener.Addr().String()); err == nil; {
				_ = conn.Close()
				conn, err = new(net.Dialer).DialContext(t.Context(), "tcp", listener.Addr().String())
			}
			_, _ = io.WriteString(w, `{"status": "ok"}`)
		}), slog.Default())
	}()
	api, err := client.New(url)
	require.NoError(t, err)
	require.ErrorContains(t, api.WithToken(strings.Repeat("x", 32<<10)).Health(t.Context()), "431")
	require.NoError(t, api.Health(t.Context()))
	require.NoError(t, <-served)
}
