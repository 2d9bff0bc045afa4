package store

import (
	"context"
	"crypto/rand"
	"reflect"
	"time"
)

// cacheFor bounds how long a change made with SQL can go unnoticed.
const cacheFor = 30 * time.Second

type cacheEntry[T any] struct {
	readAt Stamp
	value  T
}

// Cached gives what load reads, and keeps it, one value of each type, until a transaction on any
// server calls Revise. The value is shared, so it must not be changed.
func Cached[T any](tx *Tx, load func(*Tx) (T, error)) (T, error) {
	if value, found := cachedAt[T](tx.db, tx.stamp); found {
		return value, nil
	}
	value, err := load(tx)
	if err == nil {
		tx.db.cached.Store(reflect.TypeFor[T](), cacheEntry[T]{readAt: tx.stamp, value: value})
	}
	return value, err
}

// CachedSince is Cached for a caller with no transaction. The value is at least as new as the stamp.
func CachedSince[T any](ctx context.Context, db *DB, stamp Stamp, load func(*Tx) (T, error)) (T, error) {
	if value, found := cachedAt[T](db, stamp); found {
		return value, nil
	}
	return Result(ctx, db.Read, func(tx *Tx) (T, error) { return Cached(tx, load) })
}

func cachedAt[T any](db *DB, stamp Stamp) (value T, found bool) {
	stored, _ := db.cached.Load(reflect.TypeFor[T]())
	entry, found := stored.(cacheEntry[T])
	isRecent := stamp.Now.Sub(entry.readAt.Now).Abs() < cacheFor
	return entry.value, found && isRecent && entry.readAt.revision == stamp.revision
}

// Revise makes every server read again what Cached keeps. Call it after changing any of that.
func (tx *Tx) Revise() error {
	tx.stamp.revision = rand.Text()
	return tx.SetSetting(revisionSetting, tx.stamp.revision)
}

// PerDatabase gives the database's one value of a type, which starts as the zero value.
func PerDatabase[T any](tx *Tx) *T {
	stored, _ := tx.db.cached.LoadOrStore((*T)(nil), new(T))
	return stored.(*T) //nolint:forcetypeassert // The key is its type.
}
