//go:build !darwin && !windows

package client

import (
	"errors"
	"strings"

	"github.com/godbus/dbus/v5"
	"github.com/zalando/go-keyring"
)

// findKeyring looks for a session bus. Without one go-keyring would start a
// bus daemon of its own on every run, and leave it behind.
func findKeyring() error {
	bus, err := dbus.SessionBusPrivateNoAutoStartup()
	if err != nil {
		return errors.New("there is no desktop session bus")
	}
	return bus.Close()
}

// meansNoKeyring reports whether a call failed because nothing on the bus keeps secrets.
func meansNoKeyring(err error) bool {
	if refusal, ok := errors.AsType[dbus.Error](err); ok {
		name := strings.TrimPrefix(refusal.Name, "org.freedesktop.DBus.Error.")
		return name == "ServiceUnknown" || strings.HasPrefix(name, "Spawn.")
	}
	return errors.Is(err, keyring.ErrUnsupportedPlatform)
}
