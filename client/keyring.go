package client

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/zalando/go-keyring"
)

const (
	keyringService = "labgate"
	// keyringTimeout bounds the wait: a locked or frozen keyring may never answer.
	keyringTimeout = time.Second
)

// TokenStore keeps a session's token between runs.
type TokenStore interface {
	// Load gives the stored token, or "" if there is none.
	Load(ctx context.Context) (string, error)
	// Save stores the token in place of any other.
	Save(ctx context.Context, token string) error
	// Forget removes the token if it is the one stored, and leaves a newer one.
	Forget(ctx context.Context, token string) error
}

// ErrKeyringUnavailable wraps every failure of a Keyring.
var ErrKeyringUnavailable = errors.New("the keyring is not available")

// ErrNoKeyring is the ErrKeyringUnavailable of a machine or account that has none. After
// any other, the keyring may well hold a live session.
var ErrNoKeyring = fmt.Errorf("%w", ErrKeyringUnavailable)

type waitKey struct{}

// WaitForKeyring gives a context with which a Keyring's calls wait until it is done. A locked
// keyring shows a dialog, and answers only when the person does.
func WaitForKeyring(ctx context.Context) context.Context {
	return context.WithValue(ctx, waitKey{}, true)
}

// Keyring is a TokenStore in the OS keyring. Without WaitForKeyring, no call waits more than a second.
// Calls take effect in the order made, even those that were given up on, so a
// late Save cannot outlive the Forget that followed it.
type Keyring struct {
	issuer string
	find   func() error

	mu sync.Mutex
	// idle is closed when the latest call has finished.
	idle chan struct{}
}

// NewKeyring files tokens under their issuer, a server's URL or a database's
// path, so that one site is never sent another's token.
func NewKeyring(issuer string) *Keyring {
	idle := make(chan struct{})
	close(idle)
	return &Keyring{issuer: issuer, find: findKeyring, idle: idle}
}

// Load implements TokenStore.
func (k *Keyring) Load(ctx context.Context) (string, error) {
	return k.inOrder(ctx, k.stored)
}

// Save implements TokenStore.
func (k *Keyring) Save(ctx context.Context, token string) error {
	_, err := k.inOrder(ctx, func() (string, error) {
		return "", keyring.Set(keyringService, k.issuer, token)
	})
	return err
}

// Forget implements TokenStore.
func (k *Keyring) Forget(ctx context.Context, token string) error {
	_, err := k.inOrder(ctx, func() (string, error) {
		stored, err := k.stored()
		if err != nil {
			return "", err
		}
		if stored == "" || stored != token {
			return "", nil
		}
		return "", keyring.Delete(keyringService, k.issuer)
	})
	return err
}

func (k *Keyring) stored() (string, error) {
	token, err := keyring.Get(keyringService, k.issuer)
	if errors.Is(err, keyring.ErrNotFound) {
		return "", nil
	}
	return token, err
}

// inOrder runs call after all earlier ones, and stops waiting for it in time.
func (k *Keyring) inOrder(ctx context.Context, call func() (string, error)) (string, error) {
	var (
		token string
		err   error
	)
	done := make(chan struct{})
	k.mu.Lock()
	previous := k.idle
	k.idle = done
	k.mu.Unlock()

	go func() {
		defer close(done)
		<-previous
		token, err = k.try(call)
	}()

	if ctx.Value(waitKey{}) == nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, keyringTimeout)
		defer cancel()
	}
	select {
	case <-ctx.Done():
		return "", fmt.Errorf("%w: it is locked or does not answer", ErrKeyringUnavailable)
	case <-done:
		return token, err
	}
}

// try makes a call, and tells a keyring that is missing from one that fails.
func (k *Keyring) try(call func() (string, error)) (string, error) {
	if err := k.find(); err != nil {
		return "", fmt.Errorf("%w: %w", ErrNoKeyring, err)
	}
	token, err := call()
	switch {
	case err == nil:
		return token, nil
	case meansNoKeyring(err):
		return "", fmt.Errorf("%w: %w", ErrNoKeyring, err)
	default:
		return "", fmt.Errorf("%w: %w", ErrKeyringUnavailable, err)
	}
}
