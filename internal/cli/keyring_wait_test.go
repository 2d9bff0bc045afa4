//go:build linux

package cli_test

import (
	"syscall"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
)

// A stopped keyring stands in for one whose dialog is open: neither answers until it is let go.
func TestAKeyringThatAnswersLateIsWaitedFor(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	keyring := m.startKeyring()
	m.succeed(sitetest.Password, "login", "OPER1", "--password-stdin")

	require.NoError(t, keyring.daemon.Process.Signal(syscall.SIGSTOP))
	terminal := m.open()
	terminal.Expect("User code", "Waiting for the keyring")
	status := m.open("status")
	status.Expect("Waiting for the keyring")
	told := m.exit(1, "", "logout")
	require.Contains(t, told, "you may still be logged in")
	require.NotContains(t, told, "not logged in")

	require.NoError(t, keyring.daemon.Process.Signal(syscall.SIGCONT))
	terminal.Expect("(OPER1)", "Units")
	status.Expect("Perth (PER)")
}

func TestAKeyringThatStaysLockedIsNotTakenForALogout(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	keyring := m.startKeyring()
	m.succeed(sitetest.Password, "login", "OPER1", "--password-stdin")
	secrets := keyring.bus.Object("org.freedesktop.secrets", "/org/freedesktop/secrets")
	require.NoError(t, secrets.Call("org.freedesktop.Secret.Service.Lock", 0, []dbus.ObjectPath{loginCollection}).Err)

	told := m.exit(1, "", "status", "--json")
	require.Contains(t, told, "Unlock the keyring")
	require.NotContains(t, told, "logged_in")
}

func TestABusWithNoKeyringHoldsNoSession(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	bus := m.startKeyring()
	require.NoError(t, bus.daemon.Process.Kill())
	require.Eventually(t, func() bool {
		_, err := bus.items()
		return err != nil
	}, 15*time.Second, 10*time.Millisecond)
	require.Contains(t, m.exit(4, "", "status"), "No session can be looked up")
}
