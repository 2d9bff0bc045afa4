//go:build linux

package proctest

import (
	"io"
	"net"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Distant gives a URL that reaches a PostgreSQL database through a relay on loopback, which
// holds each message for a while in either direction.
func Distant(t testing.TB, database string, delay time.Duration) string {
	t.Helper()
	address, err := url.Parse(database)
	require.NoError(t, err)
	relay := Relay(t, address.Host, func() { time.Sleep(delay) })
	return strings.Replace(database, address.Host, relay, 1)
}

// Relay passes connections on to an address, and calls hold before each message. It gives its own address.
func Relay(t testing.TB, address string, hold func()) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	pass := func(to, from net.Conn) {
		_, _ = io.CopyBuffer(heldWriter{Writer: to, hold: hold}, struct{ io.Reader }{from}, make([]byte, 256<<10))
		_ = to.Close()
	}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
			if err != nil {
				_ = near.Close()
				continue
			}
			go pass(near, far)
			go pass(far, near)
		}
	}()
	return listener.Addr().String()
}

type heldWriter struct {
	io.Writer
	hold func()
}

func (w heldWriter) Write(p []byte) (int, error) {
	w.hold()
	return w.Writer.Write(p)
}
