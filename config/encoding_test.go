package config_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/config"
)

func TestAConfigMayBeInWindows1252AndIsNeverQuoted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "config.toml")
	require.NoError(t, os.WriteFile(path, []byte("database = 'caf\xe9.db'"), 0o600))
	read, err := config.Read(path)
	require.NoError(t, err)
	require.Equal(t, "café.db", filepath.Base(read.Database))

	require.NoError(t, os.WriteFile(path, []byte("database = 'secret\xb3'"), 0o600))
	_, err = config.Read(path)
	require.ErrorContains(t, err, "line 1 is not UTF-8")
	require.NotContains(t, err.Error(), "secret")
}
