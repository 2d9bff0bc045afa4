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
	// keyringLate may yet become remembered, when a person unlocks the keyring.
	keyringLate
	keyringFailed
)

func (m *Model) forgetToken(token string) {
	if tokens := m.options.Tokens; tokens != nil {
		// If this fails, the keyring is left with a token that opens nothing.
		m.background.start(func(ctx context.Context) error { return tokens.Forget(ctx, token) })
	}
}

// keyringAdvice is what there is to tell of the keyring, on the login and on Home alone.
func (m *Model) keyringAdvice() string {
	switch {
	case !m.env.AtRoot():
		return ""
	case m.loggedIn == nil && m.loggedOut.awaitsKeyring && m.loggedOut.login.Untouched():
		return "Waiting for the keyring. Unlock it to resume a session, or just log in."
	case m.loggedIn == nil:
		return ""
	case m.loggedIn.keyring == keyringLate:
		return "This login won't be remembered until the keyring is unlocked."
	case m.loggedIn.keyring == keyringFailed:
		return "This login won't be remembered: the keyring is missing or locked."
	default:
		return ""
	}
}
