package tui

import (
	"context"
)

// keyringState is whether the keyring holds a session's token.
type keyringState uint8

const (
	notStored keyringState = iota
	saving
	remembered
	keyringFailed
)

func (m *Model) forgetToken(token string) {
	if tokens := m.options.Tokens; tokens != nil {
		// If this fails, the keyring is left with a token that opens nothing.
		m.background.start(func(ctx context.Context) error { return tokens.Forget(ctx, token) })
	}
}
