package tui_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/tui"
)

func TestEveryBuiltInApplicationOpens(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "ADMIN1", "PER")
	term.Resize(120, 24)
	for code, app := range site.BuiltinApplications() {
		term.Type(ctrlK + code + enter)
		term.Expect("Home › "+app.Name+" Sample Administrator", "Ctrl+O log out")
		term.Type(esc)
	}
}

func TestFavouritesAndThemeFollowThePerson(t *testing.T) {
	t.Parallel()
	site := newSite(t, `preferences = [{ name = "home.notice", value = "Fume hood 2 is down", organisation = "ACME" }]`)
	first := loggedIn(site, "ADMIN1", "PER")
	first.Type("units" + ctrlF + esc + "prbkln" + ctrlF + shiftUp + esc + "hazards" + enter + esc)
	first.Expect("Fume hood 2 is down", "Favourites › Price book lines", "Units of measurement Recent")
	first.Type(tab + down + down + down + enter + end + up + enter)
	first.Eventually("the theme is drawn", func() bool { return strings.Contains(first.Raw(), "\x1b]11;#f6f6f6") })

	second := loggedIn(site, "ADMIN1", "ADL")
	second.Expect("Favourites › Price book lines", "Recent Hazards")
	second.Eventually("the theme is drawn", func() bool { return strings.Contains(second.Raw(), "\x1b]11;#f6f6f6") })
	second.Type(ctrlF + ctrlO)
	second.Eventually(
		"the next person gets the terminal's own colours",
		func() bool { return strings.Contains(second.Raw(), "\x1b]111") },
	)
	second.LogIn("OPER1", "PER")
	second.Expect("Type to filter")
	second.Reject("Favourites", "Recent")
}

func TestQuickLaunchLeavesAFormAsItIs(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "OPER1", "PER")
	term.Type("units" + enter + ctrlN + "HALF" + ctrlK + "myacc" + enter)
	term.Expect("Your roles here")
	term.Type(esc + "WAY" + ctrlC)
	term.Expect("Your unsaved edits will be lost")
	term.Type(esc)
	term.Expect("HALFWAY")
}

func TestALinkOpensTheBrowserOrShowsACode(t *testing.T) {
	t.Parallel()
	site, opened := newSite(t), make(chan string, 2)
	desktop := loggedIn(site, "OPER1", "ADL", func(options *tui.Options) {
		options.OpenLink = func(address string) error {
			opened <- address
			return nil
		}
	})
	desktop.Type(enter)
	desktop.Expect("has opened in your browser")
	require.Equal(t, "https://docs.acme.example/sop", <-opened)

	bench := loggedIn(site, "OPER1", "ADL", func(options *tui.Options) {
		options.OpenLink = func(string) error { return errors.New("no browser") }
	})
	bench.Type(enter)
	bench.Expect("https://docs.acme.example/sop", "█▀▀▀▀▀█")

	site.SQL(`UPDATE applications SET url = 'file:///etc/passwd'`)
	site.SQL(`UPDATE settings SET value = 'tampered' WHERE name = 'revision'`)
	desktop.Type(enter)
	desktop.Expect("is not a web address")
	require.Empty(t, opened)
}

func TestAReportShowsAndExports(t *testing.T) {
	t.Parallel()
	site, folder := newSite(t), t.TempDir()
	add(t, site, "RESULT", client.ScopeLab, "R1", "Gold", "sample", "=cmd", "value", "1.20")
	term := loggedIn(site, "ADMIN1", "PER", withFolder(folder))
	term.Type(client.AppAwaitingValidation + enter)
	term.Expect("R1 =cmd 1.20 ADMIN1")
	for extension, tc := range map[string]struct{ keys, holds string }{
		"csv": {tab + enter, "R1,'=cmd,,1.20"}, "json": {tab + down + enter, `"sample": "=cmd"`},
	} {
		term.Type(tc.keys)
		term.Expect("Saved as")
		term.Eventually("the file is written", func() bool {
			files, _ := filepath.Glob(filepath.Join(folder, "awaiting_validation-2030-03-04_*."+extension))
			if len(files) != 1 {
				return false
			}
			content, _ := os.ReadFile(files[0])
			return strings.Contains(string(content), tc.holds)
		})
	}
	term.Type(enter + "v" + enter + down + enter)
	term.Expect("Validated by ADMIN1")
	term.Type(esc)
	term.Expect("Nothing to show")
}
