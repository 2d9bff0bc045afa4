package advice_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/site/advice"
	"github.com/labgate/labgate/internal/site/starter"
)

func emptySite() *site.Site {
	return &site.Site{
		Organisations: map[string]site.Organisation{},
		Laboratories:  map[string]site.Laboratory{},
		Classes:       map[string]site.Class{},
		Applications:  map[string]site.Application{},
		Roles:         map[string]site.Role{},
		Users:         map[string]site.User{},
		Preferences:   map[string]site.Preference{},
	}
}

// warningsOf gives those of every role that an edit makes, one on each line.
func warningsOf(t *testing.T, edit site.Edit) string {
	t.Helper()
	s, err := emptySite().Merge(edit)
	require.NoError(t, err)
	require.NotEmpty(t, s.Roles)
	var lines []string
	for _, role := range s.Roles {
		for _, warning := range advice.Warnings(s.Catalog(), role) {
			lines = append(lines, warning.Role+": "+warning.Problem+" "+warning.Fix)
		}
	}
	return strings.Join(lines, "\n")
}

func parse(t *testing.T, text string) site.Edit {
	t.Helper()
	edit, err := site.ParseFile("site.toml", []byte(text))
	require.NoError(t, err)
	return edit
}

func TestEachFaultHasOneWarningWhoseFixMendsIt(t *testing.T) {
	for _, tc := range []struct{ role, says, mended string }{
		{
			role:   `methods = { "RESULT.*" = "lab-only" }, attributes = { "*" = "read" }`,
			says:   `"RESULT.\*" = "lab-only" grants nothing.* "RESULT.Read" = "full"`,
			mended: `methods = { "RESULT.Read" = "full" }, attributes = { "*" = "read" }`,
		},
		{
			role:   `methods = { "PRICE_BOOK.*" = "org-only" }, attributes = { "*" = "read" }`,
			says:   `grants only PRICE_BOOK.UpdatePrices`,
			mended: `methods = { "PRICE_BOOK.*" = "lab-and-org" }, attributes = { "*" = "read" }`,
		},
		{
			role:   `suspended = true, methods = { "UNIT.Search" = "lab-only" }`,
			says:   `pickers are blank. Add "UNIT.code" = "read", "UNIT.name" = "read" to its attributes`,
			mended: `methods = { "UNIT.Search" = "lab-only" }, attributes = { "UNIT.code" = "read" }`,
		},
		{
			role:   `methods = { "UNIT.Read" = "full" }`,
			says:   `shows nothing. Add "UNIT.\*" = "read"`,
			mended: `methods = { "UNIT.Read" = "full" }, attributes = { "UNIT.*" = "read" }`,
		},
		{
			role:   `methods = { "UNIT.*" = "full" }, attributes = { "UNIT.name" = "read" }`,
			says:   `hides the code.* "UNIT.code" = "read"`,
			mended: `methods = { "UNIT.*" = "full" }, attributes = { "UNIT.*" = "read" }`,
		},
		{
			role:   `methods = { "*" = "full" }`,
			says:   `"\*" finds records of APPLICATION, .* more`,
			mended: `methods = { "*" = "full" }, attributes = { "*" = "read" }`,
		},
		{
			role:   `applications = ["UNITS"], attributes = { "*" = "read" }`,
			says:   `UNITS has no method of UNIT .* "UNIT.Search" = "full", "UNIT.Read" = "full" to its methods\.`,
			mended: `applications = ["UNITS"], methods = { "UNIT.*" = "full" }, attributes = { "*" = "read" }`,
		},
		{
			role:   `applications = ["UNITS"], methods = { "UNIT.Search" = "full" }, attributes = { "*" = "read" }`,
			says:   `cannot open a record.* Add "UNIT.Read" = "full"`,
			mended: `applications = ["UNITS"], methods = { "UNIT.*" = "full" }, attributes = { "*" = "read" }`,
		},
		{
			role:   `applications = ["AUDIT_TRAIL"]`,
			says:   `AUDIT_TRAIL lacks .* "AUDIT.Search" = "full"`,
			mended: `applications = ["AUDIT_TRAIL"], methods = { "AUDIT.Search" = "full" }`,
		},
		{role: `applications = ["*"]`, says: `"\*" brings .* more`, mended: `applications = ["MY_ACCESS"]`},
		{
			role:   `methods = { "UNIT.Create" = "full" }, attributes = { "UNIT.code" = "read-write" }`,
			says:   `UNIT.Create is always refused.* Add "UNIT.name" = "read-write"`,
			mended: `methods = { "UNIT.Create" = "full" }, attributes = { "UNIT.*" = "read-write" }`,
		},
		{
			role:   `methods = { "RESULT.Update" = "full" }, attributes = { "RESULT.status" = "read-write" }`,
			says:   `RESULT.Update can change nothing`,
			mended: `methods = { "RESULT.Update" = "full" }, attributes = { "RESULT.value" = "read-write" }`,
		},
		{
			role:   `methods = { "RESULT.Validate" = "full" }`,
			says:   `value is hidden. Add "RESULT.value" = "read"`,
			mended: `methods = { "RESULT.Validate" = "full" }, attributes = { "RESULT.value" = "read" }`,
		},
	} {
		of := func(role string) string {
			return warningsOf(t, parse(t, `roles = [{ code = "TRIAL", name = "Trial", `+role+` }]`))
		}
		require.Regexp(t, `^TRIAL: .*`+tc.says+`.*$`, of(tc.role))
		require.Empty(t, of(tc.mended))
	}
}

func TestTheRolesThatComeWithLabgateHaveNoWarning(t *testing.T) {
	for _, path := range []string{"../../demo/site.toml", "../../../docs/site.example.toml"} {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Empty(t, warningsOf(t, parse(t, string(text))), path)
	}
	for _, template := range starter.Templates() {
		file := site.File{Roles: []site.RoleEntry{template.Entry(emptySite().Catalog())}}
		require.Empty(t, warningsOf(t, site.NewEdit(file)))
	}
}

func TestEveryOfferWorksAndNoneValidatesOrDeletes(t *testing.T) {
	offers := advice.Offers(emptySite().Catalog())
	for code := range site.BuiltinApplications() {
		needsNothing := code == client.AppMyAccess || code == client.AppMyLogins
		require.Equal(t, needsNothing, offers[code].View.Methods == nil, "say in screens what %s needs", code)
	}
	for code, offer := range offers {
		check := func(entries client.RoleEntries, allowed string) {
			role := site.RoleEntry{
				Code: "TRIAL", Name: &code, Applications: &[]string{code},
				Methods: &entries.Methods, Attributes: &entries.Attributes,
			}
			require.Empty(t, warningsOf(t, site.NewEdit(site.File{Roles: []site.RoleEntry{role}})))
			for method := range entries.Methods {
				require.Regexp(t, `\.(`+allowed+`)$`, method)
			}
		}
		check(offer.View, "Search|Read")
		for _, level := range offer.View.Attributes {
			require.Equal(t, "read", level)
		}
		if offer.Edit.Methods != nil {
			check(offer.Edit, "Search|Read|Create|Update|SaveAs")
		}
	}
}

func TestAStarterRoleDoesNotFollowABuiltInCodeElsewhere(t *testing.T) {
	s, err := emptySite().Merge(parse(t, `applications = [{ code = "UNITS", class = "USER" }]`))
	require.NoError(t, err)
	manager, _ := starter.Find("manager")
	entry := manager.Entry(s.Catalog())
	require.NotContains(t, *entry.Applications, "UNITS")
	require.NotContains(t, *entry.Methods, "USER.Update")
}
