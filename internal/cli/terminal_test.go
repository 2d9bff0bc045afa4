//go:build linux

package cli_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/demo"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/network/selfsigned"
)

const logInAsOper1 = "OPER1\r" + sitetest.Password + "\r\r"

func TestTheDemoLetsEachAccountIn(t *testing.T) {
	t.Parallel()
	for says, args := range map[string][]string{"Demo site": {"demo"}, "a local stand-in for Entra ID": {"demo", "--entra", "--reset"}} {
		m := newMachine(t)
		m.env = append(m.env, "LABGATE_SERVER=http://127.0.0.1:1", "LABGATE_DATABASE=real.db", "TEA_TRACE=trace.log")
		w := m.open(args...)
		w.Expect(says, demo.Password)
		for _, user := range []string{"OPER1", "MANAGER1", "ADMIN1", "SPLIT1"} {
			w.Expect(user)
			w.send(user + "\r\n" + demo.Password + "\r\n\r\n")
			w.Expect("("+user+")", "Perth (PER)", "My access", "won't be remembered")
			w.send("\x0f")
			w.Expect("You have logged out")
		}
		w.send("LEFT1\r" + demo.Password + "\r")
		w.Expect("Your account is suspended")
		w.send("\x03")
		w.awaitExit()
		require.NoFileExists(t, filepath.Join(m.home, "real.db"))
		require.NoFileExists(t, filepath.Join(m.home, "trace.log"))
		m.requireNoSecretInFiles(demo.Password, "lgs_", "standin-access")
	}
}

func TestKeysTypedBeforeTheStartAreKept(t *testing.T) {
	t.Parallel()
	w := withSite(t).open()
	w.send(logInAsOper1)
	w.Expect("(OPER1)", "Units")
}

func TestARealTimeoutWipesTheScreen(t *testing.T) {
	t.Parallel()
	m := withSite(t, `preferences = [{ name = "ria.session.timeout", value = 0.05 }]`)
	w := m.open()
	w.Expect("User code")
	w.send(logInAsOper1)
	w.Expect("(OPER1)")
	w.Expect("Your session timed out")
	w.Reject("OPER1", "Units")
	w.hangUp()
	trail := m.succeed("", "audit", "export")
	require.Contains(t, trail, `"event":"timeout","user":"OPER1"`)
	require.NotContains(t, trail, `"event":"logout"`)
}

func TestInitAsksAtATerminal(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	w := m.open("init", "--organisation-name", "Acme Assay")
	for _, step := range [][2]string{
		{"Organisation code", "ac me"}, {"cannot be a code", "acme"}, {"Laboratory code", "per"}, {"Laboratory name [per]", "Perth"},
		{"user code", "root1"}, {"name [root1]", ""}, {"New password", "short"}, {"at least 15", sitetest.Password}, {"again", sitetest.Password},
	} {
		w.Expect(step[0])
		if step[1] == sitetest.Password {
			w.Eventually("echo is off", func() bool { return !w.echoes() })
		}
		w.send(step[1] + "\r")
	}
	w.Expect("Log in as ROOT1", "Add the starter roles?")
	w.send("n\r")
	w.awaitExit()
	require.NotContains(t, w.Raw(), sitetest.Password)

	w = m.open()
	w.send("root1\r" + sitetest.Password + "\r\r")
	w.Expect("(ROOT1)", "Perth (PER) · Acme Assay", "My access")
}

func TestATerminalJoinsAServerOverTLS(t *testing.T) {
	t.Parallel()
	server, bench := withSite(t), newMachine(t)
	certificate, key, err := selfsigned.New()
	require.NoError(t, err)
	url, process := server.serve(
		"--tls-certificate",
		server.write("cert.pem", string(certificate)),
		"--tls-key",
		server.write("key.pem", string(key)),
	)
	require.Contains(
		t,
		bench.exit(1, sitetest.Password, "login", "OPER1", "--password-stdin", "--server", url),
		"certificate is not trusted",
	)

	bench.configure(fmt.Sprintf("server = %q\nca_file = %q\n", url, bench.write("ca.pem", string(certificate))))
	w := bench.open()
	w.send(logInAsOper1)
	w.Expect("(OPER1)", "Units")
	server.succeed("", "site", "apply", server.write("suspend.toml", `users = [{ code = "OPER1", suspended = true }]`))
	w.Expect("your account was suspended")
	w.hangUp()

	require.NoError(t, process.Process.Signal(syscall.SIGTERM))
	require.NoError(t, process.Wait())
	bench.open().Expect("Cannot reach the Labgate server", "the connection was refused", "Retrying")
}

func TestASiteOnEntra(t *testing.T) {
	t.Parallel()
	tenant, err := standin.Start(t.Context(), standin.Account{UPN: "root@acme.example", Password: "entra secret"})
	require.NoError(t, err)
	defer tenant.Close()
	m := newMachine(t)
	m.configure(fmt.Sprintf("[entra]\ntenant_id = %q\nclient_id = %q\nauthority_host = %q\nca_file = %q\n",
		strings.ToUpper(standin.TenantID), standin.ClientID, tenant.URL, m.write("ca.pem", string(tenant.Certificate))))
	m.succeed(
		"",
		"init",
		"--organisation",
		"ACME",
		"--laboratory",
		"PER",
		"--admin",
		"ROOT1",
		"--admin-upn",
		"root@acme.example",
	)
	url, _ := m.serve()
	require.Contains(t, m.succeed("entra secret\n", "login", "ROOT1", "--password-stdin", "--server", url), "(ROOT1)")
	require.Contains(t, m.exit(1, "wrong\n", "login", "ROOT1", "--password-stdin"), "user code or password is wrong")
	require.Contains(t, m.exit(1, "", "user", "rebind", "ROOT1", "--object-id", ""), "must be a GUID")
	m.succeed("", "user", "rebind", "root1", "--object-id", standin.ClientID)
	require.Contains(t, m.exit(1, "entra secret\n", "login", "ROOT1", "--password-stdin"), "is not the one of")

	m.configure("")
	require.Contains(t, m.exit(1, "", "serve", "--listen", "127.0.0.1:0"), "signs in with Entra ID")
	m.succeed("", "site", "identity", "local")
	m.succeed(sitetest.Password, "user", "set-password", "ROOT1", "--password-stdin")
	m.succeed(sitetest.Password, "login", "ROOT1", "--password-stdin")
	m.requireNoSecretInFiles("entra secret", "standin-access", sitetest.Password)
}

func TestTheDemosProgramRuns(t *testing.T) {
	t.Parallel()
	w := newMachine(t).open("demo", "--entra")
	w.send("OPER1\r" + demo.Password + "\r\rbalance\r")
	w.Expect("you are Sample Operator, in Perth", "RESULT.Update allowed", "RESULT.Validate denied", "Sample>")
	w.send("RH-1\r")
	w.Expect("RH-1 weighs")
	w.send("\r")
	w.Expect("Balance console has ended")
}

func TestAProgramAsksLabgateCanAndEndsWithTheWindow(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	m.configure(`[programs.icp]
command = ["sh", "-c", "labgate can UNIT.Update --scope lab; labgate can UNIT.Delete; labgate apps; labgate logout; echo $$ > pid; echo ready; exec sleep 600"]`)
	w := m.open()
	w.send(logInAsOper1 + "icp\r")
	w.Expect("allowed denied A program's token can only read", "ready")
	w.hangUp()
	pid, err := os.ReadFile(filepath.Join(m.home, "pid"))
	require.NoError(t, err)
	require.NoDirExists(t, "/proc/"+strings.TrimSpace(string(pid)))
	m.requireNoSecretInFiles("lgp_")
}
