package cli_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestTheCommandsAnswerForAnEarlierTime(t *testing.T) {
	t.Parallel()
	m := withSite(t)
	then := time.Now().Format(time.RFC3339Nano)
	m.succeed("", "site", "apply", m.write("leaver.toml", `users = [{ code = "OPER1", suspended = true }]`))
	require.NotContains(t, m.succeed("", "access", "who", "PER", "RESULT.Create"), "OPER1")
	require.Contains(t, m.succeed("", "access", "who", "PER", "RESULT.Create", "--at", then), "OPER1")
	require.Contains(t, m.succeed("", "access", "explain", "OPER1", "PER", "RESULT.Create", "--at", then), "Allowed")
	require.Contains(t, m.succeed("", "access", "show", "OPER1", "PER", "--at", then), "OPER1 could log in to PER at ")
	require.Contains(t, m.exit(1, "", "access", "show", "OPER1", "PER", "--at", "2001-03-03"), "The audit trail begins")

	exported := m.succeed("", "audit", "export", "--record", "user/oper1", "--event", "changed")
	require.Equal(t, 1, strings.Count(exported, "\n"))
	require.Contains(t, exported, `"subject":"USER OPER1"`)
	require.Equal(t, exported, m.succeed("", "audit", "export", "--record", "oper1", "--event", "changed"))
	require.Empty(t, m.succeed("", "audit", "export", "--record", "USER/OPER"))
	require.Empty(t, m.succeed("", "audit", "export", "--record", "PER1"))
}
