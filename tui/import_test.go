package tui_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/booktest"
)

func saved(t *testing.T, content []byte) (folder, path string) {
	folder = t.TempDir()
	path = filepath.Join(folder, "list")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return folder, path
}

const toUserImport = "users" + enter + tab + "import" + enter

func TestAnExportIsShownToConfirmAndTakesARole(t *testing.T) {
	t.Parallel()
	folder, path := saved(t, []byte("userPrincipalName,displayName,mail,accountEnabled\n"+
		"new1@acme.example,Sample New,,True\ngone@acme.example,Sample Gone,,False\n"))
	s := newSite(t)
	term := loggedIn(s, "ADMIN1", "PER", withFolder(folder))
	term.Type(toUserImport + path + ctrlS)
	term.Expect(
		"Nothing is imported yet",
		"userPrincipalName * ‹ code ›",
		"accountEnabled ‹ active ›",
		"mail ‹ ignore ›",
	)
	term.Type("operator" + enter + "perth" + ctrlS)
	term.Expect("Records imported: 2", "suspends them: GONE", "NEW1 Sample New")
	user, err := s.As("ADMIN1", "PER").Record(t.Context(), "USER", "NEW1")
	require.NoError(t, err)
	require.EqualValues(t, "OPERATOR in PER", user.Attributes["permissions"])
}

func TestASheetAndColumnsInDoubtAreSettledOnScreen(t *testing.T) {
	t.Parallel()
	book := booktest.New(t, []any{"code", "name"}, []any{"OLD", "Sample Old"})
	book.Fill(
		"Staff",
		[]any{"Username", "Employee ID", "Name", "Left the firm"},
		[]any{"ab", "E7", "Sample Seven", "yes"},
	)
	folder, path := saved(t, book.Bytes())
	term := loggedIn(newSite(t), "ADMIN1", "PER", withFolder(folder))
	term.Type(toUserImport + path + enter + enter)
	term.Expect("Which sheet", "Staff")
	term.Type(down + enter)
	term.Expect("two columns for code", "› Left the firm * ‹ not set ›", "Such as: yes")
	term.Type(ctrlS)
	term.Expect("it is required")
	term.Type("s" + down + down + "c" + ctrlS)
	term.Expect("Records imported: 1", "suspends them: E7")
}
