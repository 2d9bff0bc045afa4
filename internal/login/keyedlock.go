package login

import (
	"context"
	"sync"
)

// keyedLock is a lock for each key, which costs nothing while no one holds it.
type keyedLock struct{ held sync.Map }

func (l *keyedLock) lock(ctx context.Context, key string) (unlock func(), err error) {
	released := make(chan struct{})
	for {
		other, taken := l.held.LoadOrStore(key, released)
		if !taken {
			return func() {
				l.held.Delete(key)
				close(released)
			}, nil
		}
		select {
		case <-other.(chan struct{}): //nolint:forcetypeassert // Nothing else is stored.
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
