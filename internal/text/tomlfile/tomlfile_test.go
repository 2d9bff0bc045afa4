package tomlfile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/text/tomlfile"
)

type grant struct {
	Role string `toml:"role"`
}

type user struct {
	Code   string             `toml:"code"`
	Off    *bool              `toml:"off"`
	Grants *[]grant           `toml:"grants"`
	Levels *map[string]string `toml:"levels"`
}

type sample struct {
	Users []user `toml:"users"`
}

func TestMistakesNameTheLineAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"[[user]]":                                   `f.toml:1: unknown key "user"; the keys here are users`,
		"[[users]]\npassword = 'hunter2'":            `f.toml:2: unknown key "password"; the keys here are code, off, grants, levels`,
		"[[users]]\ngrants = [\n{rol = 'A'}]":        `f.toml:3: unknown key "rol"; the keys here are role`,
		"[[users]]\ncode = 7":                        `f.toml:2: column 8: text is expected here, not a TOML integer; put it in "quotes"`,
		"[[users]]\noff = 'no'":                      "f.toml:2: column 7: write true or false here",
		"[[users]]\ngrants = 'A'":                    "f.toml:2: column 10: a list is expected here",
		"[[users]]\ngrants = ['A']":                  "a table is expected here",
		"[[users]]\nlevels = { UNIT.Read = 'full' }": `put a key that holds a dot in quotes`,
		"[[users]]\ncode = “A”":                      `text in "straight quotes"`,
		"[[users]]\ncode = \"C:\\data\"":             `'single quotes'`,
		"[[users]]\ncode =\u00a0'A'":                 "no-break space",
		"[[users]]\ncode = 'A'\ncode = 'B'":          "keep only one",
	} {
		_, err := tomlfile.Decode("f.toml", []byte(text), new(sample))
		require.ErrorContains(t, err, want, text)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestRejectFindsTheLine(t *testing.T) {
	doc, err := tomlfile.Decode("f.toml", []byte(`# users
[[users]]
code = "A"
grants = [
  { role = "X" },
  { role = "Y" },
]
[[users]]
[users.levels]
"UNIT.Read" = "full"
[[users.grants]]
role = "Z"
`), new(sample))
	require.NoError(t, err)
	users := tomlfile.At("users")
	doc.Reject(users.Item(1).Key("grants").Item(0).Key("role"), "d")
	doc.Reject(users.Item(0).Key("grants").Item(1).Key("role"), "a")
	doc.Reject(users.Item(1).Key("code"), "b")
	doc.Reject(users.Item(1).Key("levels").Key("UNIT.Read"), "c")
	doc.Reject("", "whole")
	require.EqualError(t, doc.Err(), "f.toml: whole\nf.toml:6: a\nf.toml:8: b\nf.toml:10: c\nf.toml:12: d")
}

func TestAnEmptyListIsNotAMissingOne(t *testing.T) {
	var got sample
	_, err := tomlfile.Decode(
		"f.toml",
		[]byte("[[users]]\ngrants = []\nlevels = {}\n[[users]]\n[users.levels]\n[[users]]"),
		&got,
	)
	require.NoError(t, err)
	require.NotNil(t, got.Users[0].Grants)
	require.NotNil(t, got.Users[0].Levels)
	require.NotNil(t, got.Users[1].Levels)
	require.Nil(t, got.Users[2].Grants)
	require.Nil(t, got.Users[2].Levels)
}

func TestALongReportIsCut(t *testing.T) {
	_, err := tomlfile.Decode("f.toml", []byte(strings.Repeat("[[users]]\nx = 1\n", 25)), new(sample))
	require.ErrorContains(t, err, "f.toml: and 5 more")
}

func TestACurlyQuoteIsBlamedOnlyOutsideText(t *testing.T) {
	var file struct{ Name string }
	_, err := tomlfile.Decode("f.toml", []byte("name = ‘A’"), &file)
	require.ErrorContains(t, err, "the curly quote ‘")
	_, err = tomlfile.Decode("f.toml", []byte(`name = "O’Brien" x`), &file)
	require.Error(t, err)
	require.NotContains(t, err.Error(), "curly")
}
