package server_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/store"
)

// countedBody tells how much of a request was read.
type countedBody struct {
	io.Reader
	read int
}

func (b *countedBody) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	b.read += n
	return n, err
}

func manyKeys(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, `"k%d":0,`, i)
	}
	return "{" + text.String() + `"version":1}`
}

func TestALargeBodyIsReadOnlyForAnImportThatIsAllowed(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	operator, admin := s.Open("OPER1", "PER").Token, s.Open("ADMIN1", "PER").Token
	for _, tc := range []struct {
		token, path      string
		status, mostRead int
	}{
		{operator, "UNIT/X/Approve", http.StatusForbidden, 0},
		{operator, "PRODUCT/-/ImportProducts", http.StatusForbidden, 0},
		{operator, "USER/-/ImportUsers", http.StatusForbidden, 0},
		{admin, "PRODUCT/X/Approve", http.StatusRequestEntityTooLarge, 200 << 10},
		{admin, "PRODUCT/-/ImportProducts", http.StatusRequestEntityTooLarge, 1 << 20},
	} {
		body, answer := &countedBody{Reader: strings.NewReader(manyKeys(200_000))}, httptest.NewRecorder()
		request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/v1/records/"+tc.path, body)
		request.Header.Set("Authorization", "Bearer "+tc.token)
		s.Server.ServeHTTP(answer, request)
		require.Equal(t, tc.status, answer.Code, tc.path)
		require.LessOrEqual(t, body.read, tc.mostRead, tc.path)
	}
	require.Len(t, s.Trail(audit.Denied), 3)
}

func TestAListOfMistakesIsBounded(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	admin, longName := s.Open("ADMIN1", "PER").Token, strings.Repeat("k", 100_000)
	rights, err := s.Client.WithToken(admin).RoleRights(t.Context(), "OPERATOR")
	require.NoError(t, err)
	manyMethods := strings.NewReplacer(":0", `:"full"`, ":1", `:"full"`).Replace(manyKeys(5000))
	for _, tc := range []struct{ method, path, body, want string }{
		{http.MethodPost, "/v1/logins", manyKeys(10_000), "more"},
		{http.MethodPost, "/v1/logins", `{"` + longName + `": 0}`, "…"},
		{http.MethodPost, "/v1/records/USER", `{"attributes": {"` + longName + `": 0}}`, "…"},
		{http.MethodPatch, "/v1/roles/OPERATOR/rights", fmt.Sprintf(`{"version": %d, "methods": %s}`, rights.Version, manyMethods), "and 4981 more"},
	} {
		status, _, text := call(t, s, tc.method, tc.path, admin, tc.body)
		require.Equal(t, http.StatusUnprocessableEntity, status, tc.path)
		require.Less(t, len(text), 8000, tc.path)
		require.Contains(t, text, tc.want)
	}
}

func TestAFileIsReadWithoutTheWritersTurn(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	admin := s.As("ADMIN1", "PER")
	require.NoError(t, s.Another().DB.Write(t.Context(), func(*store.Tx) error {
		for class, method := range map[string]string{"PRODUCT": "ImportProducts", "USER": "ImportUsers"} {
			_, err := admin.Run(t.Context(), class, client.NoRecord, method, client.Arguments{CSV: "code,name\nA,\"B"})
			require.ErrorContains(t, err, "a quotation mark is out of place")
		}
		return nil
	}))
}
