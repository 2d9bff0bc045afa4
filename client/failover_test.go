package client_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestFailingOver(t *testing.T) {
	t.Parallel()
	refuse := func(status int, problem string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = io.WriteString(w, problem)
		}
	}
	for name, tc := range map[string]struct {
		first http.HandlerFunc
		// resent is whether a change goes on to the second server, and avoided whether later calls do.
		resent, avoided bool
	}{
		"down":                      {nil, true, true},
		"cut off from the database": {refuse(503, `{"status": 503, "code": "unavailable", "retry_after": 1}`), true, true},
		"in doubt":                  {refuse(503, `{"status": 503, "code": "unavailable"}`), false, true},
		"behind a proxy, and down":  {refuse(502, "<html>"), false, true},
		"killed while at work":      {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, false, true},
		"refusing":                  {refuse(403, `{"status": 403, "code": "forbidden"}`), false, false},
	} {
		var reached atomic.Int32
		first := httptest.NewServer(tc.first)
		second := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			reached.Add(1)
			w.WriteHeader(http.StatusNoContent)
		}))
		t.Cleanup(first.Close)
		t.Cleanup(second.Close)
		if tc.first == nil {
			first.Close()
		}
		changing, err := client.New(first.URL + ", " + second.URL)
		require.NoError(t, err)
		require.Equal(t, tc.resent, changing.WithToken("a").Delete(t.Context(), "UNIT", "G", 1) == nil, name)
		require.Equal(t, tc.resent, reached.Load() == 1, name)
		require.Equal(t, tc.avoided, changing.WithToken("b").Delete(t.Context(), "UNIT", "G", 1) == nil, name)

		reading, err := client.New(changing.Server())
		require.NoError(t, err)
		require.Equal(t, tc.avoided, reading.Health(t.Context()) == nil, name)
		leaving, err := client.New(changing.Server())
		require.NoError(t, err)
		require.Equal(t, tc.avoided, leaving.Logout(t.Context()) == nil, name)
	}
}

func TestAFrozenServerIsPassedOver(t *testing.T) {
	t.Parallel()
	frozen := httptest.NewServer(
		http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }),
	)
	defer frozen.Close()
	api, err := client.New(frozen.URL + "," + sitetest.New(t).HTTP.URL)
	require.NoError(t, err)
	require.NoError(t, api.Health(t.Context()))
}
