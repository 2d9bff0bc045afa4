package entra

import (
	"context"
	"slices"
	"sync"
	"time"
)

// maxHold keeps one slow answer from making every refusal slow.
const maxHold = 3 * time.Second

// pace makes refusals take equally long. Entra may turn down a name that it
// does not know sooner than a wrong password, so each is held back to the
// slowest of the recent real ones.
type pace struct {
	mu     sync.Mutex
	recent [16]time.Duration
	next   int
}

func (p *pace) record(took time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.recent[p.next] = min(took, maxHold)
	p.next = (p.next + 1) % len(p.recent)
}

func (p *pace) holdBack(ctx context.Context, started time.Time) {
	p.mu.Lock()
	slowest := slices.Max(p.recent[:])
	p.mu.Unlock()
	select {
	case <-time.After(slowest - time.Since(started)):
	case <-ctx.Done():
	}
}
