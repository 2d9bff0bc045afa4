package launch

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyAPlainNoCountsAsNoAccess(t *testing.T) {
	t.Parallel()
	account := &Account{Name: "programs"}
	after := func(script string) error {
		return account.requireRefused("site.db", exec.CommandContext(t.Context(), "/bin/sh", "-c", script).Run())
	}
	require.NoError(t, after("exit 1"))
	require.ErrorContains(t, after("exit 0"), "programs can read or replace site.db")
	require.ErrorContains(t, after("exit 2"), "cannot tell")
	require.ErrorContains(t, after("kill -9 $$"), "cannot tell")
}
