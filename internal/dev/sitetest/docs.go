package sitetest

import (
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

// RequireInDocs requires that a page's generated section is up to date, or makes it so.
func RequireInDocs(t testing.TB, path, name, content string, update bool) {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	section := regexp.MustCompile(`(?s)<!-- ` + name + ` -->\n.*?<!-- end -->`)
	want := "<!-- " + name + " -->\n" + content + "<!-- end -->"
	if update {
		updated := section.ReplaceAllLiteral(text, []byte(want))
		require.NoError(t, os.WriteFile(path, updated, 0o600)) //nolint:gosec // A page of the docs.
		return
	}
	require.Equal(t, want, string(section.Find(text)), "run this package's tests with -update")
}
