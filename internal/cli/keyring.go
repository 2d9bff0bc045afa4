package cli

import (
	"context"
	"os"
	"time"

	"github.com/labgate/labgate/client"
)

// A locked keyring answers when a person has unlocked it. Where there may be none, the wait is short.
const (
	keyringNoticeAfter  = time.Second
	keyringWaitAtPrompt = 2 * time.Minute
	keyringWaitInScript = 5 * time.Second
)

// awaitKeyring makes a call of the keyring, and says so if that has to wait.
func awaitKeyring(ctx context.Context, call func(context.Context) error) error {
	limit := keyringWaitInScript
	if isTerminal(os.Stderr) {
		limit = keyringWaitAtPrompt
	}
	ctx, cancel := context.WithTimeout(client.WaitForKeyring(ctx), limit)
	defer cancel()
	notice := time.AfterFunc(keyringNoticeAfter, func() {
		warn("Waiting for the keyring. Unlock it, or press Ctrl+C.")
	})
	defer notice.Stop()
	return call(ctx)
}

func loadToken(ctx context.Context, tokens client.TokenStore) (token string, err error) {
	err = awaitKeyring(ctx, func(ctx context.Context) (err error) {
		token, err = tokens.Load(ctx)
		return err
	})
	return token, err
}
