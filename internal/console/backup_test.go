package console_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/store"
)

func sortedLines(dump string) []string { return slices.Sorted(strings.Lines(dump)) }

// busySite has a record, a live session and a failed login, in SQLite.
func busySite(t *testing.T) (s *sitetest.Site, token string) {
	t.Helper()
	s = sitetest.In(t, filepath.Join(t.TempDir(), "old.db"), sitetest.Standard)
	token = s.Open("OPER1", "PER").Token
	unit := client.NewRecord{Scope: client.ScopeLab, Attributes: client.Values{"code": "UG", "name": "µg"}}
	require.NoError(t, second(s.Client.WithToken(token).Create(t.Context(), "UNIT", unit)))
	require.Error(t, second(s.Client.Login(t.Context(), "ADMIN1", "wrong")))
	return s, token
}

func emptyConsole(t *testing.T) (console.Console, string) {
	t.Helper()
	location := sitetest.NewDatabase(t)
	db, err := store.Open(t.Context(), location, nil)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return console.Console{DB: db}, location
}

func TestABackupRestoresAllButTheSessions(t *testing.T) {
	t.Parallel()
	s, token := busySite(t)
	path := filepath.Join(t.TempDir(), "backup.db")
	backup, err := s.Backup(t.Context(), path)
	require.NoError(t, errors.Join(err, backup.Broken))
	require.ErrorContains(t, second(s.Backup(t.Context(), path)), "exists")
	files, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	require.Len(t, files, 1)
	require.ErrorContains(t, second(s.Restore(t.Context(), path)), "already in use")

	target, location := emptyConsole(t)
	require.ErrorContains(t, second(target.Restore(t.Context(), s.Database)), "is in use")
	require.NoError(t, second(target.Restore(t.Context(), path)))
	restored := sitetest.In(t, location)
	require.Equal(t, s.Trail(), restored.Trail()[:backup.Head.Sequence])
	require.NoError(t, second(restored.VerifyTrail(t.Context(), backup.Head)))
	require.True(t, client.IsLoggedOut(second(restored.Client.WithToken(token).Session(t.Context()))))
	require.NoError(t, second(restored.As("OPER1", "PER").Record(t.Context(), "UNIT", "UG")))

	restored.AllowTampering()
	restored.SQL(`DELETE FROM audit_trail WHERE sequence = 3`)
	again, err := restored.Backup(t.Context(), path+"2")
	require.NoError(t, err)
	require.ErrorContains(t, again.Broken, "entry 3 is missing")
}

func TestAMoveTakesEverythingAndRetiresTheOldDatabase(t *testing.T) {
	t.Parallel()
	s, token := busySite(t)
	require.NoError(t, second(s.Client.WithToken(token).Can(t.Context(), "UNIT.Read", client.ScopeLab)))
	require.ErrorContains(t, second(s.Move(t.Context(), sitetest.New(t).DB)), "already in use")
	before := sortedLines(s.Dump())
	target, location := emptyConsole(t)
	require.NoError(t, second(s.Move(t.Context(), target.DB)))

	moved := sitetest.In(t, location)
	require.Equal(
		t,
		before,
		slices.DeleteFunc(
			sortedLines(moved.Dump()),
			func(line string) bool { return strings.Contains(line, " moved ") },
		),
	)
	require.NoError(t, second(moved.VerifyTrail(t.Context(), audit.Head{})))
	require.NoError(t, second(moved.Client.WithToken(token).Record(t.Context(), "UNIT", "UG")))
	require.True(t, client.IsOutage(second(s.Client.WithToken(token).Can(t.Context(), "UNIT.Read", client.ScopeLab))))
	require.ErrorContains(t, second(s.Try(sitetest.Standard)), "has moved to "+target.DB.Location())

	require.NoError(t, s.DB.Close())
	back, _ := emptyConsole(t)
	require.NoError(t, second(back.Restore(t.Context(), s.Database)), "the old file still serves as a backup")
}

func TestACopyDoesNotMendAnAlteredTrailUnseen(t *testing.T) {
	t.Parallel()
	s, _ := busySite(t)
	s.AllowTampering()
	s.SQL(`UPDATE audit_trail SET event = CAST(event AS BLOB) WHERE sequence = 3`)
	target, _ := emptyConsole(t)
	copied, err := s.Move(t.Context(), target.DB)
	require.NoError(t, err)
	require.ErrorContains(t, copied.Broken, "entry 3")
}

func TestABackupOfNoSiteLeavesItsDatabaseEmpty(t *testing.T) {
	t.Parallel()
	empty, _ := emptyConsole(t)
	require.ErrorContains(t, second(empty.Backup(t.Context(), filepath.Join(t.TempDir(), "backup.db"))), "no site")
	require.NoError(t, empty.DB.Read(t.Context(), (*store.Tx).RequireEmpty))
}
