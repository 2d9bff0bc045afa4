//go:build linux

package proctest

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
)

// Postgres is a cluster of the test's own, with the default durability.
type Postgres struct {
	// URL names its empty database.
	URL string

	t                    testing.TB
	programs, data, port string
	owner                *syscall.Credential
}

// StartPostgres makes a cluster in a folder, or with "" in a temporary one.
func StartPostgres(t testing.TB, parent string) *Postgres {
	t.Helper()
	sitetest.NeedProgram(t, "pg_ctlcluster", "postgresql")
	found, err := filepath.Glob("/usr/lib/postgresql/*/bin/pg_ctl")
	require.NoError(t, err)
	require.NotEmpty(t, found, "no PostgreSQL server is installed")
	address := FreeAddress(t)
	p := &Postgres{
		URL:      "postgres://labgate@" + address + "/postgres?sslmode=disable",
		t:        t,
		programs: filepath.Dir(found[len(found)-1]),
	}
	_, p.port, _ = net.SplitHostPort(address)
	p.data, err = os.MkdirTemp(parent, "postgres") //nolint:usetesting // Its owner must be able to reach it.
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(p.data)) })
	if os.Geteuid() == 0 {
		const nobody = 65534 // PostgreSQL refuses to run as root.
		p.owner = &syscall.Credential{Uid: nobody, Gid: nobody}
		require.NoError(t, os.Chown(p.data, nobody, nobody))
	}
	err = p.run("initdb", "--username=labgate", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
	require.NoError(t, err)
	p.Start()
	t.Cleanup(func() { _ = p.run("pg_ctl", "stop", "--mode=immediate") }) // It may be down.
	return p
}

func (p *Postgres) run(program string, args ...string) error {
	command := exec.CommandContext(context.WithoutCancel(p.t.Context()), filepath.Join(p.programs, program), args...)
	command.Dir = p.data
	command.Env = []string{"PGDATA=" + p.data}
	command.SysProcAttr = &syscall.SysProcAttr{Credential: p.owner}
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s %s: %w\n%s", program, strings.Join(args, " "), err, output)
	}
	return nil
}

// Start waits until the cluster takes connections.
func (p *Postgres) Start() {
	require.NoError(p.t, p.run("pg_ctl", "start", "--log="+os.DevNull, "--options=-h 127.0.0.1 -k '' -p "+p.port))
}

// Stop takes the mode fast, or immediate, which is a crash.
func (p *Postgres) Stop(mode string) { require.NoError(p.t, p.run("pg_ctl", "stop", "--mode="+mode)) }

// Engines gives a way to make an empty database on each, by name.
func Engines() map[string]func(testing.TB) string {
	return map[string]func(testing.TB) string{
		"sqlite":   func(t testing.TB) string { return filepath.Join(t.TempDir(), "site.db") },
		"postgres": func(t testing.TB) string { return StartPostgres(t, "").URL },
	}
}
