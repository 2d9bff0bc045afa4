// Package remember keeps a terminal from waiting on its keyring. A locked one answers only
// when a person has unlocked it, which may be long after the login has gone on without it.
package remember

import (
	"context"
	"time"

	"github.com/labgate/labgate/client"
)

// Patience is how long a keyring has to answer before a person is told that it has not.
const Patience = time.Second

// Call is a call of the keyring, which goes on until that answers or the context is done.
type Call struct {
	done  chan struct{}
	late  time.Time
	token string
	err   error
}

// Load starts to look for a stored token.
func Load(ctx context.Context, tokens client.TokenStore) *Call { return start(ctx, tokens.Load) }

// Save starts to store a token.
func Save(ctx context.Context, tokens client.TokenStore, token string) *Call {
	return start(ctx, func(ctx context.Context) (string, error) { return token, tokens.Save(ctx, token) })
}

func start(ctx context.Context, call func(context.Context) (string, error)) *Call {
	c := &Call{done: make(chan struct{}), late: time.Now().Add(Patience), err: client.ErrKeyringUnavailable}
	go func() {
		defer close(c.done)
		// A panic here would leave the terminal without echo. It counts as a keyring that fails.
		defer func() { _ = recover() }()
		c.token, c.err = call(client.WaitForKeyring(ctx))
	}()
	return c
}

// Done closes when the call has ended.
func (c *Call) Done() <-chan struct{} { return c.done }

// Ended reports whether the call has ended.
func (c *Call) Ended() bool {
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// WaitBriefly returns when the call has ended, or has lasted for Patience.
func (c *Call) WaitBriefly() {
	select {
	case <-c.done:
	case <-time.After(time.Until(c.late)):
	}
}

// Token gives the token that the keyring is known to hold. It is empty while the call is under
// way, and if it failed.
func (c *Call) Token() string {
	if !c.Ended() || c.err != nil {
		return ""
	}
	return c.token
}
