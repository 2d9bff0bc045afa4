package store

import (
	"sync"
	"time"
)

// heldUpAfter is how long writes may stand still before WritersHeldUp says so.
const heldUpAfter = 10 * time.Second

// progress watches work that runs one piece at a time.
type progress struct {
	mu       sync.Mutex
	underWay int
	// movedAt is when a piece last ended, or the first of those under way began.
	movedAt time.Time
}

func (p *progress) begin() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.underWay == 0 {
		p.movedAt = time.Now()
	}
	p.underWay++
}

// end takes whether the piece had its turn.
func (p *progress) end(moved bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.underWay--
	if moved {
		p.movedAt = time.Now()
	}
}

// WritersHeldUp reports whether this process has writes under way, and none has ended for ten seconds.
func (db *DB) WritersHeldUp() bool {
	db.writes.mu.Lock()
	defer db.writes.mu.Unlock()
	return db.writes.underWay > 0 && time.Since(db.writes.movedAt) > heldUpAfter
}
