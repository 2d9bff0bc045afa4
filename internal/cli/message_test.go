//go:build linux

package cli_test

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryErrorIsSentencesWithACauseAndAFix(t *testing.T) {
	m := withSite(t)
	m.write("junk", "neither a database nor a site file\n")
	m.write("my config", "[terminal]\nshard = true\n")
	m.write("ca.toml", `ca_file = "missing.pem"`)
	m.write("keys.toml", "[keys]\nnope = \"f1\"\n")
	m.write("empty.csv", "code,name\n")
	require.NoError(t, os.Mkdir(filepath.Join(m.home, "folder"), 0o700))

	// A server that hangs up on everyone, and whose port is taken.
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			_ = conn.Close()
		}
	}()
	taken := listener.Addr().String()

	for _, tc := range []struct {
		status            int
		args, begins, fix string
	}{
		{2, "whatever", `There is no command "whatever".`, "Give one"},
		{2, "logn", "There is no command", "`labgate login`?"},
		{2, "site aply", "The command is missing or unknown.", "apply, export"},
		{2, "--nope", "This command has no flag --nope.", "remove it"},
		{2, "-x", "This command has no flag -x.", "remove it"},
		{2, "status ---x", "The flag ---x", "Write it as"},
		{2, "status --config", "The flag --config has no value.", "Give one"},
		{2, "status --json=maybe", "The flag --json", "=true or =false"},
		{2, `status --server a"b`, "The flag --server", "Give a value"},
		{2, "status extra", "The command `labgate status` takes no", `Remove "extra"`},
		{2, "completion bash extra", "The command", `Remove "extra"`},
		{2, "can", "This command takes 1 argument, and got 0.", "Give it"},
		{2, "access show OPER1", "This command takes 2 arguments, and got 1.", "Give them"},
		{2, "login a b c", "This command takes at most 2", "Give them"},
		{2, "site identity nope", "The command", "Give one of the values"},
		{2, "can UNIT.Read --scope world", "That is no scope.", "--scope lab"},
		{2, "login OPER1", "There is no terminal", "--password-stdin"},
		{2, "audit export --format xml", "That is no format.", "--format csv"},
		{2, "audit export --from soon", "The flag --from", "Give a date"},
		{2, "audit verify --head nope", "A head is", "copy it"},
		{2, "serve --log-format xml", "That is no log format.", "--log-format json"},
		{2, "serve --listen 127.0.0.1:0 --ssh-listen nope", "The flag --ssh-listen", "Give a host"},
		{4, "status", "You are not logged in.", "`labgate login --print-token`."},
		{1, "demo", "The login needs a terminal", "add -t"},
		{1, "login OPER1 --sign-in", "This site offers no", "with a password"},
		{1, "login OPER1 --password-stdin", "The user code or password", "try again"},
		{1, "status --config missing.toml", "missing.toml: ", "check the path"},
		{1, "status --config folder", "folder: ", "name a file"},
		{1, "status --config my_config", "my config:2: ", "the keys here are"},
		{1, "status --server nope", "The server's address", "must be a URL"},
		{1, "status --config ca.toml --server http://" + taken, m.home, "give a PEM file"},
		{1, "login OPER1 --password-stdin --server http://" + taken, "Cannot reach", "Check the address"},
		{1, "site export --database junk", "Cannot open the database", "the right file"},
		{1, "site export --database folder", "Cannot open the database", "name a file"},
		{1, "site export --database junk/site.db", "Cannot open the database", "check the path"},
		{1, "site export --database postgres://a:b@" + taken + "/c", "Cannot open the database", "check the URL"},
		{1, "site apply missing.toml", "missing.toml: ", "check the path.\nNothing was changed."},
		{1, "site apply junk", "junk:1: ", "write key = value"},
		{1, "user import empty.csv", "empty.csv: ", "add them"},
		{1, "user unlock NOBODY", "There is no user", "Check the code"},
		{1, "backup junk", "junk exists", "name a new file"},
		{1, "backup missing/copy.db", "Cannot write", "check the path"},
		{1, "restore missing.db --database new.db", "Cannot open missing.db", "check the path"},
		{1, "restore junk --database new.db", "junk is no backup", "the right file"},
		{1, "serve --listen " + taken, "Cannot listen", "choose another"},
		{1, "serve --listen 127.0.0.1:0 --ssh-listen " + taken, "Cannot listen", "choose another"},
		{1, "serve --listen 127.0.0.1:0 --ssh-listen 127.0.0.1:0 --config keys.toml", m.home, "the actions are"},
	} {
		args := strings.Fields(tc.args)
		for i := range args {
			args[i] = strings.ReplaceAll(args[i], "_", " ")
		}
		status, output := m.run("", args...)
		assert.Equal(t, tc.status, status, tc.args)
		assert.True(t, strings.HasPrefix(output, tc.begins), "%s: %s", tc.args, output)
		assert.Contains(t, output, tc.fix, tc.args)

		// An indented line continues the one before.
		lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(output, "\n ", " ")), "\n")
		for i, line := range lines {
			if strings.HasPrefix(line, "Usage: ") {
				continue
			}
			assert.Regexp(t, `[^.][.?]$`, line, tc.args)
			if i > 0 {
				assert.Regexp(t, `^[A-Z]`, line, tc.args)
			}
		}
	}
}
