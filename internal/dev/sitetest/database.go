package sitetest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // The driver for statements outside a site.
	"github.com/stretchr/testify/require"
)

// EnvPostgres may hold the URL of a PostgreSQL database, in which each test then gets a schema.
const EnvPostgres = "LABGATE_TEST_POSTGRES"

// NewDatabase names an empty database, which is SQLite unless EnvPostgres is set.
func NewDatabase(t testing.TB) string {
	t.Helper()
	if server := os.Getenv(EnvPostgres); server != "" {
		return NewSchema(t, server)
	}
	return filepath.Join(t.TempDir(), "site.db")
}

// NewSchema gives the URL of an empty schema in a PostgreSQL database.
func NewSchema(t testing.TB, database string) string {
	t.Helper()
	run := func(statement string) {
		db, err := sql.Open("pgx", database)
		require.NoError(t, err)
		defer db.Close()
		_, err = db.ExecContext(context.WithoutCancel(t.Context()), statement)
		require.NoError(t, err)
	}
	schema := "test_" + strings.ToLower(rand.Text())
	run("CREATE SCHEMA " + schema)
	t.Cleanup(func() { run("DROP SCHEMA " + schema + " CASCADE") })
	address, err := url.Parse(database)
	require.NoError(t, err)
	query := address.Query()
	query.Set("search_path", schema)
	address.RawQuery = query.Encode()
	return address.String()
}
