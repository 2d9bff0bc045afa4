//go:build linux

package proctest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
)

// StartPgBouncer puts PgBouncer, in transaction mode, in front of the cluster, and gives the URL
// to use in place of its own.
func (p *Postgres) StartPgBouncer(backends int) string {
	t := p.t
	t.Helper()
	const program = "/usr/sbin/pgbouncer"
	sitetest.NeedProgram(t, program, "pgbouncer")
	address := FreeAddress(t)
	host, port, _ := net.SplitHostPort(address)
	settings := fmt.Sprintf(`[databases]
postgres = host=127.0.0.1 port=%s user=labgate
[pgbouncer]
listen_addr = %s
listen_port = %s
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = %d
max_client_conn = 1000
server_round_robin = 1
`, p.port, host, port, backends)
	path := filepath.Join(p.data, "pgbouncer.ini")
	require.NoError(t, os.WriteFile(path, []byte(settings), 0o644)) //nolint:gosec // Its owner must read it.
	command := exec.CommandContext(t.Context(), program, path)
	command.SysProcAttr = &syscall.SysProcAttr{Credential: p.owner}
	require.NoError(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() })
	listens := func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && conn.Close() == nil
	}
	require.Eventually(t, listens, time.Minute, 10*time.Millisecond)
	return strings.Replace(p.URL, "127.0.0.1:"+p.port, address, 1)
}
