package roster_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/booktest"
	"github.com/labgate/labgate/internal/site/roster"
	"github.com/labgate/labgate/internal/text/sheet"
)

const objectID = "11111111-2222-4333-8444-555555555555"

func read(t *testing.T, text string, choices ...string) (rows []roster.Row, err error) {
	_, err = roster.Read(t.Context(), sheet.File{Content: []byte(text)}, choices, func(row roster.Row) {
		row.Line = 0
		rows = append(rows, row)
	})
	return rows, err
}

func onlyRow(t *testing.T, text string, choices ...string) roster.Row {
	t.Helper()
	rows, err := read(t, text, choices...)
	require.NoError(t, err, text)
	require.Len(t, rows, 1, text)
	return rows[0]
}

func doubtIn(t *testing.T, text string, choices ...string) string {
	t.Helper()
	_, err := read(t, text, choices...)
	doubts, inDoubt := errors.AsType[*roster.DoubtError](err)
	require.True(t, inDoubt, "%s: %v", text, err)
	return doubts.Explain("--column")
}

func TestUsualHeadingsAreKnown(t *testing.T) {
	for text, want := range map[string]roster.Row{
		"Username,Full name,role,lab\nab,A B,R,L":             {Code: "ab", Name: "A B", Role: "R", Laboratory: "L"},
		"Employee ID;First name;Surname;Site\n007;A;B;Perth":  {Code: "007", JoinedName: "A B", Site: "Perth"},
		"Username,Name,Surname\nab,A,B":                       {Code: "ab", Name: "A B"},
		"Username,Name,Surname\nab,A B,B":                     {Code: "ab", Name: "A B"},
		"Username,Employee ID,Name\nab,,A":                    {Code: "ab", Name: "A"},
		"Site,Perth,Role,Any\nUsername,Name\nab,\"A\n B\"":    {Code: "ab", Name: "A B"},
		"Username,Name,Role,Department\nab,A,User,Lab":        {Code: "ab", Name: "A", Role: "User"},
		"UPN,Name\no'b@acme.example,A":                        {Code: "OB", Name: "A", UPN: "o'b@acme.example"},
		"code,name,valid_from,valid_until\nA,B,1 May 2030,NA": {Code: "A", Name: "B", ValidFrom: "2030-05-01"},
	} {
		require.Equal(t, want, onlyRow(t, text), text)
	}
}

func TestAPlainHeadingGoesBeforeAUsualOne(t *testing.T) {
	for _, text := range []string{
		"code,User name\nA,B",
		"```csv\ncode,name\nA,B\n```",
		"User ID,name,Employee ID,Last name\nA,B,7,C",
		"code,name,Start date,Annual leave,Department,State,Notes,Former name\nA,B,soon,20,Assay,WA,left-handed,C",
		"code,name,id,Object ID\nA,B," + objectID + ",7",
	} {
		require.Equal(t, roster.Row{Code: "A", Name: "B"}, onlyRow(t, text), text)
	}
}

func TestAnExportIsReadAsItCame(t *testing.T) {
	entra := roster.Row{Code: "AB", Name: "A B", UPN: "ab@acme.example", Standing: roster.Current}
	bound := entra
	bound.ObjectID = objectID
	directory := entra
	directory.Code = "abee"
	for text, want := range map[string]roster.Row{
		"userPrincipalName,displayName,surname,mail,givenName,id,userType,accountEnabled,state,directorySynced\n" +
			"ab@acme.example,A B,B,a.b@acme.example,A," + objectID + ",Member,True,WA,": bound,
		"Block credential,DirSyncEnabled,Display name,Object Id,Password never expires,Soft deletion time stamp," +
			"User principal name\nFalse,True,A B," + objectID + ",True,,ab@acme.example": bound,
		"#TYPE Microsoft.Graph.PowerShell.Models.MicrosoftGraphUser\nAccountEnabled,AppRoleAssignments,DeletedDateTime," +
			"DisplayName,EmployeeId,EmployeeLeaveDateTime,Id,PasswordPolicies,UserPrincipalName\n" +
			"True,x,,A B,,," + objectID + ",DisablePasswordExpiration,ab@acme.example": bound,
		"version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required," +
			"Initial password [passwordProfile] Required,Block sign in (Yes/No) [accountEnabled] Required," +
			"First name [givenName]\nExample: A Sample,sample@acme.example,x,No,\nA B,ab@acme.example,x,No,A": entra,
		"#TYPE Microsoft.ActiveDirectory.Management.ADUser\nAccountExpirationDate,accountExpires,CN,codePage,Deleted," +
			"DisplayName,EmployeeID,Enabled,GivenName,isDeleted,LockedOut,Name,ObjectGUID,PasswordExpired,SamAccountName," +
			"sn,Surname,userAccountControl,UserPrincipalName\n,9223372036854775807,ab,0,,A B,7,True,A,,False,ab," +
			objectID + ",False,abee,B,B,66048,ab@acme.example": directory,
		"DN,name,displayName,userAccountControl,sAMAccountName,userPrincipalName\n" +
			`"CN=A B,DC=acme",A B,,512,abee,ab@acme.example`: directory,
	} {
		require.Equal(t, want, onlyRow(t, text), text)
	}
}

func TestASignOfLeavingIsHonoured(t *testing.T) {
	for heading, cells := range map[string][2]string{
		"userAccountControl": {"512", "514"},
		"UserAccountControl": {"0x10200", "0x10202"},
		"accountEnabled":     {"True", "False"},
		"Active?":            {"Y", "N"},
		"Still employed":     {"yes", "no"},
		"Is disabled":        {"", "1"},
		"Has left (Y/N)":     {"n", "y"},
		"Leaver":             {"-", "Leaver"},
		"Terminated":         {"FALSCH", "WAHR"},
		"Employment status":  {"Active", "Resigned in May"},
		"Status":             {"", "Not active"},
		"Leaving date":       {"n/a", "left"},
		"Block sign in (Yes/No) [accountEnabled] Required": {"No", "Yes"},
	} {
		text := "code,name," + heading + "\nA,B," + cells[0] + "\nC,D," + cells[1]
		rows, err := read(t, text)
		require.NoError(t, err, heading)
		require.NotEqual(t, roster.Left, rows[0].Standing, heading)
		require.Equal(t, roster.Left, rows[1].Standing, heading)
	}
	const text = "code,name,Enabled\nA,B,False"
	require.Equal(t, roster.Left, onlyRow(t, text, "ignore=Enabled").Standing)
	require.Equal(t, roster.Left, onlyRow(t, text, "name=Enabled").Standing)
}

func TestWhatMayBeASignOfLeavingIsRefused(t *testing.T) {
	for heading, cell := range map[string]string{
		"Status": "On leave", "Active": "", "userAccountControl": "lots", "Disabeld": "yes", "Left the firm?": "yes",
		"Reason for leaving": "moved", "No longer with us": "x", "Training expiry": "2020-01-31", "LockedOut": "True",
		"Notes": "Left 3 May", "Comment": "has left", "Remarks": "no longer works here", "State": "Disabled",
		"Department": "Leavers", "Path": "OU=Disabled Users", "Type": "Ex-employee", "Has access": "no",
	} {
		text := "code,name," + heading + "\nA,B," + cell
		doubt := doubtIn(t, text)
		require.Contains(t, doubt, `row 2: the column "`+heading+`"`)
		require.Contains(t, doubt, "--column ignore=")
		require.Equal(t, roster.Unsaid, onlyRow(t, text, "ignore="+heading).Standing)
	}
	require.Equal(t, roster.Left, onlyRow(t, "code,name,Out\nA,B,yes", "suspended=out").Standing)
}

func TestAHiddenOrStruckRowIsRefused(t *testing.T) {
	book := booktest.New(t, []any{"code", "name"}, []any{"A", "B"}, []any{"C", "D"}, []any{"E", "F"})
	book.Strike("B3")
	require.NoError(t, book.SetRowVisible(booktest.Sheet, 4, false))
	rows, err := read(t, string(book.Bytes()))
	require.NoError(t, err)
	require.NoError(t, rows[0].Mistake)
	require.ErrorContains(t, rows[1].Mistake, "hidden or struck through")
	require.ErrorContains(t, rows[2].Mistake, "hidden or struck through")
}

func TestALastDayIsReadInAnySpellingWithOneReading(t *testing.T) {
	for columns, want := range map[string]string{
		"Leaving date\n31/01/2030":                                   "2030-01-31",
		"Left\n31 Jan 2030":                                          "2030-01-31",
		"employeeLeaveDateTime\n2030-01-31T23:59:59Z":                "2030-01-31",
		"End date,Exit date\n2030-03-01,2030-01-31":                  "2030-01-31",
		"AccountExpirationDate,Made\n2/1/2030 12:00:00 AM,5/23/2020": "2030-01-31",
		"AccountExpirationDate,Made\n01/02/2030 00:00:00,23/05/2020": "2030-01-31",
	} {
		row := onlyRow(t, "code,"+strings.Replace(columns, "\n", "\nA,", 1))
		require.Equal(t, roster.Row{Code: "A", LeavingDay: want}, row, columns)
	}
	require.ErrorContains(t, onlyRow(t, "code,End date\nA,01/02/2030").Mistake, "could mean")
	require.ErrorContains(t, onlyRow(t, "code,accountExpires\nA,1.35378E+17").Mistake, "rounded")
	expires := onlyRow(t, "code,accountExpires\nA,135379296000000000").Expires
	require.Equal(t, time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC), expires.UTC())
}

func TestADoubtNamesTheChoiceThatSettlesIt(t *testing.T) {
	const twoCodes = "Username,Employee ID,Name\nab,7,A"
	require.Equal(t, `row 1: there are two columns for code: "Username" and "Employee ID"; keep only one, `+
		`or give --column code=Username or --column code="Employee ID"`, doubtIn(t, twoCodes))
	require.Equal(t, "7", onlyRow(t, twoCodes, "code=employee id").Code)

	const onlyMail = "Name,E-mail\nA,ab@acme.example"
	require.Contains(t, doubtIn(t, onlyMail), "--column code=E-mail")
	require.Equal(t, roster.Row{Code: "AB", Name: "A"}, onlyRow(t, onlyMail, "code=E-mail"))
	require.Equal(t, "ab@acme.example", onlyRow(t, onlyMail, "upn=E-mail").UPN)

	require.Contains(t, doubtIn(t, "code,name,upm\nA,B,"), "--column upn=upm")
	require.Contains(t, doubtIn(t, "code,name,Left $(x)\nA,B,y"), "--column suspended=leftx or")
	require.NotContains(t, doubtIn(t, "code,name,Password\nA,B,hunter"), "hunter")
	require.Equal(t, roster.Row{Code: "A", Name: "B"}, onlyRow(t, "Kürzel;Wer\nA;B", "code=Kürzel", "name=Wer"))

	for choice, want := range map[string]string{"code": "COLUMN=HEADING", "cod=Name": "one of code", "code=Badge": "lacks"} {
		_, err := read(t, twoCodes, choice)
		require.ErrorContains(t, err, want)
	}
}
