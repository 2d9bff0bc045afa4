// Package batch lets callers that arrive together share one round trip to the database.
package batch

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
)

// Loader runs one load at a time, for the keys of all who are waiting.
type Loader[Key, Result any] struct {
	load func(context.Context, []Key) (Result, error)

	mu sync.Mutex
	// next is the load that callers are waiting to begin.
	next    *round[Key, Result]
	running bool
}

type round[Key, Result any] struct {
	keys   []Key
	done   chan struct{}
	result Result
	err    error
}

// New makes a Loader. No caller can cancel a load, so it must bound its own waits.
func New[Key, Result any](load func(context.Context, []Key) (Result, error)) *Loader[Key, Result] {
	return &Loader[Key, Result]{load: load}
}

// Load gives the result of a load that began after the call, so it is never stale. Others
// get the same result, which must not be changed.
func (l *Loader[Key, Result]) Load(ctx context.Context, key Key) (Result, error) {
	l.mu.Lock()
	if l.next == nil {
		l.next = &round[Key, Result]{done: make(chan struct{})}
	}
	mine := l.next
	mine.keys = append(mine.keys, key)
	if !l.running {
		l.running = true
		go l.runWhileWanted(context.WithoutCancel(ctx))
	}
	l.mu.Unlock()
	select {
	case <-mine.done:
		return mine.result, mine.err
	case <-ctx.Done():
		var none Result
		return none, ctx.Err()
	}
}

func (l *Loader[Key, Result]) runWhileWanted(ctx context.Context) {
	for {
		runtime.Gosched() // Callers that are about to ask can still join this round.
		l.mu.Lock()
		current := l.next
		l.next = nil
		l.running = current != nil
		l.mu.Unlock()
		if current == nil {
			return
		}
		l.run(ctx, current)
	}
}

// run turns a panic into a failure, as no request's handler is there to recover it.
func (l *Loader[Key, Result]) run(ctx context.Context, r *round[Key, Result]) {
	defer close(r.done)
	defer func() {
		if cause := recover(); cause != nil {
			r.err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	r.result, r.err = l.load(ctx, r.keys)
}
