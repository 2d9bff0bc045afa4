package tui_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/dev/termtest"
	"github.com/labgate/labgate/tui"
	"github.com/labgate/labgate/tui/tuitest"
)

// lockedKeyring loads and saves nothing until unlocked is closed.
type lockedKeyring struct {
	*tuitest.Keyring
	unlocked chan struct{}
}

func lock(store *tuitest.Keyring) lockedKeyring { return lockedKeyring{store, make(chan struct{})} }

func (k lockedKeyring) use(options *tui.Options) { options.Tokens = k }

func (k lockedKeyring) wait(ctx context.Context) error {
	select {
	case <-k.unlocked:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (k lockedKeyring) Load(ctx context.Context) (string, error) {
	if err := k.wait(ctx); err != nil {
		return "", err
	}
	return k.Keyring.Load(ctx)
}

func (k lockedKeyring) Save(ctx context.Context, token string) error {
	if err := k.wait(ctx); err != nil {
		return err
	}
	return k.Keyring.Save(ctx, token)
}

func TestAKeyringUnlockedLateDoesNotTakeOverALoginAndStoresIt(t *testing.T) {
	t.Parallel()
	site, store := newSite(t), &tuitest.Keyring{}
	require.NoError(t, loggedIn(site, "ADMIN1", "PER", store.Use).Close())

	keyring := lock(store)
	term := start(site, keyring.use)
	term.Expect("Waiting for the keyring", "› User code")
	term.LogIn("OPER1", "PER")
	term.Expect("until the keyring is unlocked")
	close(keyring.unlocked)
	term.Eventually("the note goes", func() bool { return !termtest.Holds(term.Text(), "remembered") })
	term.Expect("(OPER1)")
	require.NoError(t, term.Close())
	start(site, store.Use).Expect("(OPER1)")
}

func TestThePlainModeWaitsForALockedKeyring(t *testing.T) {
	t.Parallel()
	site, store := sitetest.New(t), &tuitest.Keyring{}
	require.NoError(t, store.Save(t.Context(), site.Open("OPER1", "PER").Token))
	keyring := lock(store)
	term := startPlain(t, tui.Options{Client: site.Client, Clock: site.Clock, Tokens: keyring})
	term.Expect("Waiting for the keyring", "User code:")
	close(keyring.unlocked)
	term.Expect("Logged in as Sample Operator", "Application, or Enter")
	term.hangUp()
	require.Empty(t, site.Trail(audit.Logout))
}
