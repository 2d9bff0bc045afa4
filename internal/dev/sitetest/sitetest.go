// Package sitetest runs a real site for tests: a database, the server on loopback,
// and a clock that the test controls.
package sitetest

import (
	"bytes"
	_ "embed"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/alexedwards/argon2id"
	"github.com/jonboulle/clockwork"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/server"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Password opens every user of a test site.
const Password = "correct horse battery"

// Standard is the site file that most tests start from.
//
//go:embed site.toml
var Standard string

// cheapHash is Password at argon2's lowest cost, to keep the tests quick.
var cheapHash = sync.OnceValues(func() (string, error) {
	cost := &argon2id.Params{Memory: 8, Iterations: 1, Parallelism: 1, SaltLength: 16, KeyLength: 32}
	return argon2id.CreateHash(Password, cost)
})

// Site is a running site.
type Site struct {
	console.Console
	// Database is its path or URL.
	Database string
	Clock    *clockwork.FakeClock
	Server   *server.Server
	HTTP     *httptest.Server
	Client   *client.Client

	t        testing.TB
	provider identity.Provider
	tenant   *standin.Server
	log      *logBuffer
}

// New starts a site with local passwords, from Standard and then more site files.
func New(t testing.TB, more ...string) *Site {
	t.Helper()
	return With(t, local.New(), append([]string{Standard}, more...)...)
}

// With starts a site with any provider, from the given site files alone.
func With(t testing.TB, provider identity.Provider, files ...string) *Site {
	t.Helper()
	return with(t, NewDatabase(t), provider, httptest.NewUnstartedServer(nil), files)
}

// In starts a site with local passwords in a given database, from the given site files alone.
func In(t testing.TB, database string, files ...string) *Site {
	t.Helper()
	return with(t, database, local.New(), httptest.NewUnstartedServer(nil), files)
}

// OnEntra starts a site on the stand-in for Entra, from Standard.
func OnEntra(t testing.TB, flows ...client.Flow) (*Site, *standin.Server) {
	t.Helper()
	return OnEntraWith(t, flows, Standard)
}

// OnEntraWith starts one from the given site files. Each UPN that a site file
// brings is in the tenant, with Password.
func OnEntraWith(t testing.TB, flows []client.Flow, files ...string) (*Site, *standin.Server) {
	t.Helper()
	tenant, err := standin.Start(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, tenant.Close()) })
	listening := httptest.NewUnstartedServer(nil)
	settings := tenant.Settings()
	settings.Flows = flows
	settings.PublicURL = "http://" + listening.Listener.Addr().String()
	provider, err := entra.New(settings)
	require.NoError(t, err)
	s := with(t, NewDatabase(t), provider, listening, nil)
	s.tenant = tenant
	for _, file := range files {
		s.Apply(file)
	}
	return s, tenant
}

func with(t testing.TB, database string, provider identity.Provider, listening *httptest.Server, files []string) *Site {
	t.Helper()
	clock := clockwork.NewFakeClockAt(time.Date(2030, time.March, 4, 9, 0, 0, 0, time.UTC))
	s := open(t, database, clock, provider, listening)
	for _, file := range files {
		s.Apply(file)
	}
	return s
}

// Another starts a second server on the same database.
func (s *Site) Another() *Site {
	s.t.Helper()
	return open(s.t, s.Database, s.Clock, s.provider, httptest.NewUnstartedServer(nil))
}

func open(
	t testing.TB,
	path string,
	clock *clockwork.FakeClock,
	provider identity.Provider,
	listening *httptest.Server,
) *Site {
	t.Helper()
	db, err := store.Open(t.Context(), path, clock)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	s := &Site{
		Console:  console.Console{DB: db, Origin: "tester@console", Identity: provider.Kind()},
		Database: path, Clock: clock, t: t, provider: provider, log: &logBuffer{}, HTTP: listening,
	}
	s.Server, err = server.New(t.Context(), server.Options{
		DB: db, Identity: provider, Log: slog.New(slog.NewTextHandler(s.log, nil)), Origin: "tester@server",
	})
	require.NoError(t, err)
	t.Cleanup(s.Server.Close)
	s.HTTP.Config.Handler = s.Server
	s.HTTP.Start()
	t.Cleanup(s.HTTP.Close)
	s.Client, err = client.New(s.HTTP.URL, client.WithTransport(s.HTTP.Client().Transport))
	require.NoError(t, err)
	return s
}

// Try applies a site file's text.
func (s *Site) Try(file string) ([]site.Change, error) {
	edit, err := site.ParseFile("site.toml", []byte(file))
	if err != nil {
		return nil, err
	}
	outcome, err := s.Console.Apply(s.t.Context(), sitechange.FromFile(edit))
	return outcome.Changes, err
}

// Apply applies a site file's text, and gives its new users Password.
func (s *Site) Apply(file string) {
	s.t.Helper()
	_, err := s.Try(file)
	require.NoError(s.t, err)
	hash, err := cheapHash()
	require.NoError(s.t, err)
	s.SQL(`INSERT INTO passwords (user_code, hash, "temporary")
		SELECT code, $1, FALSE FROM users WHERE code NOT IN (SELECT user_code FROM passwords)`, hash)
	if s.tenant == nil {
		return
	}
	upns, err := store.Result(s.t.Context(), s.DB.Read, func(tx *store.Tx) ([]string, error) {
		return store.All[string](tx, `SELECT upn FROM users WHERE upn <> ''`)
	})
	require.NoError(s.t, err)
	for _, upn := range upns {
		s.tenant.AddAccount(standin.Account{UPN: upn, Password: Password})
	}
}

// SQL changes the database behind the server's back.
func (s *Site) SQL(statement string, args ...any) {
	s.t.Helper()
	require.NoError(s.t, s.DB.Write(s.t.Context(), func(tx *store.Tx) error { return tx.Exec(statement, args...) }))
}

// BreakAudit makes every write to the audit trail fail, until mend is called.
func (s *Site) BreakAudit() (mend func()) {
	if s.DB.Engine() == store.Postgres {
		s.SQL(`CREATE TRIGGER broken BEFORE INSERT ON audit_trail EXECUTE FUNCTION refuse_change()`)
	} else {
		s.SQL(`CREATE TRIGGER broken BEFORE INSERT ON audit_trail BEGIN SELECT RAISE(ABORT, 'disk on fire'); END`)
	}
	return func() { s.dropTrigger("broken") }
}

func (s *Site) dropTrigger(name string) {
	statement := "DROP TRIGGER " + name
	if s.DB.Engine() == store.Postgres {
		statement += " ON audit_trail"
	}
	s.SQL(statement)
}

// AllowTampering lifts the database's own guard on the audit trail, as its owner could.
func (s *Site) AllowTampering() {
	s.dropTrigger("audit_trail_keeps_entries")
	s.dropTrigger("audit_trail_keeps_length")
}

// Open logs a user in to a laboratory.
func (s *Site) Open(user, laboratory string) client.NewSession {
	s.t.Helper()
	login, err := s.Client.Login(s.t.Context(), user, Password)
	require.NoError(s.t, err)
	opened, err := s.Client.OpenSession(s.t.Context(), login.Ticket, laboratory)
	require.NoError(s.t, err)
	return opened
}

// As gives a client that is logged in.
func (s *Site) As(user, laboratory string) *client.Client {
	s.t.Helper()
	return s.Client.WithToken(s.Open(user, laboratory).Token)
}

// Trail gives the audit entries of these events, or all, oldest first.
func (s *Site) Trail(events ...audit.Event) (entries []audit.Entry) {
	s.t.Helper()
	require.NoError(s.t, s.DB.Read(s.t.Context(), func(tx *store.Tx) error {
		for stored, err := range audit.Each(tx, audit.Filter{}) {
			if err != nil {
				return err
			}
			if len(events) == 0 || slices.Contains(events, stored.Event) {
				entries = append(entries, stored.Entry)
			}
		}
		return nil
	}))
	return entries
}

// Exported gives the site as a site file.
func (s *Site) Exported() string {
	s.t.Helper()
	var text strings.Builder
	require.NoError(s.t, s.Export(s.t.Context(), &text))
	return text.String()
}

// Dump gives every value in the database, as text.
func (s *Site) Dump() string {
	s.t.Helper()
	var text strings.Builder
	require.NoError(s.t, s.DB.Read(s.t.Context(), func(tx *store.Tx) error {
		return tx.EachRow(func(_ string, values []any) error {
			_, err := fmt.Fprintln(&text, values...)
			return err
		})
	}))
	return text.String()
}

// Log gives what the server has logged.
func (s *Site) Log() string {
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	return s.log.text.String()
}

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

// Refused requires that err is a refusal with this status and code, and gives its words.
func Refused(t testing.TB, err error, status int, code client.Code) string {
	t.Helper()
	var problem *client.Problem
	require.ErrorAs(t, err, &problem)
	require.Equal(t, code, problem.Code, problem.Detail)
	require.Equal(t, status, problem.Status)
	return problem.Detail
}

// NeedProgram skips the test if a program is missing, or fails it under CI.
func NeedProgram(t testing.TB, name, debianPackage string) {
	t.Helper()
	if _, err := exec.LookPath(name); err == nil {
		return
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is not installed; CI must install the package %s", name, debianPackage)
	}
	t.Skipf("%s is not installed (Debian package %s)", name, debianPackage)
}
