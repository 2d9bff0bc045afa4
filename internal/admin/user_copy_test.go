package admin_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func copyOf(t *testing.T, api *client.Client, source, code string) (client.Outcome, error) {
	t.Helper()
	arguments := client.Arguments{Attributes: values{"code": client.Value(code), "name": "Sample Copy"}}
	return api.Run(t.Context(), "USER", source, "SaveAs", arguments)
}

func TestACopyOfAUserHasTheirPermissionsAndNoWayIn(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `users = [{ code = "LEFT1", default_laboratory = "ADL", permissions = [
		{ role = "OPERATOR", laboratory = "PER", valid_until = 2030-06-30 },
		{ role = "STEWARD", laboratory = "*", suspended = true }] }]`)
	require.NoError(t, s.Bind(t.Context(), "LEFT1", "11111111-2222-3333-4444-555555555555"))
	admin := s.As("ADMIN1", "PER")

	copied, err := copyOf(t, admin, "left1", "new1")
	require.NoError(t, err)
	require.Subset(t, copied.Attributes, values{
		"code":               "NEW1",
		"upn":                "",
		"default_laboratory": "ADL",
		"suspended":          "no",
		"permissions":        "STEWARD in * (suspended), OPERATOR in PER until 2030-06-30",
		"password":           "not set",
	})
	require.NotRegexp(t, `(?m)^NEW1 .*11111111`, s.Dump())
	require.Equal(t, client.CodeCodeInUse, client.CodeOf(second(copyOf(t, admin, "ADMIN1", "OPER1"))))
}

func TestCopyingAUserGrantsNoMoreThanCouldBeGrantedByHand(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, perthAdmin, `
		roles = [{ code = "ADDER", name = "Sample", methods = { "USER.Create" = "full" }, attributes = { "USER.code" = "read-write", "USER.name" = "read-write" } }]
		users = [{ code = "BOSS1", name = "Sample", permissions = [{ role = "ADMIN", laboratory = "PER" }] }]`)
	require.Contains(t, forbidden(t, second(copyOf(t, s.As("PERTH1", "PER"), "OPER1", "NEW1"))), "USER.Create")
	for _, rights := range [][2]string{
		{`"USER.*" = "full", "USER.Update" = "none"`, `"USER.*" = "read-write"`},
		{`"USER.*" = "full", "USER.Read" = "none"`, `"USER.*" = "read-write"`},
		{`"USER.*" = "full"`, `"USER.*" = "read-write", "USER.permissions" = "read"`},
	} {
		forbidden(t, second(copyOf(t, holding(s, "*", rights[0], rights[1]), "OPER1", "NEW1")))
	}

	s.Apply(`users = [{ code = "PERTH1", permissions = [{ role = "ADDER", laboratory = "*" },
		{ role = "LAB_ADMIN", laboratory = "PER" }, { role = "OPERATOR", laboratory = "PER" }] }]`)
	perth := s.As("PERTH1", "PER")
	require.Contains(t, forbidden(t, second(copyOf(t, perth, "BOSS1", "NEW1"))), "rights that you do not hold")
	require.Contains(t, forbidden(t, second(copyOf(t, perth, "SPLIT1", "NEW1"))), "every laboratory")
	require.NotContains(t, s.Exported(), "NEW1")

	require.NoError(t, second(copyOf(t, perth, "OPER1", "NEW1")))
	copied, err := s.As("ADMIN1", "PER").Record(t.Context(), "USER", "NEW1")
	require.NoError(t, err)
	require.Subset(t, copied.Attributes, values{"permissions": "OPERATOR in PER", "default_laboratory": ""})
}
