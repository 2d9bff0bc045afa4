package site_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

const furnace = `
classes = [{ code = "furnace", name = "Furnace", split_level = true, methods = ["Fire", "Read"], attributes = ["max_temperature"] }]
applications = [{ code = "FURNACES", name = "Öfen", kind = "records", class = "furnace" }, { code = "UNITS", group = "Mine" }]
roles = [{ code = "FIRER", name = "Firer", applications = ["furnaces"], methods = { "furnace.*" = "full", "furnace.fire" = "None" } }]
users = [{ code = "zoë", name = "Sample Zoë", permissions = [{ role = "firer", laboratory = "*", suspended = true }] }, { code = "007", name = "Sample" }]
preferences = [
  { name = "ria.session.timeout", value = 0.05, user = "ZOË" },
  { name = "ria.session.timeout", value = 10, laboratory = "PER", locked = true },
  { name = "change.credentials.enabled", value = true, role = "FIRER" },
  { name = "session.lifetime", value = 60, organisation = "ACME" },
]`

func load(t *testing.T, s *sitetest.Site) *site.Site {
	t.Helper()
	whole, err := store.Result(t.Context(), s.DB.Read, site.Load)
	require.NoError(t, err)
	return whole
}

func export(t *testing.T, s *sitetest.Site) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, s.Export(t.Context(), &text))
	return text.String()
}

func TestCodesAndNamesAreStoredInOneForm(t *testing.T) {
	whole := load(t, sitetest.New(t, furnace))
	require.Equal(
		t,
		map[string]access.Level{"FURNACE.*": access.Full, "FURNACE.Fire": access.None},
		map[string]access.Level(whole.Roles["FIRER"].Methods),
	)
	require.Contains(t, whole.Users, site.Code(" zoe\u0308 "))
	require.Contains(t, whole.Users, "007")
	require.Equal(
		t,
		site.Application{
			Code:        "UNITS",
			Name:        "Units",
			Description: "Units of measurement",
			Group:       "Mine",
			Kind:        "records",
			Class:       "UNIT",
		},
		whole.Applications["UNITS"],
	)
	require.True(t, whole.Laboratories["PER"].AvailableForLogin)
}

func TestExportThenApplyChangesNothing(t *testing.T) {
	s := sitetest.New(t, furnace, `roles = [{ code = "RETIRED", name = "Retired", suspended = true }]`)
	exported := export(t, s)
	for _, file := range []string{exported, furnace, sitetest.Standard, ""} {
		changes, err := s.Try(file)
		require.NoError(t, err)
		require.Empty(t, changes)
	}
	require.Equal(t, load(t, s), load(t, sitetest.With(t, local.New(), exported)))
}

func TestAnOldFileLiftsNoSuspension(t *testing.T) {
	s := sitetest.New(t)
	oldExport := export(t, s)
	s.Apply(`
		laboratories = [{ code = "PER", available_for_login = false }]
		roles = [{ code = "STEWARD", suspended = true }]
		users = [{ code = "OPER1", suspended = true, permissions = [{ role = "OPERATOR", laboratory = "PER", suspended = true }] }]`)
	s.Apply(sitetest.Standard)
	s.Apply(oldExport)
	whole := load(t, s)
	require.False(t, whole.Laboratories["PER"].AvailableForLogin)
	require.True(t, whole.Roles["STEWARD"].Suspended)
	require.True(t, whole.Users["OPER1"].Suspended)
	require.Contains(
		t,
		whole.Users["OPER1"].Permissions,
		site.Permission{Role: "OPERATOR", Laboratory: "PER", Suspended: true},
	)
}

func TestAListThatIsGivenReplacesTheStoredOne(t *testing.T) {
	whole := load(t, sitetest.New(t, `
		roles = [{ code = "OPERATOR", methods = { "CLIENT.Read" = "full" }, applications = [] }]
		users = [{ code = "OPER1", permissions = [], upn = "" }]`))
	require.Len(t, whole.Roles["OPERATOR"].Methods, 1)
	require.Empty(t, whole.Roles["OPERATOR"].Applications)
	require.NotEmpty(t, whole.Roles["OPERATOR"].Attributes)
	require.Equal(t, site.User{Code: "OPER1", Name: "Sample Operator", DefaultLaboratory: "PER"}, whole.Users["OPER1"])
}

func TestAChangeIsAuditedWithOldAndNewValues(t *testing.T) {
	s := sitetest.New(t, `organisations = [{ code = "ACME", name = "Acme Labs" }]`)
	require.Equal(t, []audit.Entry{
		{
			Event:   audit.Changed,
			Actor:   audit.Actor{Origin: "tester@console"},
			Subject: "ORGANISATION ACME",
			Record:  "ORGANISATION ACME",
			Old:     `{"code":"ACME","name":"Acme Assay"}`,
			New:     `{"code":"ACME","name":"Acme Labs"}`,
		},
	}, s.Trail(audit.Changed))
}

func TestAMistakeIsPlacedAndChangesNothing(t *testing.T) {
	s := sitetest.New(t, furnace)
	before := export(t, s)
	for entry, want := range map[string]string{
		`laboratories = [{ name = "X" }]`:                                                         "laboratory: the code is missing",
		`laboratories = [{ code = "*", name = "X" }]`:                                             `"*" cannot be a code`,
		`laboratories = [{ code = "X", name = "X" }]`:                                             "laboratory X: the organisation is missing",
		`laboratories = [{ code = "PER", organisation = "NOPE" }]`:                                `there is no organisation "NOPE"`,
		`laboratories = [{ code = "PER" }, { code = " per" }]`:                                    "laboratory PER: it is listed twice",
		`laboratories = [{ code = "PER", name = "\u001b[2J" }]`:                                   "control character",
		`laboratories = [{ code = "PER", avaliable = true }]`:                                     "the keys here are code, name, organisation, available_for_login",
		`classes = [{ code = "UNIT", name = "X" }]`:                                               "that class is built in",
		`classes = [{ code = "A.B", name = "X" }]`:                                                `"A.B" cannot be used here`,
		`classes = [{ code = "FURNACE", methods = ["*"] }]`:                                       `"*" cannot be used here`,
		`classes = [{ code = "FURNACE", methods = [] }]`:                                          "role FIRER has a right to FURNACE.Fire",
		`classes = [{ code = "FURNACE", methods = ["FIRE"] }]`:                                    "role FIRER has a right to FURNACE.Fire",
		`applications = [{ code = "X", name = "X" }]`:                                             "it needs a kind",
		`applications = [{ code = "X", name = "X", kind = "builtin" }]`:                           "it needs a kind",
		`applications = [{ code = "X", name = "X", kind = "records" }]`:                           "needs a class",
		`applications = [{ code = "UNITS", class = "SESSION" }]`:                                  "has no records",
		`applications = [{ code = "SOP", url = "file:///etc/passwd" }]`:                           "a link needs a web address",
		`applications = [{ code = "ICP", url = "https://a.example" }]`:                            `only the kind "link" takes a url`,
		`roles = [{ code = "X" }]`:                                                                "role X: it needs a name",
		`roles = [{ code = "ADMIN", applications = ["NOPE"] }]`:                                   `there is no application "NOPE"`,
		`roles = [{ code = "ADMIN", methods = { "UNIT.Delte" = "none" } }]`:                       `UNIT has no method "Delte"; use one of Create`,
		`roles = [{ code = "ADMIN", methods = { "*" = "read" } }]`:                                `"read" is not a level`,
		`roles = [{ code = "ADMIN", methods = { "RESULT.Validate" = "lab-only" } }]`:              "all or nothing",
		`roles = [{ code = "ADMIN", methods = { "UNIT.*" = "none", "unit.*" = "full" } }]`:        "UNIT.* is listed twice",
		`roles = [{ code = "ADMIN", attributes = { "UNIT.nam" = "none" } }]`:                      `UNIT has no attribute "nam"`,
		`users = [{ code = "OPER1", upn = "oper1" }]`:                                             "not a User Principal Name",
		`users = [{ code = "ADMIN1", upn = "OPER1@acme.example" }]`:                               "user OPER1 has the UPN",
		`users = [{ code = "OPER1", default_laboratory = "*" }]`:                                  `there is no laboratory "*"`,
		`users = [{ code = "OPER1", permissions = [{ role = "ADMIN" }] }]`:                        "the laboratory is missing",
		`users = [{ code = "OPER1", permissions = [{ role = "NOPE", laboratory = "*" }] }]`:       `there is no role "NOPE"`,
		`preferences = [{ name = "timeout", value = 1 }]`:                                         `there is no preference "timeout"`,
		`preferences = [{ name = "session.lifetime" }]`:                                           "needs a value",
		`preferences = [{ name = "session.lifetime", value = 0 }]`:                                "takes a number of minutes",
		`preferences = [{ name = "session.lifetime", value = nan }]`:                              "takes a number of minutes",
		`preferences = [{ name = "session.lifetime", value = inf }]`:                              "takes a number of minutes",
		`preferences = [{ name = "session.lifetime", value = 1, user = "" }]`:                     "the user is missing",
		`preferences = [{ name = "session.lifetime", value = 1, user = "007", role = "ADMIN" }]`:  "a value has one scope",
		`preferences = [{ name = "change.credentials.enabled", value = 1 }]`:                      "takes true or false",
		`preferences = [{ name = "ENABLE_USER_LOGIN_SCOPE_FILTER", value = true, user = "007" }]`: "for the whole site only",
	} {
		_, err := s.Try(`organisations = [{ code = "NEW", name = "New" }]` + "\n\n" + entry)
		require.ErrorContains(t, err, want, entry)
		require.ErrorContains(t, err, "site.toml:3: ", entry)
	}
	require.Equal(t, before, export(t, s))
}
