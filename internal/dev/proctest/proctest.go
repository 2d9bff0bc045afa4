//go:build linux

// Package proctest runs real processes on loopback, for the slow tests and the
// benchmarks: Labgate as it is shipped, and PostgreSQL.
package proctest

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Build compiles the program in a folder, and gives its path.
func Build(t testing.TB, folder string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "program")
	command := exec.CommandContext(t.Context(), "go", "build", "-o", path, ".")
	command.Dir = folder
	command.Env = append(os.Environ(), "CGO_ENABLED=0")
	output, err := command.CombinedOutput()
	require.NoError(t, err, string(output))
	return path
}

// Command cannot reach the developer's own config, sites or keyring.
func Command(t testing.TB, words ...string) *exec.Cmd {
	t.Helper()
	home := t.TempDir()
	command := exec.CommandContext(t.Context(), words[0], words[1:]...)
	command.Env = []string{
		"HOME=" + home,
		"TERM=xterm-256color",
		"LANG=C.UTF-8",
		"LABGATE_CONFIG=" + os.DevNull,
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + home + "/none",
	}
	return command
}

// FreeAddress gives a port on loopback that nothing listens on.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	return listener.Addr().String()
}

// Server is a process whose first line of log says where it listens.
type Server struct {
	t        testing.TB
	command  *exec.Cmd
	greeting string
}

// Serve starts a server, which is killed when the test ends.
func Serve(t testing.TB, words ...string) *Server {
	t.Helper()
	s := &Server{t: t, command: Command(t, words...)}
	log, err := s.command.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, s.command.Start())
	t.Cleanup(s.Kill)
	s.greeting, err = bufio.NewReader(log).ReadString('\n')
	require.NoError(t, err, s.greeting)
	go io.Copy(io.Discard, log) //nolint:errcheck // It ends with the process.
	return s
}

// ServeSite starts Labgate on a database.
func ServeSite(t testing.TB, labgate, database string, more ...string) *Server {
	t.Helper()
	return Serve(t, append([]string{labgate, "serve", "--listen", "127.0.0.1:0", "--database", database}, more...)...)
}

// Kill sends SIGKILL, and waits.
func (s *Server) Kill() {
	_ = s.command.Process.Kill()
	_ = s.command.Wait()
}

// Logged gives a value from the first line of the log, such as the url.
func (s *Server) Logged(name string) string { return s.find(name+`=(\S+)`, s.greeting) }

func (s *Server) find(pattern, text string) string {
	s.t.Helper()
	require.Regexp(s.t, pattern, text)
	return regexp.MustCompile(pattern).FindStringSubmatch(text)[1]
}

func (s *Server) proc(file string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", s.command.Process.Pid, file))
	require.NoError(s.t, err)
	return string(text)
}

func (s *Server) number(text string) float64 {
	n, err := strconv.ParseFloat(text, 64)
	require.NoError(s.t, err)
	return n
}

// Megabytes gives VmRSS, the resident memory, or VmHWM, its peak.
func (s *Server) Megabytes(name string) float64 {
	return s.number(s.find(name+`:\s*(\d+) kB`, s.proc("status"))) / 1024
}

// CPUTime is what the process has used so far.
func (s *Server) CPUTime() time.Duration {
	const userTicks, systemTicks, tick = 13, 14, 10 * time.Millisecond
	fields := strings.Fields(s.proc("stat"))
	return time.Duration(s.number(fields[userTicks])+s.number(fields[systemTicks])) * tick
}
