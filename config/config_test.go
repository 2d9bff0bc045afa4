package config_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/config"
)

func write(t *testing.T, text string) string {
	t.Helper()
	t.Setenv(config.EnvServer, "")
	t.Setenv(config.EnvDatabase, "")
	path := filepath.Join(t.TempDir(), "config.toml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestFlagsBeatTheEnvironmentWhichBeatsTheFile(t *testing.T) {
	path := write(t, "\ufeffserver = 'https://file.example'\r\ndatabase = 'site.db'\r\n[terminal]\r\nshared = true\r\n")
	t.Setenv(config.EnvConfig, path)
	target := func(flags config.Flags) [2]string {
		loaded, err := config.Load(flags)
		require.NoError(t, err)
		require.True(t, loaded.Terminal.Shared)
		return [2]string{loaded.Server, loaded.Database}
	}
	besideTheFile := filepath.Join(filepath.Dir(path), "site.db")
	require.Equal(t, [2]string{"https://file.example", besideTheFile}, target(config.Flags{}))
	t.Setenv(config.EnvServer, "https://env.example")
	require.Equal(t, [2]string{"https://env.example", besideTheFile}, target(config.Flags{}))
	require.Equal(
		t,
		[2]string{"https://flag.example", besideTheFile},
		target(config.Flags{Server: "https://flag.example"}),
	)
	require.Equal(t, [2]string{"", "flag.db"}, target(config.Flags{Database: "flag.db"}))
}

func TestAMistakeNamesTheFileTheLineAndTheFix(t *testing.T) {
	const entra = "[entra]\ntenant_id = '00000000-0000-4000-8000-00000000000a'\nclient_id = '00000000-0000-4000-8000-00000000000b'\n"
	for text, want := range map[string]string{
		"[terminal]\nshard = true":                    `:2: unknown key "shard"; the keys here are shared`,
		"[terminal]\nshared = 'yes'":                  ":2: column 10: write true or false",
		"\nserver = 'http://lab.example'":             ":2: plain http:// would send passwords unencrypted",
		"server = 'lab.example:8080'":                 ":1: the server's address must be a URL",
		"server = 'https://a:hunter2@lab.example'":    ":1: the server's address must not hold a user",
		"[serve]\nlisten = '8080'":                    ":2: listen needs a host and port",
		"[serve]\ntls_key = 'key.pem'":                ":1: tls_certificate and tls_key go together",
		"[programs.ICP]\ncommand = []":                ":2: a program needs a command",
		"[programs.ICP]\ncommand = 'icp --live'":      ":2: column 11: a list is expected here",
		"[programs.ICP]\ncmd = ['icp']":               `:2: unknown key "cmd"; the keys here are command, directory`,
		"[entra]":                                     ":1: tenant_id must be a GUID",
		"[entra]\ntenant_id = 'common'":               ":2: tenant_id must be a GUID",
		entra + "authority_host = 'http://a.example'": ":4: authority_host must be https://",
	} {
		path := write(t, text)
		_, err := config.Load(config.Flags{Config: path})
		require.ErrorContains(t, err, path+want)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestANamedFileMustExist(t *testing.T) {
	_, err := config.Load(config.Flags{Config: filepath.Join(t.TempDir(), "missing.toml")})
	require.ErrorIs(t, err, os.ErrNotExist)
}
