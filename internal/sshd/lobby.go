package sshd

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"charm.land/ssh"

	"github.com/labgate/labgate/internal/login/lockout"
)

// Limits bounds what connections can take before anyone has logged in on them.
type Limits struct {
	Connections, PerAddress int
	// Time allows for a sign-in with a browser.
	Time  time.Duration
	Bytes int64
}

// DefaultLimits gives the limits that the manual states.
func DefaultLimits() Limits {
	return Limits{Connections: 500, PerAddress: 200, Time: 11 * time.Minute, Bytes: 1 << 20}
}

// lobby counts the connections on which no one has logged in yet.
type lobby struct {
	limits Limits

	mu      sync.Mutex
	total   int
	waiting map[string]int
}

// guest is a connection.
type guest struct {
	net.Conn
	// address is the client's, without its port.
	address              string
	hasSession, loggedIn atomic.Bool
	bytesLeft            int64
	// overdue is closed when the time to log in has run out.
	overdue chan struct{}
	// leave lifts the limits.
	leave func()
}

type guestKey struct{}

func guestOf(ctx context.Context) *guest {
	return ctx.Value(guestKey{}).(*guest) //nolint:forcetypeassert // admit set it.
}

// admit gives nil for a connection that is one too many.
func (l *lobby) admit(ctx ssh.Context, conn net.Conn) net.Conn {
	address, _, _ := net.SplitHostPort(conn.RemoteAddr().String())
	network := lockout.Network(address)
	if !l.count(network, 1) {
		// A client shows what comes before the version line, if asked to be verbose.
		_, _ = io.WriteString(conn, "Too many connections are waiting to log in. Try again shortly.\r\n")
		return nil
	}
	g := &guest{Conn: conn, address: address, bytesLeft: l.limits.Bytes, overdue: make(chan struct{})}
	warn := time.AfterFunc(l.limits.Time, func() { close(g.overdue) })
	drop := time.AfterFunc(l.limits.Time+restoreGrace, func() { _ = conn.Close() })
	g.leave = sync.OnceFunc(func() {
		warn.Stop()
		drop.Stop()
		g.loggedIn.Store(true)
		l.count(network, -1)
	})
	ctx.SetValue(guestKey{}, g)
	return g
}

func (l *lobby) count(network string, by int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.total+by > l.limits.Connections || l.waiting[network]+by > l.limits.PerAddress {
		return false
	}
	l.total += by
	if l.waiting[network] += by; l.waiting[network] == 0 {
		delete(l.waiting, network)
	}
	return true
}

func (g *guest) Read(p []byte) (int, error) {
	n, err := g.Conn.Read(p)
	if g.bytesLeft -= int64(n); g.bytesLeft < 0 && !g.loggedIn.Load() {
		return 0, errors.New("too much was sent before a login")
	}
	return n, err
}

func (g *guest) Close() error {
	g.leave()
	return g.Conn.Close()
}
