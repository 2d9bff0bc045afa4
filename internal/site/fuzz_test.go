package site_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/text/plaintext"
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

// requireSettled checks that what an edit is accepted for is sound, and that applying it again changes nothing.
func requireSettled(t *testing.T, before *site.Site, edit func(*site.Site) site.Edit) {
	t.Helper()
	once, err := before.Merge(edit(before))
	if err != nil {
		require.NotEmpty(t, err.Error())
		return
	}
	for code, user := range once.Users {
		require.NoError(t, site.CheckCode(code))
		require.Equal(t, plaintext.Line(user.Name), user.Name)
		for _, permission := range user.Permissions {
			require.Contains(t, once.Roles, permission.Role)
		}
	}
	twice, err := once.Merge(edit(once))
	require.NoError(t, err)
	require.Empty(t, site.Diff(once, twice))
}

func FuzzSiteFile(f *testing.F) {
	f.Add([]byte(sitetest.Standard))
	f.Add(
		[]byte(
			"[[classes]]\ncode = 'X'\nname = 'x'\nmethods = ['Run']\n[[preferences]]\nname = 'session.lifetime'\nvalue = 1.5\n[users.a.b]",
		),
	)
	f.Fuzz(func(t *testing.T, text []byte) {
		if edit, err := site.ParseFile("site.toml", text); err == nil {
			requireSettled(t, emptySite(), func(*site.Site) site.Edit { return edit })
		}
	})
}

func FuzzUserList(f *testing.F) {
	edit, err := site.ParseFile("site.toml", []byte(sitetest.Standard))
	require.NoError(f, err)
	standard, err := emptySite().Merge(edit)
	require.NoError(f, err)
	f.Add(
		[]byte(
			"code,name,upn,default_laboratory,role,laboratory\n007,Zoë,z@acme.example,PER,OPERATOR,PER\n007,,,,STEWARD,*\n",
		),
	)
	f.Add([]byte("\ufeffsep=;\r\nCode;Name\r\n\"A\"; \"b\"\"c\"\r\n"))
	f.Add([]byte("UPN,First name,Surname,Enabled,Role,Site,End date\na@b,A,B,no,Operator,Perth,31/1/2030\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if list, err := site.ReadUserList(t.Context(), text, site.ListOptions{}); err == nil {
			requireSettled(t, standard, list.Edit)
		}
	})
}
