package store_test

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/store"
)

func open(t *testing.T, path string) *store.DB {
	t.Helper()
	db, err := store.Open(t.Context(), path, nil)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func TestADatabaseIsPrivateWhateverItsName(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	path := filepath.Join(t.TempDir(), "new folder", "a?b#c%20d.db")
	require.NoError(t, open(t, path).Close())
	require.NoError(t, os.Chmod(path, 0o644))
	open(t, path)
	for _, suffix := range []string{"", "-wal"} {
		info, err := os.Stat(path + suffix)
		require.NoError(t, err)
		require.Equal(t, os.FileMode(0o600), info.Mode())
	}
}

func TestWhatIsNotOursIsRefusedAndLeftAlone(t *testing.T) {
	folder := t.TempDir()
	text, foreign, newer := filepath.Join(
		folder,
		"site.toml",
	), filepath.Join(
		folder,
		"other.db",
	), filepath.Join(
		folder,
		"newer.db",
	)
	require.NoError(t, os.WriteFile(text, []byte("[[users]]\ncode = 'a site file, named by mistake'\n"), 0o600))
	other, err := sql.Open("sqlite", foreign)
	require.NoError(t, err)
	_, err = other.ExecContext(t.Context(), `CREATE TABLE recipes (name TEXT)`)
	require.NoError(t, errors.Join(err, other.Close()))
	ahead := open(t, newer)
	require.NoError(t, ahead.Write(t.Context(), func(tx *store.Tx) error {
		return tx.Exec(`INSERT INTO labgate_migrations (version_id, is_applied) VALUES (9999, TRUE)`)
	}))
	require.NoError(t, ahead.Close())

	for path, want := range map[string]string{text: "not a database", foreign: "belongs to another program", newer: "newer version"} {
		before, err := os.ReadFile(path)
		require.NoError(t, err)
		_, err = store.Open(t.Context(), path, nil)
		require.ErrorContains(t, err, want)
		require.ErrorContains(t, err, path)
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Equal(t, before, after)
	}
}

func TestAPasswordIsNeverRepeated(t *testing.T) {
	for _, location := range []string{
		"postgres://labgate:hunter2@127.0.0.1:1/site", "postgres://127.0.0.1:1/site?password=hunter2", "postgres://labgate:x/hunter2@127.0.0.1:1/site",
		"postgres://labgate:hunter2@127.0.0.1:1/site?sslmode=sometimes", "postgres://labgate:hunter2%@127.0.0.1:1", "mysql://labgate:hunter2@127.0.0.1:1/site",
		"host=127.0.0.1 password=hunter2", "Host=127.0.0.1;Password=hunter2", "postgres:/labgate:hunter2@127.0.0.1:1/site", "labgate:hunter2@127.0.0.1/site",
		"postgres//labgate:hunter2@127.0.0.1:1/site", "postgres://127.0.0.1:1/site&password=hunter2",
	} {
		_, err := store.Open(t.Context(), location, nil)
		require.Error(t, err, location)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestADatabaseThatANewerVersionTakesOverIsRefused(t *testing.T) {
	location := sitetest.NewDatabase(t)
	db := open(t, location)
	require.NoError(t, db.Write(t.Context(), func(tx *store.Tx) error {
		return tx.Exec(`INSERT INTO labgate_migrations (version_id, is_applied) VALUES (9999, TRUE)`)
	}))
	require.ErrorContains(t, db.Read(t.Context(), func(*store.Tx) error { return nil }), "newer version")
	_, err := store.Open(t.Context(), location, nil)
	require.ErrorContains(t, err, "newer version")
}

func TestWritersOfEveryProcessTakeTurns(t *testing.T) {
	location := sitetest.NewDatabase(t)
	var group errgroup.Group
	for range 3 {
		db := open(t, location)
		for range 20 {
			group.Go(func() error {
				return db.Write(t.Context(), func(tx *store.Tx) error {
					tally, err := tx.Setting("tally")
					return errors.Join(err, tx.SetSetting("tally", tally+"I"))
				})
			})
		}
	}
	require.NoError(t, group.Wait())
	tally, err := store.Result(
		t.Context(),
		open(t, location).Read,
		func(tx *store.Tx) (string, error) { return tx.Setting("tally") },
	)
	require.NoError(t, err)
	require.Len(t, tally, 60)
}

func TestTextSortsByItsBytesAndStreamsWhole(t *testing.T) {
	names := []string{"A-Z", "AB", "A_A", "B", "a", "é"}
	for i := range 1200 {
		names = append(names, fmt.Sprintf("ü%04d", i))
	}
	var streamed []string
	require.NoError(t, open(t, sitetest.NewDatabase(t)).Write(t.Context(), func(tx *store.Tx) error {
		for _, name := range slices.Backward(names) {
			require.NoError(t, tx.SetSetting(name, ""))
		}
		for row, err := range store.Each[struct{ Name string }](tx, `SELECT name FROM settings ORDER BY name`) {
			require.NoError(t, err)
			streamed = append(streamed, row.Name)
		}
		return nil
	}))
	require.Equal(t, names, streamed)
}

func TestOpeningTogetherIsSafe(t *testing.T) {
	path := sitetest.NewDatabase(t)
	var group errgroup.Group
	for range 6 {
		group.Go(func() error {
			db, err := store.Open(t.Context(), path, nil)
			if err != nil {
				return err
			}
			return db.Close()
		})
	}
	require.NoError(t, group.Wait())
}

func TestAnErrorUndoesAWriteUnlessItAsksToCommit(t *testing.T) {
	db, refusal := open(t, sitetest.NewDatabase(t)), errors.New("no")
	for want, outcome := range map[string]error{"": refusal, "kept": store.CommitThen(refusal)} {
		err := db.Write(t.Context(), func(tx *store.Tx) error {
			require.NoError(t, tx.SetSetting("name"+want, "kept"))
			return outcome
		})
		require.Same(t, refusal, err)
		got, err := store.Result(
			t.Context(),
			db.Read,
			func(tx *store.Tx) (string, error) { return tx.Setting("name" + want) },
		)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	require.Error(t, db.Read(t.Context(), func(tx *store.Tx) error { return tx.SetSetting("name", "value") }))
}
