package cli_test

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/cli"
	"github.com/labgate/labgate/tui"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func pages(t *testing.T) []string {
	t.Helper()
	found, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, found)
	return append(found, "../../README.md")
}

func TestTheDocsNameOnlyTestsThatExist(t *testing.T) {
	var tests strings.Builder
	require.NoError(t, filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, "_test.go") {
			tests.WriteString(read(t, path))
		}
		return err
	}))
	named := regexp.MustCompile("`(Test\\w+)`").FindAllStringSubmatch(read(t, "../../docs/security.md"), -1)
	require.NotEmpty(t, named)
	for _, name := range named {
		if !strings.Contains(tests.String(), "\nfunc "+name[1]+"(") {
			t.Errorf("there is no %s", name[1])
		}
	}
}

func TestTheDocsLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, link := range regexp.MustCompile(`\]\(([^:#)]*)(?:#([\w-]+))?\)`).FindAllStringSubmatch(read(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page)))
			_, err := os.Stat(target)
			require.NoError(t, err, page)
			if link[2] != "" &&
				!regexp.MustCompile(
					`(?mi)^#+ `+strings.ReplaceAll(link[2], "-", "[ -]")+`$`,
				).MatchString(
					read(t, target),
				) {
				t.Errorf("%s: there is no heading for %s", page, link[0])
			}
		}
	}
}

func TestTheDocsNameOnlyCommandsAndFlagsThatExist(t *testing.T) {
	for _, page := range pages(t) {
		for _, line := range regexp.MustCompile("(?m)(?:^|`|\\$[ (])labgate ([^`\n#)]*)").FindAllStringSubmatch(read(t, page), -1) {
			root := cli.Commands()
			root.InitDefaultCompletionCmd()
			root.InitDefaultVersionFlag()
			command, _, err := root.Find(strings.Fields(line[1]))
			require.NoError(t, err, "%s: %s", page, line[0])
			for _, flag := range regexp.MustCompile(`--([\w-]+)`).FindAllStringSubmatch(line[1], -1) {
				require.NotNil(t, command.Flag(flag[1]), "%s: %s", page, line[0])
			}
		}
	}
}

func TestTheExampleConfigsLoad(t *testing.T) {
	for _, path := range []string{"../../docs/config.example.toml", "../dev/release/server.toml"} {
		loaded, err := config.Load(config.Flags{Config: path})
		require.NoError(t, err)
		require.NoError(t, tui.CheckKeys(loaded.Keys))
	}
}
