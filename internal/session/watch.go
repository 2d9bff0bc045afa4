package session

import (
	"context"
	"sync"
	"time"
)

// watchEvery is how often the trail is looked at while anyone is watching.
const watchEvery = 500 * time.Millisecond

// watchers is those in this process who wait for a session to change.
type watchers struct {
	mu sync.Mutex
	// ids gives the session that each waits for.
	ids     map[chan struct{}]string
	running bool
}

func (w *watchers) wake(id string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for changes, watched := range w.ids {
		if id == "" || id == watched {
			select {
			case changes <- struct{}{}:
			default:
			}
		}
	}
}

// Watch receives whenever a session may have ended or changed, until ctx is done.
// It spares a terminal in this process from polling.
func (s *Service) Watch(ctx context.Context, token string) <-chan struct{} {
	changes := make(chan struct{}, 1)
	w := &s.watchers
	go func() {
		r, err := s.rowOf(ctx, token)
		for err != nil && ctx.Err() == nil {
			time.Sleep(watchEvery)
			r, err = s.rowOf(ctx, token)
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		w.ids[changes] = r.ID
		changes <- struct{}{} // It may have changed meanwhile.
		context.AfterFunc(ctx, func() {
			w.mu.Lock()
			defer w.mu.Unlock()
			delete(w.ids, changes)
		})
		if !w.running {
			w.running = true
			go s.pollForWatchers(context.WithoutCancel(ctx))
		}
	}()
	return changes
}

func (s *Service) rowOf(ctx context.Context, token string) (row, error) {
	r, _, _, err := s.glanceAt(ctx, token)
	return r, err
}

func (s *Service) pollForWatchers(ctx context.Context) {
	w := &s.watchers
	for range time.Tick(watchEvery) {
		w.mu.Lock()
		w.running = len(w.ids) > 0
		wanted := w.running
		w.mu.Unlock()
		if !wanted {
			return
		}
		_, _ = s.CatchUp(ctx) // A failure wakes every watcher.
	}
}
