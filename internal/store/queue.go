package store

import (
	"slices"
	"sync"
	"time"
)

const (
	// maxSharing is the most requests that share one turn.
	maxSharing = 256
	// heldUpAfter is how long the queue may stand still before WritersHeldUp says so.
	heldUpAfter = 10 * time.Second
)

// writeRequest is work that waits for a turn.
type writeRequest struct {
	work   func(*Tx) error
	shared bool
	since  time.Time
	// gaveUp is not nil once the caller would rather not wait.
	gaveUp func() error
	reply  chan writeReply
}

// writeReply is a turn to use, or else what came of the work.
type writeReply struct {
	turn *turn
	err  error
	// later asks for the request to be made again.
	later bool
	// panicked is the report of a panic in shared work, which belongs to its caller.
	panicked string
}

// writeQueue holds this process's writers, in order of arrival.
type writeQueue struct {
	mu      sync.Mutex
	waiting []*writeRequest
	serving bool
	// movedAt is when serving began, or a turn last ended.
	movedAt time.Time
}

// add reports whether the caller must start to serve the queue.
func (q *writeQueue) add(request *writeRequest) (start bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = append(q.waiting, request)
	if q.serving {
		return false
	}
	q.serving = true
	q.movedAt = time.Now()
	return true
}

// withdraw reports whether the request was still waiting. If not, it gets a reply.
func (q *writeQueue) withdraw(request *writeRequest) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	i := slices.Index(q.waiting, request)
	if i >= 0 {
		q.waiting = slices.Delete(q.waiting, i, i+1)
	}
	return i >= 0
}

// putBack returns requests to the head of the queue.
func (q *writeQueue) putBack(requests []*writeRequest) {
	q.mu.Lock()
	defer q.mu.Unlock()
	var patient []*writeRequest
	for _, request := range requests {
		if err := request.gaveUp(); err != nil {
			request.reply <- writeReply{err: notBegun(err)}
		} else {
			patient = append(patient, request)
		}
	}
	q.waiting = append(patient, q.waiting...)
}

// next takes the first request, and those after it that can share its turn.
func (q *writeQueue) next() []*writeRequest {
	q.mu.Lock()
	defer q.mu.Unlock()
	count := min(1, len(q.waiting))
	for count < min(maxSharing, len(q.waiting)) && q.waiting[0].shared && q.waiting[count].shared {
		count++
	}
	taken := slices.Clone(q.waiting[:count])
	q.waiting = slices.Delete(q.waiting, 0, count)
	return taken
}

func (q *writeQueue) refuseAll(err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, request := range q.waiting {
		request.reply <- writeReply{err: err}
	}
	q.waiting = nil
}

// keepServing reports whether any request is waiting. If not, serving has ended.
func (q *writeQueue) keepServing() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.serving = len(q.waiting) > 0
	return q.serving
}

func (q *writeQueue) noteProgress() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.movedAt = time.Now()
}

// Waiting gives how many of this process's writes stand in line.
func (db *DB) Waiting() int {
	db.queue.mu.Lock()
	defer db.queue.mu.Unlock()
	return len(db.queue.waiting)
}

// WritersHeldUp reports whether this process has writes under way, and none has ended for ten seconds.
func (db *DB) WritersHeldUp() bool {
	db.queue.mu.Lock()
	defer db.queue.mu.Unlock()
	return db.queue.serving && time.Since(db.queue.movedAt) > heldUpAfter
}
