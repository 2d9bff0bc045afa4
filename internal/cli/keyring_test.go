//go:build linux

package cli_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
)

// busConfig starts no services on demand, so no unlock prompt can open.
const busConfig = `<busconfig>
  <type>session</type>
  <listen>unix:tmpdir=/tmp</listen>
  <policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>
</busconfig>`

const loginCollection = dbus.ObjectPath("/org/freedesktop/secrets/collection/login")

// realKeyring is a gnome-keyring on a session bus of its own.
type realKeyring struct {
	daemon *exec.Cmd
	bus    *dbus.Conn
}

func (m *machine) startKeyring() realKeyring {
	m.t.Helper()
	sitetest.NeedProgram(m.t, "dbus-daemon", "dbus")
	sitetest.NeedProgram(m.t, "gnome-keyring-daemon", "gnome-keyring")
	bus := m.command("dbus-daemon", "--nofork", "--print-address", "--config-file", m.write("bus.conf", busConfig))
	address := m.background(bus, bus.StdoutPipe)
	m.env = append(m.env, "DBUS_SESSION_BUS_ADDRESS="+address, "XDG_RUNTIME_DIR="+m.t.TempDir())

	k := realKeyring{daemon: m.command("gnome-keyring-daemon", "--foreground", "--unlock", "--components=secrets")}
	k.daemon.Stdin = strings.NewReader("keyring password")
	require.NoError(m.t, k.daemon.Start())
	m.t.Cleanup(func() { k.daemon.Wait() }) //nolint:errcheck,gosec // The test's context has killed it.
	var err error
	k.bus, err = dbus.Connect(address, dbus.WithContext(m.t.Context()))
	require.NoError(m.t, err)
	require.Eventually(m.t, func() bool {
		_, err := k.items()
		return err == nil
	}, 15*time.Second, 10*time.Millisecond)
	return k
}

func (k realKeyring) items() (items []dbus.ObjectPath, err error) {
	return items, k.bus.Object(
		"org.freedesktop.secrets",
		loginCollection,
	).StoreProperty(
		"org.freedesktop.Secret.Collection.Items",
		&items,
	)
}

func (k realKeyring) requireItems(t *testing.T, want int) {
	t.Helper()
	items, err := k.items()
	require.NoError(t, err)
	require.Len(t, items, want)
}

func TestScriptsAndTheTerminalShareASessionThroughTheKeyring(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	keyring := m.startKeyring()
	m.exit(4, "", "status")
	require.Contains(
		t,
		m.succeed(sitetest.Password, "login", "OPER1", "--password-stdin", "--json"),
		`"remembered":true`,
	)
	require.Contains(
		t,
		m.succeed(sitetest.Password, "login", "OPER1", "--password-stdin"),
		"stored here before has been logged out",
	)
	keyring.requireItems(t, 1)
	m.succeed("", "can", "UNIT.Update", "--scope", "lab")

	m.succeed("", "site", "apply", "site.toml", "--database", "other.db")
	require.Contains(t, m.exit(4, "", "status", "--database", "other.db"), "Run `labgate login`.")

	w := m.open()
	w.Expect("(OPER1)", "Units")
	w.hangUp()
	require.Contains(t, m.succeed("", "status"), "Perth (PER)")
	m.requireNoSecretInFiles("lgs_")

	m.succeed("", "logout")
	keyring.requireItems(t, 0)
	m.exit(4, "", "apps")

	w = m.open()
	w.send(logInAsOper1)
	w.Expect("(OPER1)", "Units")
	w.send("\x03")
	w.Expect("Quit and stay logged in")
	m.succeed("", "status")
	w.send("\r")
	w.awaitExit()
	keyring.requireItems(t, 0)
}

func TestASharedTerminalStoresNothing(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	keyring := m.startKeyring()
	m.configure("[terminal]\nshared = true\n")
	require.Contains(
		t,
		m.succeed(sitetest.Password, "login", "OPER1", "--password-stdin"),
		"won't be remembered: this is a shared terminal",
	)
	w := m.open()
	w.send(logInAsOper1)
	w.Expect("(OPER1)", "Units")
	w.hangUp()
	keyring.requireItems(t, 0)
	require.Equal(t, 2, strings.Count(m.succeed("", "audit", "export"), `"event":"logout"`))
}

func TestAKeyringThatFailsStopsNoLogin(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(realKeyring) error{
		"frozen": func(k realKeyring) error { return k.daemon.Process.Signal(syscall.SIGSTOP) },
		"gone":   func(k realKeyring) error { return k.daemon.Process.Kill() },
		"locked": func(k realKeyring) error {
			return k.bus.Object("org.freedesktop.secrets", "/org/freedesktop/secrets").
				Call("org.freedesktop.Secret.Service.Lock", 0, []dbus.ObjectPath{loginCollection}).Err
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := withSite(t)
			require.NoError(t, spoil(m.startKeyring()))
			w := m.open()
			require.Contains(
				t,
				m.succeed(sitetest.Password, "login", "OPER1", "--password-stdin"),
				"won't be remembered",
			)
			w.send(logInAsOper1)
			w.Expect("(OPER1)", "Units", "won't be remembered")
			w.hangUp()
			require.Equal(t, 2, strings.Count(m.succeed("", "audit", "export"), `"event":"logout"`))
			m.requireNoSecretInFiles("lgs_")
		})
	}
}

func TestWithNoSessionBusNoneIsLaunched(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat(fmt.Sprintf("/run/user/%d/bus", os.Getuid())); err == nil {
		t.Skip("this account has a session bus of its own, which the test must not use")
	}
	m := withSite(t)
	require.NoError(t, os.Chmod(m.write("dbus-launch", "#!/bin/sh\ntouch \"$HOME/launched\"\n"), 0o700))
	m.env = slices.DeleteFunc(m.env, func(v string) bool { return strings.HasPrefix(v, "DBUS_") })
	m.env = append(m.env, "PATH="+m.home+":"+os.Getenv("PATH"))
	require.Contains(t, m.succeed(sitetest.Password, "login", "OPER1", "--password-stdin"), "no desktop session bus")
	require.NoFileExists(t, filepath.Join(m.home, "launched"))
}
