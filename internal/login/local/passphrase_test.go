package local

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAPassphraseHasFortyFiveBits(t *testing.T) {
	t.Parallel()
	require.Len(t, words(), 512)
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(words()))), 512)
	require.Regexp(t, `^([a-z]{4,7}\s)+$`, wordList)

	drawn := map[string]bool{}
	for range 5000 {
		parts := strings.Split(Passphrase(15), "-")
		require.Len(t, parts, 5)
		for _, word := range parts {
			drawn[word] = true
		}
	}
	require.Len(t, drawn, 512)
	require.GreaterOrEqual(t, len(Passphrase(64)), 64)
}
