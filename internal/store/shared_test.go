package store_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/store"
)

// together runs each work through WriteShared, and has all of them meet in one turn.
func together(t *testing.T, db *store.DB, works ...func(*store.Tx) error) []error {
	t.Helper()
	outcomes := make([]error, len(works))
	var writers sync.WaitGroup
	require.NoError(t, db.Write(t.Context(), func(*store.Tx) error {
		for i, work := range works {
			writers.Go(func() { outcomes[i] = db.WriteShared(t.Context(), work) })
			require.Eventually(t, func() bool { return db.Waiting() == i+1 }, time.Minute, time.Millisecond)
		}
		return nil
	}))
	writers.Wait()
	return outcomes
}

func setting(t *testing.T, db *store.DB, name string) string {
	t.Helper()
	value, err := store.Result(t.Context(), db.Read, func(tx *store.Tx) (string, error) { return tx.Setting(name) })
	require.NoError(t, err)
	return value
}

const upsertSetting = `INSERT INTO settings (name, value) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = $2`

// appendTo adds a letter to a setting, and counts how often it was run.
func appendTo(name, letter string, runs *int) func(*store.Tx) error {
	return func(tx *store.Tx) error {
		*runs++
		tx.Writes(name)
		value, err := tx.Setting(name)
		if err != nil {
			return err
		}
		return tx.ExecShared(upsertSetting, name, value+letter)
	}
}

func TestWorkThatSharesATurnIsRunAgainOnlyAfterAConflict(t *testing.T) {
	db := open(t, sitetest.NewDatabase(t))
	runs := make([]int, 4)
	outcomes := together(
		t,
		db,
		appendTo(
			"x",
			"a",
			&runs[0],
		),
		appendTo("y", "b", &runs[1]),
		appendTo("x", "c", &runs[2]),
		appendTo("x", "d", &runs[3]),
	)
	require.NoError(t, errors.Join(outcomes...))
	require.Equal(t, "acd", setting(t, db, "x"))
	require.Equal(t, "b", setting(t, db, "y"))
	require.Equal(t, []int{1, 1, 2, 3}, runs)
}

func TestWorkThatCannotShareIsRunAlone(t *testing.T) {
	db := open(t, sitetest.NewDatabase(t))
	var runs int
	var seen [3]string
	outcomes := together(t, db,
		appendTo("x", "a", &runs),
		func(tx *store.Tx) error {
			seen[0], _ = tx.Setting("x")
			_ = tx.SetSetting("unshared", "b") // Even an error that is dropped must not let it pass.
			return nil
		},
		func(tx *store.Tx) (err error) {
			_ = tx.ExecShared(upsertSetting, "own", "c")
			seen[1], err = tx.Setting("own")
			return err
		},
		func(tx *store.Tx) (err error) {
			seen[2], _, err = store.One[string](tx, `DELETE FROM settings WHERE name = 'x' RETURNING value`)
			return err
		})
	require.NoError(t, errors.Join(outcomes...))
	require.Equal(t, [...]string{"a", "c", "a"}, seen)
	require.Equal(t, "b", setting(t, db, "unshared"))
}

func TestOneFailureInASharedTurnIsNoOneElses(t *testing.T) {
	refusal := errors.New("no")
	for name, failing := range map[string]func(*store.Tx) error{
		"a refusal": func(tx *store.Tx) error { return errors.Join(tx.ExecShared(upsertSetting, "undone", "x"), refusal) },
		"a query": func(tx *store.Tx) error {
			_, _, err := store.One[string](tx, `SELECT nothing FROM nowhere`)
			return err
		},
		"a change": func(tx *store.Tx) error {
			_ = tx.ExecShared(upsertSetting, "undone", "x")
			return tx.ExecShared(`INSERT INTO passwords VALUES ($1, '', FALSE, 0)`, "NO_SUCH_USER")
		},
	} {
		db := open(t, sitetest.NewDatabase(t))
		var runs int
		outcomes := together(t, db, appendTo("x", "a", &runs), failing, appendTo("y", "b", &runs))
		require.NoError(t, errors.Join(outcomes[0], outcomes[2]), name)
		require.Error(t, outcomes[1], name)
		require.NotErrorIs(t, outcomes[1], store.ErrInDoubt, name)
		require.Equal(t, "ab", setting(t, db, "x")+setting(t, db, "y")+setting(t, db, "undone"), name)
	}
}

func TestAPanicInSharedWorkIsItsCallers(t *testing.T) {
	db := open(t, sitetest.NewDatabase(t))
	require.Panics(t, func() { _ = db.WriteShared(t.Context(), func(*store.Tx) error { panic("sample") }) })
	require.NoError(t, db.WriteShared(t.Context(), idle))
}

func TestSharedWorkOfEveryProcessLosesNoUpdate(t *testing.T) {
	location := sitetest.NewDatabase(t)
	var group errgroup.Group
	for range 3 {
		db := open(t, location)
		for i := range 30 {
			group.Go(func() error { return db.WriteShared(t.Context(), appendTo(fmt.Sprint(i%3), "I", new(int))) })
		}
	}
	require.NoError(t, group.Wait())
	for i := range 3 {
		require.Len(t, setting(t, open(t, location), fmt.Sprint(i)), 30)
	}
}

func TestABulkWriteKeepsOutOnlyItsArea(t *testing.T) {
	db := open(t, sitetest.NewDatabase(t))
	if db.Engine() == store.SQLite {
		t.Skip("SQLite has one writer at a time")
	}
	inArea := func(area store.Area, letter string, tries *atomic.Int32) func(*store.Tx) error {
		return func(tx *store.Tx) error {
			tries.Add(1)
			if err := tx.WaitForBulk(area); err != nil {
				return err
			}
			return appendTo(string(area), letter, new(int))(tx)
		}
	}
	var keptOut errgroup.Group
	require.NoError(t, db.WriteBulk(t.Context(), []store.Area{"taken"}, func(tx *store.Tx) error {
		for _, write := range []func(context.Context, func(*store.Tx) error) error{db.Write, db.WriteShared} {
			var tries atomic.Int32
			keptOut.Go(func() error { return write(t.Context(), inArea("taken", "b", &tries)) })
			require.Eventually(t, func() bool { return tries.Load() > 1 }, time.Minute, time.Millisecond)
			require.NoError(t, write(t.Context(), inArea("free", "c", &tries)))
		}
		return appendTo("taken", "a", new(int))(tx)
	}))
	require.NoError(t, keptOut.Wait())
	require.Equal(t, "abb", setting(t, db, "taken"))
	require.Equal(t, "cc", setting(t, db, "free"))
}

func TestWhatIsCachedFollowsARevisionOnAnyServer(t *testing.T) {
	location := sitetest.NewDatabase(t)
	db, other := open(t, location), open(t, location)
	cached := func() string {
		value, err := store.Result(t.Context(), db.Read, func(tx *store.Tx) (string, error) {
			return store.Cached(tx, func(tx *store.Tx) (string, error) { return tx.Setting("x") })
		})
		require.NoError(t, err)
		return value
	}
	require.Empty(t, cached())
	require.NoError(t, other.Write(t.Context(), appendTo("x", "a", new(int))))
	require.Empty(t, cached())
	require.NoError(t, other.Write(t.Context(), (*store.Tx).Revise))
	require.Equal(t, "a", cached())
}
