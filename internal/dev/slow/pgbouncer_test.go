//go:build slow && linux

package slow

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/proctest"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

// Two sites, each in a schema of its own, share a few backends.
func TestThroughPgBouncerInTransactionMode(t *testing.T) {
	const backends = 4
	labgate := proctest.Build(t, "../../..")
	postgres := proctest.StartPostgres(t, "")
	pooler := postgres.StartPgBouncer(backends)
	newSite := func() string {
		_, schema, _ := strings.Cut(sitetest.NewSchema(t, postgres.URL), "search_path=")
		return withSite(t, pooler+"&search_path="+schema)
	}
	database, neighbour := newSite(), newSite()
	api := clientOf(t, proctest.ServeSite(t, labgate, database), proctest.ServeSite(t, labgate, database))
	neighbourAPI := clientOf(t, proctest.ServeSite(t, labgate, neighbour))
	load, neighbourLoad := newLoad(t, api), newLoad(t, neighbourAPI)
	stop, stopNeighbour := load.start(api), neighbourLoad.start(neighbourAPI)
	load.awaitWrites(200)
	require.Zero(t, load.failures.Load()+neighbourLoad.failures.Load())

	admin := api.WithToken(logIn(t, api, "ADMIN1"))
	for class, method := range map[string]string{"PRODUCT": "ImportProducts", "USER": client.ActionImportUsers} {
		_, err := admin.Run(
			t.Context(),
			class,
			client.NoRecord,
			method,
			client.Arguments{CSV: "code,name\nNEW1,Sample"},
		)
		require.NoError(t, err)
		page, err := admin.Search(t.Context(), class, client.Search{Query: "new1"})
		require.NoError(t, err)
		require.Len(t, page.Records, 1)
	}
	require.NoError(t, admin.Delete(t.Context(), "PRODUCT", "NEW1", 0))
	backup := filepath.Join(t.TempDir(), "backup.db")
	output, err := proctest.Command(t, labgate, "backup", backup, "--database", database).CombinedOutput()
	require.NoError(t, err, string(output))
	stop()
	stopNeighbour()
	load.requireNothingLost(database)
	neighbourLoad.requireNothingLost(neighbour)

	stranger, err := pgx.Connect(t.Context(), pooler+"&default_query_exec_mode=simple_protocol")
	require.NoError(t, err)
	for range 2 * backends {
		var left string
		err := stranger.QueryRow(t.Context(), `SELECT concat(
			(SELECT string_agg(name, ' ') FROM pg_settings WHERE source = 'session' AND name <> 'application_name'),
			(SELECT string_agg(name, ' ') FROM pg_prepared_statements))`).Scan(&left)
		require.NoError(t, err)
		require.Empty(t, left, "nothing may be left on a backend for the pooler's next client")
	}
	require.NoError(t, stranger.Close(t.Context()))
}
