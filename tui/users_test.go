package tui_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

var passphrase = regexp.MustCompile(`[a-z]+(-[a-z]+){4}`)

func TestPasswordsAreIssuedToAllAndSavedAsSlips(t *testing.T) {
	t.Parallel()
	staff := ""
	for i := range 25 {
		staff += fmt.Sprintf("[[users]]\ncode = 'NEW%02d'\nname = 'Sample Newcomer with a rather long name'\n", i)
	}
	site := newSite(t, staff)
	site.SQL(`DELETE FROM passwords WHERE user_code LIKE 'NEW%'`)
	folder := t.TempDir()
	term := loggedIn(site, "ADMIN1", "PER", withFolder(folder))
	term.Type("users" + enter + tab + "f" + enter + "n" + enter)
	term.Expect("Only: no password", "25 found")
	term.Type(tab + "is" + enter + enter)
	term.Expect("Issued: 25, shown only this once", "NEW00 Sample Newcomer")
	first := passphrase.FindString(term.Text())
	require.NotEmpty(t, first)

	term.Type(tab + enter)
	term.Expect("Saved as")
	files, err := filepath.Glob(filepath.Join(folder, "passwords-*.txt"))
	require.NoError(t, err)
	require.Len(t, files, 1)
	slips, err := os.ReadFile(files[0])
	require.NoError(t, err)
	require.Contains(t, string(slips), "User code: NEW00\n  Password:  "+first+"\n")
	require.Len(t, passphrase.FindAll(slips, -1), 25)

	term.Type(esc)
	term.Expect("cannot be shown again")
	term.Type("c" + enter)
	term.Expect("Only: no password", "No one is in that state")
	term.Type(tab + "is" + enter + enter)
	term.Expect("Every live user has a password already")
}

func TestACopiedUserLogsInWithAnIssuedPassword(t *testing.T) {
	t.Parallel()
	term := loggedIn(newSite(t), "ADMIN1", "PER")
	term.Type("users" + enter + "oper1" + enter + end + up + enter + "new1" + enter + "Sample Newcomer" + ctrlS)
	term.Expect("› NEW1", "Password not set", "OPERATOR in PER")
	term.Type("i" + enter + ctrlU + "0" + enter)
	term.Expect("from 1 to 90")
	term.Type(ctrlU + "1" + enter)
	term.Expect("Issued: 1")
	issued := passphrase.FindString(term.Text())

	term.timeOut()
	term.LogIn("ADMIN1", "PER")
	term.Expect("Password temporary, until 2030-03-05")
	term.Reject(issued)
	const own = "a quiet heron at dawn" + enter
	term.Type(ctrlO + "new1" + enter + issued + enter)
	term.Expect("Your password is temporary")
	term.Type(own + own + enter)
	term.Expect("Sample Newcomer (NEW1)", "ICP console")
}
