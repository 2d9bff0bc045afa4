package entra

import (
	"context"
	"slices"
	"sync"
	"time"
)

// maxDelay keeps one slow answer from making every refusal slow.
const maxDelay = 3 * time.Second

// refusalDelay makes refusals take equally long. Entra may turn down a name that it
// does not know sooner than a wrong password, so each is delayed to match the
// slowest of the recent real ones.
type refusalDelay struct {
	mu     sync.Mutex
	recent [16]time.Duration
	next   int
}

func (d *refusalDelay) record(took time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.recent[d.next] = min(took, maxDelay)
	d.next = (d.next + 1) % len(d.recent)
}

func (d *refusalDelay) wait(ctx context.Context, started time.Time) {
	d.mu.Lock()
	slowest := slices.Max(d.recent[:])
	d.mu.Unlock()
	select {
	case <-time.After(slowest - time.Since(started)):
	case <-ctx.Done():
	}
}
