package store

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// A network that drops packets would otherwise hold a request for minutes.
	reachTimeout, answerTimeout = 3 * time.Second, time.Minute

	postgresNow = `CAST(FLOOR(EXTRACT(EPOCH FROM clock_timestamp()) * 1000) AS BIGINT)`

	// A lock is the whole database's, so the second half of each key keeps sites in other schemas apart.
	takeWriteLock = `SELECT pg_advisory_xact_lock(hashtext('labgate writer'), hashtext(current_schema()))`
	bulkLock      = `hashtext('labgate bulk'), hashtext(current_schema())`
	areaLock      = `hashtext('labgate area ' || $1), hashtext(current_schema())`

	// prepareToWrite makes sure that a commit is on disk, and that a server which freezes in its
	// turn cannot hold up the others for long. It has every plan use an index, as one that
	// was made for an empty table is kept while the table fills. That inflates costs, which must not
	// set off the compiler. Behind a pooler no setting may outlast its transaction.
	prepareToWrite = `SELECT set_config('idle_in_transaction_session_timeout', '20s', TRUE),
		set_config('enable_seqscan', 'off', TRUE), set_config('jit', 'off', TRUE),
		CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', TRUE) END`
)

func (db *DB) openPostgres(ctx context.Context) error {
	given := db.location
	// Until it is parsed, any part of it may be a password.
	db.location = "at that URL"
	settings, err := pgx.ParseConfig(given)
	if err != nil || strings.Count(given, "@") > 1 || strings.ContainsAny(settings.Database, "@=") {
		return errors.New("it cannot be read; write postgres://USER:PASSWORD@HOST:PORT/DATABASE?sslmode=verify-full, " +
			"with any @ / ? # or % in the password as %40 %2F %3F %23 or %25, " +
			"and check that any sslrootcert, sslcert and sslkey can be read")
	}
	db.location = redacted(settings)
	settings.ConnectTimeout = cmp.Or(settings.ConnectTimeout, reachTimeout)
	// A standby lags, and would answer for a session that has ended.
	settings.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	settings.RuntimeParams["client_encoding"] = "UTF8"
	settings.RuntimeParams["application_name"] = cmp.Or(settings.RuntimeParams["application_name"], "labgate")

	searchPath := settings.RuntimeParams["search_path"]
	delete(settings.RuntimeParams, "search_path")
	pooled, err := probePostgres(ctx, settings)
	if err != nil {
		return err
	}
	var everyTime []statement
	if pooled {
		// Each transaction may get another backend, which has neither our statements nor our settings.
		settings.DefaultQueryExecMode = pgx.QueryExecModeExec
	}
	if searchPath != "" && pooled {
		everyTime = []statement{{sql: `SELECT set_config('search_path', $1, TRUE)`, args: []any{searchPath}}}
	} else if searchPath != "" {
		settings.RuntimeParams["search_path"] = searchPath
	}
	connect := func(ctx context.Context) (connection, error) {
		conn, err := pgx.ConnectConfig(ctx, settings)
		return &postgresConnection{conn: conn, everyTime: everyTime}, err
	}
	if db.readers, err = newPool(maxReaders, connect); err != nil {
		return err
	}
	if db.writer, err = newPool(1, connect); err != nil {
		return err
	}
	return db.migrate(ctx)
}

// probePostgres checks the encoding, and reports whether a pooler such as PgBouncer stands in
// between. A pooler greets with a process ID of its own making.
func probePostgres(ctx context.Context, settings *pgx.ConnConfig) (pooled bool, err error) {
	conn, err := pgx.ConnectConfig(ctx, settings)
	if err != nil {
		return false, err
	}
	defer conn.Close(ctx) //nolint:errcheck // It has given its answer.
	var backend uint32
	var encoding string
	row := conn.QueryRow(
		ctx,
		`SELECT pg_backend_pid(), current_setting('server_encoding')`,
		pgx.QueryExecModeSimpleProtocol,
	)
	if err := row.Scan(&backend, &encoding); err != nil {
		return false, err
	}
	if encoding != "UTF8" {
		return false, errors.New("its encoding is " + encoding +
			"; create one with: createdb --encoding UTF8 --template template0")
	}
	return backend != conn.PgConn().PID(), nil
}

func redacted(settings *pgx.ConnConfig) string {
	address := url.URL{Scheme: "postgres", User: url.User(settings.User), Path: "/" + settings.Database}
	rest := url.Values{}
	if strings.HasPrefix(settings.Host, "/") {
		rest.Set("host", settings.Host)
	} else {
		address.Host = net.JoinHostPort(settings.Host, strconv.Itoa(int(settings.Port)))
	}
	if schema := settings.RuntimeParams["search_path"]; schema != "" {
		rest.Set("search_path", schema)
	}
	address.RawQuery = rest.Encode()
	return address.String()
}

// HoldStill prepares a write that copies the whole site. It may keep its turn while it waits for
// another database, and holds off UpdateWithoutTurn too. Like WaitForBulk, it waits for any WriteBulk.
func (tx *Tx) HoldStill() error {
	if tx.db.engine != Postgres {
		return nil
	}
	if tx.bulkUnderWay {
		return tx.retry(retryLater)
	}
	return tx.Exec(`SET LOCAL idle_in_transaction_session_timeout = 0;
		LOCK TABLE ` + strings.Join(tables(), ", ") + ` IN EXCLUSIVE MODE`)
}
