package console_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/site"
)

func importUsers(ctx context.Context, s *sitetest.Site, text string) ([]site.Change, error) {
	list, err := site.ReadUserList(ctx, []byte(text), site.ListOptions{})
	if err != nil {
		return nil, err
	}
	outcome, err := s.Console.Apply(ctx, list.Edit)
	return outcome.Changes, err
}

func TestAnImportTakesFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	changes, err := importUsers(
		t.Context(),
		s,
		"code,name,upn,default_laboratory,role,laboratory\n007,Zoë Sample,z@acme.example,PER,OPERATOR,PER\n007,,,,STEWARD,*\n",
	)
	require.NoError(t, err)
	require.Len(t, changes, 1)
	require.Contains(
		t,
		s.Exported(),
		"code = '007'\nname = 'Zoë Sample'\nupn = 'z@acme.example'\ndefault_laboratory = 'PER'",
	)
	for _, same := range []string{
		"\ufeffStaff list\r\n\r\nUser Code;Name;User Principal Name;Default Laboratory;Role;Laboratory\r\n 007 ; Zoe\u0308 Sample ;z@acme.example;per;operator;per\r\n;;;;;\r\n",
		"#TYPE System.Management.Automation.PSCustomObject\n\"ROLE\",\"LAB\",\"UserCode\"\n\"STEWARD\",\"*\",\"007\"\n\"STEWARD\",\"*\",\"007\"",
		"sep=|\rcode|name\r=\"007\"|Zoë Sample\r'007|Zoë Sample",
		"code,Department,name,Notes\n007,Assay,Zoë Sample,\"a, b\"\n,a stray note,,",
		"\"User Code\" ,\"Name\"\n =\"007\" , \"Zoë Sample\" \n\ufeffuser code,NAME\n",
		"code\tname\t\n007\u00a0\tZoë Sample\t\n",
	} {
		changes, err := importUsers(t.Context(), s, same)
		require.NoError(t, err, same)
		require.Empty(t, changes, same)
	}
}

func TestAnImportOnlyAdds(t *testing.T) {
	t.Parallel()
	s := sitetest.New(
		t,
		`users = [{ code = "LEFT1", permissions = [{ role = "OPERATOR", laboratory = "PER", suspended = true }, { role = "STEWARD", laboratory = "ADL" }] }]`,
	)
	_, err := importUsers(t.Context(), s, "code,upn,role,laboratory\nleft1,,OPERATOR,PER\nleft1,,OPERATOR,AKL")
	require.NoError(t, err)
	user, err := s.As("ADMIN1", "PER").Record(t.Context(), "USER", "LEFT1")
	require.NoError(t, err)
	require.Subset(t, user.Attributes, client.Values{
		"upn":         "left1@acme.example",
		"suspended":   "yes",
		"permissions": "STEWARD in ADL, OPERATOR in AKL, OPERATOR in PER (suspended)",
	})
}

func TestAWrongImportIsReportedByRowAndWritesNothing(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `users = [{ code = "0042", name = "Sample" }]`)
	before := s.Exported()
	_, err := importUsers(t.Context(), s, `code,name,upn,role,laboratory
GOOD1,Good,,OPERATOR,PER
A1,Sample A,,OPERATOR,PER
A1,Sample B,,OPERATER,PER
A1,,,OPERATOR,
,,,OPERATOR,PER
B1,,not-a-upn,,
42,Sample,,,
1.23E+11,Sample,,,
C1,Sample,OPER1@acme.example,,
LEFT1,Someone Else,,,`)
	require.EqualError(t, err, `row 4: user A1: the name is "Sample B" here, but "Sample A" on row 3; make them the same
row 4: user A1: there is no role "OPERATER"; correct the code, or add that role
row 5: user A1: the laboratory is missing; give its code
row 6: the code is missing; give one, such as ABC
row 7: user B1: it needs a name; give one
row 7: user B1: "not-a-upn" is not a User Principal Name; write it as name@domain
row 8: user 42: the site has the user 0042, and a spreadsheet drops leading zeros; format the column as text, and check the code
row 9: the code "1.23E+11" is a number that a spreadsheet has rounded; format the column as text, and type it again
row 10: user C1: user OPER1 has the UPN OPER1@acme.example too; give each user their own
row 11: user LEFT1: this looks like another person than the stored user, and a code is never given to someone else; use a new code, or rename the user first`)
	for text, want := range map[string]string{
		"":                              "no header was found",
		"code,name\n,\n":                "no rows under it",
		"code,name,password\nA,B,yes\n": `the column "password" cannot be imported`,
		"code,name,upm\nA,B,\n":         `the column "upm" cannot be imported`,
		"code,name\nA,Sample, Jr\n":     `row 2: "Jr" is under no heading`,
		"code,name\n" + strings.Repeat("A,B\n", site.MaxUserListRows+1): "more than 1000000 rows",
	} {
		require.ErrorContains(t, second(importUsers(t.Context(), s, text)), want)
	}
	require.Equal(t, before, s.Exported())
}
