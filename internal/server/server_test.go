package server_test

import (
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/network"
	"github.com/labgate/labgate/internal/server"
)

func call(
	t *testing.T,
	s *sitetest.Site,
	method, path, token, body string,
) (status int, header http.Header, text string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, s.HTTP.URL+path, strings.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "bearer "+token)
	}
	response, err := s.HTTP.Client().Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, response.Header, string(content)
}

func TestTheWireFormOfALogin(t *testing.T) {
	s := sitetest.New(
		t,
		`laboratories = [{ code = "ADL", available_for_login = false }, { code = "AKL", available_for_login = false }]`,
	)
	_, header, text := call(
		t,
		s,
		http.MethodPost,
		"/v1/logins",
		"",
		`{"user": "oper1", "password": "`+sitetest.Password+`"}`,
	)
	require.Equal(t, "no-store", header.Get("Cache-Control"))
	ticket := regexp.MustCompile(`lgt_\w+`).FindString(text)
	require.JSONEq(t, `{"ticket": "`+ticket+`", "ticket_seconds": 120,
		"laboratories": [{"code": "PER", "name": "Perth"}], "default_laboratory": "PER"}`, text)

	_, _, text = call(t, s, http.MethodPost, "/v1/sessions", "", `{"ticket": "`+ticket+`", "laboratory": "PER"}`)
	token := regexp.MustCompile(`"token":"(\w+)"`).FindStringSubmatch(text)[1]
	_, _, text = call(t, s, http.MethodGet, "/v1/session/can?method=UNIT.Update&scope=lab", token, "")
	require.JSONEq(t, `{"allowed": true}`, text)
	status, _, _ := call(t, s, http.MethodDelete, "/v1/session", token, "")
	require.Equal(t, http.StatusNoContent, status)
}

func TestABadRequestIsAProblemThatRepeatsNoValue(t *testing.T) {
	s := sitetest.New(t)
	for _, tc := range []struct {
		method, path, body string
		status             int
		code               client.Code
		detail             string
	}{
		{"POST", "/v1/logins", `{"password": "hunter2"}`, 422, client.CodeInvalidRequest, "user"},
		{"POST", "/v1/logins", `{"user": "A", "password": ["hunter2"]}`, 422, client.CodeInvalidRequest, "body.password"},
		{"POST", "/v1/logins", `{"user": "A", "password": "hunter2", "x": "hunter2"}`, 422, client.CodeInvalidRequest, "body.x"},
		{"POST", "/v1/logins", `{"user": "A", "password": "` + strings.Repeat("hunter2", 200) + `"}`, 422, client.CodeInvalidRequest, "1024"},
		{"POST", "/v1/logins", `{"user": "A", "password": hunter2}`, 400, client.CodeInvalidRequest, "not valid JSON"},
		{"POST", "/v1/logins", ``, 400, client.CodeInvalidRequest, "body"},
		{"POST", "/v1/logins", strings.Repeat("hunter2", 20000), 413, client.CodeTooLarge, "too large"},
		{"GET", "/v1/logins", ``, 405, client.CodeMethodNotAllowed, "POST"},
		{"GET", "/nope", ``, 404, client.CodeNotFound, "/openapi.json"},
	} {
		status, header, text := call(t, s, tc.method, tc.path, "", tc.body)
		var problem client.Problem
		require.NoError(t, json.Unmarshal([]byte(text), &problem), text)
		sitetest.Refused(t, &problem, tc.status, tc.code)
		require.Equal(t, tc.status, status)
		require.Equal(t, "application/problem+json", header.Get("Content-Type"))
		require.Contains(t, problem.Detail, tc.detail)
		require.NotContains(t, text, "hunter2")
	}
}

func TestForwardedAddressesCountOnlyFromTrustedProxies(t *testing.T) {
	s := sitetest.New(t)
	for trusted, want := range map[string]string{
		"127.0.0.1":                 "192.0.2.1",
		"198.51.100.7":              "192.0.2.1",
		"192.0.2.1":                 "198.51.100.7 via 192.0.2.1",
		"192.0.2.0/24 198.51.100.7": "203.0.113.1 via 192.0.2.1",
		"0.0.0.0/0":                 "203.0.113.1 via 192.0.2.1",
	} {
		proxies, err := network.Prefixes(strings.Fields(trusted))
		require.NoError(t, err)
		proxied, err := server.New(
			t.Context(),
			server.Options{DB: s.DB, Identity: local.New(), Log: slog.Default(), TrustedProxies: proxies},
		)
		require.NoError(t, err)
		request := httptest.NewRequestWithContext(
			t.Context(),
			http.MethodPost,
			"/v1/logins",
			strings.NewReader(`{"user": "OPER1", "password": "x"}`),
		)
		request.Header.Set("X-Forwarded-For", "10.1.1.1, junk, 203.0.113.1:4711, 198.51.100.7")
		proxied.ServeHTTP(httptest.NewRecorder(), request)
		failures := s.Trail(audit.LoginFailed)
		require.Equal(t, want, failures[len(failures)-1].Origin, trusted)
	}
}

func TestPlainHTTPIsForLoopback(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0", "labgate.example:0"} {
		_, _, err := server.Listen(t.Context(), config.Serve{Listen: address}, slog.New(slog.DiscardHandler))
		require.ErrorContains(t, err, "plain HTTP", address)
	}
}

func TestTheWireFormOfARecord(t *testing.T) {
	s := sitetest.New(
		t,
		`roles = [{ code = "ADMIN", attributes = { "PRODUCT.*" = "read-write", "PRODUCT.client" = "none" } }]`,
	)
	token := s.Open("ADMIN1", "PER").Token
	status, _, _ := call(t, s, http.MethodPost, "/v1/records/PRODUCT", token,
		`{"scope": "org", "attributes": {"code": "p1", "name": "One", "shelf_life_days": 1.50, "grade": null}}`)
	require.Equal(t, http.StatusCreated, status)
	status, _, text := call(t, s, http.MethodPost, "/v1/records/PRODUCT/P1/Approve", token, "")
	require.Equal(t, http.StatusOK, status, text)
	_, _, text = call(t, s, http.MethodGet, "/v1/records/PRODUCT?q=one", token, "")
	require.JSONEq(t, `{"more": false, "records": [{"scope": "org", "version": 2, "attributes":
		{"code": "P1", "name": "One", "status": "approved", "grade": "", "shelf_life_days": "1.50", "description": ""}}]}`, text)
	for _, body := range []string{`{"attributes": {}}`, `{"version": 2, "attributes": {"name": ["x"]}}`} {
		status, _, _ = call(t, s, http.MethodPatch, "/v1/records/PRODUCT/P1", token, body)
		require.Equal(t, http.StatusUnprocessableEntity, status, body)
	}
}

func TestTheListenerForProgramsTakesNoLogin(t *testing.T) {
	s := sitetest.New(t)
	loopback := httptest.NewServer(s.Server.ForPrograms())
	defer loopback.Close()
	api, err := client.New(loopback.URL)
	require.NoError(t, err)
	_, err = api.Login(t.Context(), "OPER1", sitetest.Password)
	sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
}
