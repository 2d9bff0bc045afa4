//go:build slow && linux

package slow

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/proctest"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/store"
)

var kills = flag.Int("kills", 50, "how often to kill the server on each engine")

func TestKilledInTheMiddleOfWrites(t *testing.T) {
	onEachEngine(t, func(t *testing.T, labgate, database string) {
		server := proctest.ServeSite(t, labgate, database)
		load := newLoad(t, clientOf(t, server))
		random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // Seeded on purpose.
		for range *kills {
			stop := load.start(clientOf(t, server))
			load.awaitWrites(1 + random.IntN(20))
			server.Kill()
			stop()
			server = proctest.ServeSite(t, labgate, database)
		}
		server.Kill()
		load.requireNothingLost(database)
	})
}

func TestABackupUnderLoadAndAFailover(t *testing.T) {
	onEachEngine(t, func(t *testing.T, labgate, database string) {
		first, second := proctest.ServeSite(t, labgate, database), proctest.ServeSite(t, labgate, database)
		api := clientOf(t, first, second)
		load, backup := newLoad(t, api), filepath.Join(t.TempDir(), "backup.db")
		stop := load.start(api)
		load.awaitWrites(50)
		for _, words := range [][]string{{labgate, "backup", backup, "--database", database}, {labgate, "audit", "verify", "--database", backup}} {
			output, err := proctest.Command(t, words...).CombinedOutput()
			require.NoError(t, err, string(output))
		}
		first.Kill()
		load.awaitWrites(50)
		stop()
		load.requireNothingLost(database)
	})
}

func TestPostgresRestartsUnderLoad(t *testing.T) {
	postgres := proctest.StartPostgres(t, "")
	api := clientOf(t, proctest.ServeSite(t, proctest.Build(t, "../../.."), withSite(t, postgres.URL)))
	load := newLoad(t, api)
	stop := load.start(api)
	for _, mode := range []string{"fast", "immediate", "fast", "immediate"} {
		load.awaitWrites(50)
		postgres.Stop(mode)
		load.awaitFailures()
		_, err := api.WithToken(load.token).Can(t.Context(), "UNIT.Update", client.ScopeLab)
		require.True(t, client.IsOutage(err))
		postgres.Start()
	}
	load.awaitWrites(50)
	stop()
	load.requireNothingLost(postgres.URL)
}

func TestAFullDisk(t *testing.T) {
	labgate := proctest.Build(t, "../../..")
	for engine, empty := range map[string]func(t *testing.T, disk string) string{
		"sqlite":   func(_ *testing.T, disk string) string { return filepath.Join(disk, "site.db") },
		"postgres": func(t *testing.T, disk string) string { return proctest.StartPostgres(t, disk).URL },
	} {
		t.Run(engine, func(t *testing.T) {
			//nolint:usetesting // PostgreSQL's account must be able to reach it.
			disk, err := os.MkdirTemp("", "disk")
			require.NoError(t, err)
			t.Cleanup(func() { require.NoError(t, os.Remove(disk)) })
			if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=100m"); err != nil {
				t.Skip("only root can mount a small disk: ", err)
			}
			t.Cleanup(func() { require.NoError(t, syscall.Unmount(disk, syscall.MNT_DETACH)) })
			database, ballast := withSite(t, empty(t, disk)), filepath.Join(disk, "ballast")
			api := clientOf(t, proctest.ServeSite(t, labgate, database))
			load := newLoad(t, api)
			stop := load.start(api)
			load.awaitWrites(10)
			require.ErrorIs(t, os.WriteFile(ballast, make([]byte, 100<<20), 0o600), syscall.ENOSPC)
			load.awaitFailures()
			require.NoError(t, os.Remove(ballast))
			load.awaitWrites(50)
			stop()
			load.requireNothingLost(database)
		})
	}
}

func TestTwoServersGiveOneAnswerWhileRolesChange(t *testing.T) {
	onEachEngine(t, func(t *testing.T, labgate, database string) {
		servers := []*client.Client{
			clientOf(t, proctest.ServeSite(t, labgate, database)),
			clientOf(t, proctest.ServeSite(t, labgate, database)),
		}
		admin, mayAtLogin := logIn(t, servers[0], "ADMIN1"), map[string]bool{}
		for round := range 30 {
			granted := round%2 == 0
			require.NoError(
				t,
				servers[round%3%2].WithToken(
					admin,
				).SetPermission(
					t.Context(),
					"OPER1",
					"PER",
					"STEWARD",
					client.PermissionState{Suspended: !granted},
				),
			)
			login, err := servers[round%2].Login(t.Context(), "OPER1", sitetest.Password)
			require.NoError(t, err)
			opened, err := servers[1-round%2].OpenSession(t.Context(), login.Ticket, "PER")
			require.NoError(t, err)
			mayAtLogin[opened.Token] = granted
			for token, want := range mayAtLogin {
				for _, server := range servers {
					allowed, err := server.WithToken(token).Can(t.Context(), "UNIT.Delete", client.ScopeOrg)
					require.NoError(t, err)
					require.Equal(t, want, allowed)
				}
			}
		}
		for token := range mayAtLogin {
			require.NoError(t, servers[0].WithToken(token).Logout(t.Context()))
			_, err := servers[1].WithToken(token).Can(t.Context(), "UNIT.Read", client.ScopeLab)
			require.True(t, client.IsLoggedOut(err))
		}
	})
}

func TestAServerThatIsCutOffRefusesAndRecovers(t *testing.T) {
	labgate, database := proctest.Build(t, "../../.."), withSite(t, proctest.StartPostgres(t, "").URL)
	address, err := url.Parse(database)
	require.NoError(t, err)
	// While the cable is locked nothing passes, and nothing closes.
	var cable sync.Mutex
	relay := proctest.Relay(t, address.Host, func() {
		cable.Lock()
		defer cable.Unlock()
	})
	cutOff := clientOf(t, proctest.ServeSite(t, labgate, strings.Replace(database, address.Host, relay, 1)))
	other := clientOf(t, proctest.ServeSite(t, labgate, database))
	ended, live := logIn(t, cutOff, "OPER1"), logIn(t, cutOff, "OPER1")
	ask := func(token string) error {
		_, err := cutOff.WithToken(token).Can(t.Context(), "UNIT.Read", client.ScopeLab)
		return err
	}
	require.NoError(t, ask(ended))

	cable.Lock()
	require.NoError(t, other.WithToken(ended).Logout(t.Context()))
	require.Equal(t, client.CodeUnavailable, client.CodeOf(ask(ended)))
	require.Equal(t, client.CodeUnavailable, client.CodeOf(cutOff.Health(t.Context())))
	cable.Unlock()
	eventually(t, "it answers again", func() bool { return ask(live) == nil })
	require.True(t, client.IsLoggedOut(ask(ended)))
}

func TestIdleTimeGoesByTheDatabasesClock(t *testing.T) {
	// With pg_catalog last, the schema's own clock_timestamp is the one that is called.
	database := withSite(t, proctest.StartPostgres(t, "").URL+"&search_path=public,pg_catalog")
	s := sitetest.In(t, database)
	setClock := func(ahead string) {
		s.SQL(
			fmt.Sprintf(
				`CREATE OR REPLACE FUNCTION public.clock_timestamp() RETURNS timestamptz RETURN pg_catalog.clock_timestamp() + interval '%s'`,
				ahead,
			),
		)
	}
	setClock("-5 hours")
	api := clientOf(t, proctest.ServeSite(t, proctest.Build(t, "../../.."), database))
	operator := api.WithToken(logIn(t, api, "OPER1"))
	_, err := operator.Can(t.Context(), "UNIT.Read", client.ScopeLab)
	require.NoError(t, err, "five hours have passed only by the server's clock")
	setClock("-4 hours -45 minutes")
	_, err = operator.Can(t.Context(), "UNIT.Read", client.ScopeLab)
	require.Equal(t, client.CodeSessionTimedOut, client.CodeOf(err))
}

func TestASlowClientIsDropped(t *testing.T) {
	server := proctest.ServeSite(t, proctest.Build(t, "../../.."), withSite(t, filepath.Join(t.TempDir(), "site.db")))
	for sent, want := range map[string]string{
		"GET /healthz HTTP/1.1\r\n": "^$",
		"POST /v1/logins HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n\r\n{": `408.*(?s:.*)timeout`,
	} {
		conn, err := new(
			net.Dialer,
		).DialContext(
			t.Context(),
			"tcp",
			strings.TrimPrefix(server.Logged("url"), "http://"),
		)
		require.NoError(t, err)
		require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
		_, err = io.WriteString(conn, sent)
		require.NoError(t, err)
		answer, err := io.ReadAll(conn)
		require.NoError(t, errors.Join(err, conn.Close()))
		require.Regexp(t, want, string(answer))
	}
}

func TestAMoveOutlastsASlowDatabase(t *testing.T) {
	cluster := proctest.StartPostgres(t, "").URL
	old, location := sitetest.In(t, sitetest.NewSchema(t, cluster), sitetest.Standard), sitetest.NewSchema(t, cluster)
	successor, err := store.Open(t.Context(), location, nil)
	require.NoError(t, err)
	defer successor.Close()
	require.NoError(t, successor.Write(t.Context(), func(tx *store.Tx) error {
		return tx.Exec(
			`CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(21); RETURN NULL; END';
			CREATE CONSTRAINT TRIGGER slow AFTER INSERT ON audit_trail INITIALLY DEFERRED FOR EACH ROW WHEN (NEW.sequence = 1) EXECUTE FUNCTION dawdle()`,
		)
	}))
	_, err = old.Move(t.Context(), successor)
	require.NoError(t, err)
}
