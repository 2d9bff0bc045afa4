//go:build linux

package cli_test

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
)

// sshServer is an SSH server on loopback, and the machine from which OpenSSH's client reaches it.
type sshServer struct {
	client  *machine
	port    string
	process *exec.Cmd
}

func (m *machine) serveSSH() *sshServer {
	m.t.Helper()
	sitetest.NeedProgram(m.t, "ssh", "openssh-client")
	s := &sshServer{client: newMachine(m.t)}
	s.port, s.process = m.serveAndFind(`ssh=127.0.0.1:(\d+)`, "--ssh-listen", "127.0.0.1:0")
	return s
}

func (s *sshServer) arguments(more ...string) []string {
	return append([]string{
		"-F",
		"none",
		"-o",
		"Port=" + s.port,
		"-o",
		"HostKeyAlias=labgate",
		"-o",
		"StrictHostKeyChecking=accept-new",
		"-o",
		"LogLevel=ERROR",
		"-o",
		"UserKnownHostsFile=" + filepath.Join(s.client.home, "known_hosts"),
		"-o",
		"IdentityAgent=none",
		"-o",
		"BatchMode=yes",
	}, more...)
}

func (s *sshServer) open(more ...string) *window {
	s.client.t.Helper()
	return s.client.openProgram("ssh", s.arguments(more...)...)
}

func TestALoginOverSSH(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	m.configure(`programs.icp.command = ["sh"]`)
	server := m.serveSSH()
	w := server.open("-b", "127.0.0.7", "split1@127.0.0.1")
	w.Expect("User code SPLIT1", "› Password")
	w.send("not the password\r")
	w.Expect("is wrong", "› Password")
	w.send("\x1b")
	w.Expect("› User code")
	w.send("\x15" + logInAsOper1)
	w.Expect("(OPER1)", "Units")

	server.client.env = append(server.client.env, "TERM=vt100")
	other := server.open("OPER1@127.0.0.1")
	other.Expect("> Password")
	other.resize(50, 20)
	other.Expect("too small")
	require.NotRegexp(t, colour, other.Raw())
	require.Regexp(t, colour, w.Raw())

	w.send("icp\r")
	w.Expect("(OPER1)", "ICP console is not offered over SSH")
	require.NoError(t, w.command.Process.Kill())
	m.awaitLogout(w)
	require.Regexp(t, `"event":"login","user":"OPER1".*"origin":"127.0.0.7"`, m.succeed("", "audit", "export"))
}

func TestSSHOffersNothingButTheScreen(t *testing.T) {
	t.Parallel()
	server := withSite(t).serveSSH()
	for says, more := range map[string][]string{
		"runs no commands":              {"-tt", "OPER1@127.0.0.1", "id"},
		"needs a terminal":              {"-T", "OPER1@127.0.0.1"},
		"subsystem request failed":      {"-s", "OPER1@127.0.0.1", "sftp"},
		"stdio forwarding failed":       {"-W", "127.0.0.1:" + server.port, "OPER1@127.0.0.1"},
		"remote port forwarding failed": {"-N", "-o", "ExitOnForwardFailure=yes", "-R", "0:127.0.0.1:" + server.port, "OPER1@127.0.0.1"},
	} {
		output, err := server.client.command("ssh", server.arguments(more...)...).CombinedOutput()
		require.Error(t, err, says)
		require.Contains(t, string(output), says)
	}
}

func TestSIGTERMRestoresScreensAndTheHostKeyLasts(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	server := m.serveSSH()
	w := server.open("OPER1@127.0.0.1")
	w.send(sitetest.Password + "\r\r")
	w.Expect("(OPER1)")
	require.NoError(t, server.process.Process.Signal(syscall.SIGTERM))
	require.NoError(t, server.process.Wait())
	w.Expect("The Labgate server is stopping")
	w.Reject("OPER1")
	require.Contains(t, w.Raw(), ansi.ResetModeAltScreenSaveCursor)
	require.Contains(t, m.succeed("", "audit", "export"), `"event":"logout"`)

	again := m.serveSSH()
	again.client = server.client
	again.open("OPER1@127.0.0.1").Expect("Password")
}

func TestProgramsOverSSHRunAsAnotherAccount(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("only root can start a program as another account")
	}
	m := withSite(t)
	m.env = append(m.env, "SERVERS_OWN=secret")
	for _, folder := range []string{filepath.Dir(m.home), m.home, m.home + "/.config", m.home + "/.config/labgate"} {
		require.NoError(t, os.Chmod(folder, 0o755))
	}
	config, data := m.home+"/.config/labgate/config.toml", m.home+"/.local/share/labgate"
	m.configure(fmt.Sprintf(`serve.ssh = { programs = ["icp"], program_user = "nobody" }
programs.icp.command = ["sh", "-c", "echo I am $(id -un) for $LABGATE_USER[$SERVERS_OWN]; cat %s %s/site.db %[2]s/ssh_host_key 2>&1 | grep -c denied; echo pid $$.; exec sleep 600"]`, config, data))
	require.NoError(t, os.Chmod(config, 0o644))
	require.Contains(
		t,
		m.exit(1, "", "serve", "--listen", "127.0.0.1:0", "--ssh-listen", "127.0.0.1:0"),
		"nobody can read or replace "+config,
	)
	require.NoError(t, os.Chmod(config, 0o600))

	w := m.serveSSH().open("OPER1@127.0.0.1")
	w.send(sitetest.Password + "\r\ricp\r")
	w.Expect("I am nobody for OPER1[] 3 pid", ".")
	process := "/proc/" + regexp.MustCompile(`pid (\d+)`).FindStringSubmatch(w.Text())[1]
	require.DirExists(t, process)
	require.NoError(t, w.command.Process.Kill())
	w.Eventually("the program has ended with its connection", func() bool {
		_, err := os.Stat(process)
		return err != nil
	})
}

func TestUnderAnOrdinarySSHServer(t *testing.T) {
	t.Parallel()
	const sshd = "/usr/sbin/sshd"
	sitetest.NeedProgram(t, sshd, "openssh-server")
	if os.Geteuid() == 0 {
		require.NoError(t, os.MkdirAll("/run/sshd", 0o755))
	}
	m := withSite(t)
	require.NoError(t, m.command("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key").Run())
	labgate, err := exec.LookPath("labgate")
	require.NoError(t, err)
	me, err := user.Current()
	require.NoError(t, err)
	settings := m.write(
		"sshd_config",
		fmt.Sprintf(
			"HostKey %s/key\nAuthorizedKeysFile %[1]s/key.pub\nStrictModes no\nLogLevel QUIET\nForceCommand env -i HOME=%[1]s TERM=$TERM %s\n",
			m.home,
			labgate,
		),
	)
	server := sshServer{client: m, port: "22"}
	// In inetd mode it serves one connection, on a pipe.
	w := server.open("-t", "-i", "key", "-o", "ProxyCommand="+sshd+" -i -f "+settings, me.Username+"@127.0.0.1")
	w.Expect("User code")
	w.send(logInAsOper1)
	w.Expect("(OPER1)", "won't be remembered")
	require.NoError(t, w.command.Process.Kill())
	m.awaitLogout(w)
}
