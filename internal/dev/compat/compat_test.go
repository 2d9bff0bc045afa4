package compat

import (
	"flag"
	"go/types"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var record = flag.String("record", "", "record today's code as the baseline of this `release`")

const (
	module    = "github.com/labgate/labgate"
	baselines = "testdata"
)

var publicPackages = []string{module + "/client", module + "/config", module + "/tui", module + "/tui/tuitest"}

// product is all that today's code promises.
type product struct {
	importer types.Importer
	// surfaces is by the name of the file in a baseline.
	surfaces map[string]surface
}

func TestEveryReleaseKeepsWorking(t *testing.T) {
	today := product{
		importer: compiledPackages(t, publicPackages...),
		surfaces: map[string]surface{
			"routes.txt":   todaysRoutes(t),
			"commands.txt": todaysCommands(),
			"config.txt":   todaysConfigKeys(t),
		},
	}
	if *record != "" {
		today.record(t, filepath.Join(baselines, *record))
	}
	releases, err := os.ReadDir(baselines)
	require.NoError(t, err)
	require.NotEmpty(t, releases)
	for _, release := range releases {
		t.Run(release.Name(), func(t *testing.T) { today.check(t, filepath.Join(baselines, release.Name())) })
	}
}

func (p product) record(t *testing.T, folder string) {
	files := map[string]string{}
	for name, current := range p.surfaces {
		files[name] = current.String()
	}
	for _, importPath := range publicPackages {
		current, err := p.importer.Import(importPath)
		require.NoError(t, err)
		files[apiFile(importPath)], err = declarationsOf(current)
		require.NoError(t, err)
	}
	require.NoError(t, os.Mkdir(folder, 0o755), "a release is recorded only once")
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
}

func (p product) check(t *testing.T, folder string) {
	files, err := filepath.Glob(filepath.Join(folder, "*"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		baseline, err := os.ReadFile(file)
		require.NoError(t, err)
		require.NotEmpty(t, baseline, file)
		if breaks := p.breaksSince(t, filepath.Base(file), string(baseline)); len(breaks) > 0 {
			t.Errorf("These changes break what %s promises. Keep the old beside the new.\n%s",
				file, strings.Join(breaks, "\n"))
		}
	}
}

func (p product) breaksSince(t *testing.T, file, baseline string) []string {
	if current, found := p.surfaces[file]; found {
		return current.breaksSince(parseSurface(baseline))
	}
	for _, importPath := range publicPackages {
		if file == apiFile(importPath) {
			current, err := p.importer.Import(importPath)
			require.NoError(t, err)
			return apiBreaks(baseline, current, p.importer)
		}
	}
	return []string{"nothing is checked against this file"}
}

func apiFile(importPath string) string { return path.Base(importPath) + ".api" }

// requireBreak wants a break that has the given words, or with "" none.
func requireBreak(t *testing.T, want string, breaks []string) {
	t.Helper()
	if want == "" {
		require.Empty(t, breaks)
		return
	}
	require.Contains(t, strings.Join(breaks, "\n"), want)
}

// edit is a change to a sample, and the break that it must be reported as, if any.
type edit struct{ from, to, want string }

func (e edit) apply(t *testing.T, sample string) string {
	t.Helper()
	require.Contains(t, sample, e.from)
	return strings.Replace(sample, e.from, e.to, 1)
}
