package site_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/site"
)

func TestASiteFileMayBeInWindows1252(t *testing.T) {
	path := filepath.Join(t.TempDir(), "site.toml")
	read := func(name, encoding string) (site.Edit, string, error) {
		require.NoError(t, os.WriteFile(path, []byte("[[users]]\r\ncode = 'A'\r\nname = "+name), 0o600))
		return site.ReadFile(path, encoding)
	}
	edit, note, err := read("\"Jos\xe9 \x93Sample\x94\"", "")
	require.NoError(t, err)
	require.Equal(t, "José “Sample”", *edit.Users[0].Name)
	require.Contains(t, note, "read as windows-1252")

	edit, _, err = read("\"Wa\xb3\xeasa\"", "windows-1250")
	require.NoError(t, err)
	require.Equal(t, "Wałęsa", *edit.Users[0].Name)

	for _, name := range []string{"\x93Sample\x94", "\x91Sample\x92", "\"Sample\x94", "“Sample”", `"Sample”`} {
		_, _, err = read(name, "")
		require.ErrorContains(t, err, "curly quote", name)
	}
}
