package store_test

import (
	"context"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/store"
)

func idle(*store.Tx) error { return nil }

// occupy starts work that keeps its transaction until release is closed.
func occupy(t *testing.T, run func(context.Context, func(*store.Tx) error) error, release chan struct{}) {
	go func() {
		_ = run(t.Context(), func(*store.Tx) error {
			<-release
			return nil
		})
	}()
	synctest.Wait()
}

func TestTheWaitBehindAWriterIsBoundedAndShows(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, release := open(t, filepath.Join(t.TempDir(), "site.db")), make(chan struct{})
		occupy(t, db.Write, release)
		require.False(t, db.WritersHeldUp())
		time.Sleep(11 * time.Second)
		require.True(t, db.WritersHeldUp())
		require.ErrorIs(t, db.Write(t.Context(), idle), store.ErrNotBegun)
		require.True(t, db.WritersHeldUp(), "giving up is no progress")
		close(release)
		synctest.Wait()
		require.False(t, db.WritersHeldUp())
	})
}

func TestLongReadsLeaveRoomForShortOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, release := open(t, filepath.Join(t.TempDir(), "site.db")), make(chan struct{})
		for range 20 {
			occupy(t, db.Scan, release)
		}
		require.NoError(t, db.Read(t.Context(), idle))
		require.ErrorIs(t, db.Scan(t.Context(), idle), store.ErrNotBegun)
		close(release)
		synctest.Wait()
	})
}
