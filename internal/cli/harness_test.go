//go:build linux

package cli_test

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/labgate/labgate/internal/cli"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/dev/termtest"
)

// TestMain puts this test binary on the PATH as labgate.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"labgate": func() { os.Exit(cli.Main()) }})
}

// isolated is an environment that cannot reach the developer's own config,
// sites or keyring.
func isolated(t testing.TB, home string) []string {
	t.Helper()
	config := filepath.Join(home, ".config", "labgate")
	require.NoError(t, os.MkdirAll(config, 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(config, "config.toml"), nil, 0o600))
	return []string{
		"HOME=" + home, "TERM=xterm-256color", "LANG=C.UTF-8", "GORACE=atexit_sleep_ms=0",
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + filepath.Join(home, "no-bus"),
	}
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, isolated(t, env.WorkDir)...)
			return errors.Join(
				os.WriteFile(filepath.Join(env.WorkDir, "standard.toml"), []byte(sitetest.Standard), 0o600),
				os.WriteFile(filepath.Join(env.WorkDir, "password"), []byte(sitetest.Password+"\n"), 0o600))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits N COMMAND... runs a command that must end with status N.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				status := 0
				if exit, failed := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); failed {
					status = exit.ExitCode()
				}
				if strconv.Itoa(status) != args[0] {
					ts.Fatalf("exit status %d, want %s", status, args[0])
				}
			},
			// keep NAME puts the last standard output in a variable.
			"keep": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
			},
		},
	})
}

// machine is a home folder in which the real command runs.
type machine struct {
	t    *testing.T
	home string
	env  []string
}

func newMachine(t *testing.T) *machine {
	t.Helper()
	home := t.TempDir()
	return &machine{t, home, append(isolated(t, home), "PATH="+os.Getenv("PATH"))}
}

// withSite is a machine whose default database holds the standard site.
func withSite(t *testing.T, more ...string) *machine {
	t.Helper()
	m := newMachine(t)
	for _, file := range append([]string{sitetest.Standard}, more...) {
		m.succeed("", "site", "apply", m.write("site.toml", file))
	}
	m.succeed(sitetest.Password, "user", "set-password", "OPER1", "--password-stdin")
	return m
}

func (m *machine) write(name, text string) string {
	m.t.Helper()
	path := filepath.Join(m.home, name)
	require.NoError(m.t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (m *machine) configure(text string) { m.write(".config/labgate/config.toml", text) }

func (m *machine) command(name string, args ...string) *exec.Cmd {
	command := exec.CommandContext(m.t.Context(), name, args...)
	command.Env, command.Dir = m.env, m.home
	return command
}

// run gives the status, and standard output and error together.
func (m *machine) run(stdin string, args ...string) (int, string) {
	m.t.Helper()
	command := m.command("labgate", args...)
	command.Stdin = strings.NewReader(stdin)
	output, err := command.CombinedOutput()
	require.NotNil(m.t, command.ProcessState, err)
	return command.ProcessState.ExitCode(), string(output)
}

func (m *machine) exit(want int, stdin string, args ...string) string {
	m.t.Helper()
	status, output := m.run(stdin, args...)
	require.Equal(m.t, want, status, output)
	return output
}

func (m *machine) succeed(stdin string, args ...string) string {
	m.t.Helper()
	return m.exit(0, stdin, args...)
}

// background starts a program, and gives the first line of one of its outputs.
func (m *machine) background(command *exec.Cmd, pipe func() (io.ReadCloser, error)) string {
	m.t.Helper()
	output, err := pipe()
	require.NoError(m.t, err)
	require.NoError(m.t, command.Start())
	m.t.Cleanup(func() { command.Wait() }) //nolint:errcheck,gosec // The test's context has killed it.
	line, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(m.t, err)
	return strings.TrimSpace(line)
}

// serve starts the server, and gives its URL.
func (m *machine) serve(args ...string) (string, *exec.Cmd) {
	m.t.Helper()
	return m.serveAndFind(`url=(\S+)`, args...)
}

// serveAndFind gives a part of the line with which the server says that it is listening.
func (m *machine) serveAndFind(pattern string, args ...string) (string, *exec.Cmd) {
	m.t.Helper()
	command := m.command("labgate", append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	line := m.background(command, command.StderrPipe)
	require.Regexp(m.t, pattern, line)
	return regexp.MustCompile(pattern).FindStringSubmatch(line)[1], command
}

func (m *machine) awaitLogout(w *window) {
	m.t.Helper()
	w.Eventually(
		"the trail has a logout",
		func() bool { return strings.Contains(m.succeed("", "audit", "export"), `"event":"logout"`) },
	)
}

// requireNoSecretInFiles searches the whole home folder.
func (m *machine) requireNoSecretInFiles(secrets ...string) {
	m.t.Helper()
	require.NoError(m.t, filepath.WalkDir(m.home, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		content, err := os.ReadFile(path)
		for _, secret := range secrets {
			require.False(m.t, bytes.Contains(content, []byte(secret)), "%s holds %q", path, secret)
		}
		return err
	}))
}

// window is the real command on a real pty, at a terminal that answers no queries.
type window struct {
	*termtest.Screen
	t       *testing.T
	pty     *os.File
	command *exec.Cmd
}

func (m *machine) open(args ...string) *window {
	m.t.Helper()
	return m.openProgram("labgate", args...)
}

func (m *machine) openProgram(name string, args ...string) *window {
	m.t.Helper()
	w := &window{Screen: termtest.New(m.t, 80, 24), t: m.t, command: m.command(name, args...)}
	var err error
	w.pty, err = pty.StartWithSize(w.command, &pty.Winsize{Cols: 80, Rows: 24})
	require.NoError(m.t, err)
	go io.Copy(w.Screen, w.pty) //nolint:errcheck // It ends with the program.
	m.t.Cleanup(func() {
		w.command.Wait() //nolint:errcheck,gosec // The test's context has killed it.
		require.NoError(m.t, w.pty.Close())
	})
	return w
}

func (w *window) send(input string) {
	w.t.Helper()
	_, err := w.pty.WriteString(input)
	require.NoError(w.t, err)
}

func (w *window) resize(width, height uint16) {
	w.t.Helper()
	w.Resize(int(width), int(height))
	require.NoError(w.t, pty.Setsize(w.pty, &pty.Winsize{Cols: width, Rows: height}))
}

// hangUp closes the window, and requires a clean exit.
func (w *window) hangUp() {
	w.t.Helper()
	require.NoError(w.t, w.command.Process.Signal(syscall.SIGHUP))
	w.awaitExit()
}

func (w *window) awaitExit() {
	w.t.Helper()
	require.NoError(w.t, w.command.Wait(), w.Text())
	require.True(w.t, w.echoes(), "the terminal was left without echo")
}

func (w *window) echoes() bool {
	w.t.Helper()
	state, err := unix.IoctlGetTermios(int(w.pty.Fd()), unix.TCGETS)
	require.NoError(w.t, err)
	return state.Lflag&unix.ECHO != 0
}
