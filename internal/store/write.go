package store

import (
	"context"
	"errors"
	"time"
)

// retry is how work that was undone is run again.
type retry uint8

const (
	noRetry retry = iota
	// retryShared follows a conflict with other work in the same turn.
	retryShared
	retryAlone
	// retryLater waits for a WriteBulk.
	retryLater
)

// waitGrain rounds waits down, so that a stamp's way back from the database does not count as one.
const waitGrain = 100 * time.Millisecond

var errRetry = errors.New("the work will be run again")

// retry marks the work to be undone and run again, and gives the error that unwinds it.
func (tx *Tx) retry(how retry) error {
	tx.again = max(tx.again, how)
	tx.failure = errRetry
	return errRetry
}

// Write runs work alone among the writers of every process. An error undoes everything,
// unless it was wrapped by CommitThen. Work is run again only to wait for a WriteBulk.
func (db *DB) Write(ctx context.Context, work func(*Tx) error) error {
	return db.write(ctx, &writeRequest{work: work})
}

// write waits at most turnTimeout for a request to be served.
func (db *DB) write(ctx context.Context, request *writeRequest) error {
	const bulkPollEvery = 50 * time.Millisecond
	patience, cancel := context.WithTimeout(ctx, turnTimeout)
	defer cancel()
	request.gaveUp = patience.Err
	request.since = db.localTime()
	request.reply = make(chan writeReply, 1)
	for {
		reply := db.await(patience, request)
		if reply.turn != nil {
			reply = db.runAlone(ctx, request, reply.turn)
		}
		if reply.panicked != "" {
			panic(reply.panicked)
		}
		if !reply.later {
			return reply.err
		}
		select {
		case <-time.After(bulkPollEvery):
		case <-patience.Done():
			return notBegun(patience.Err())
		}
	}
}

// await puts a request in line, and gives its reply.
func (db *DB) await(patience context.Context, request *writeRequest) writeReply {
	if db.queue.add(request) {
		go db.serveQueue()
	}
	select {
	case reply := <-request.reply:
		return reply
	case <-patience.Done():
	}
	if db.queue.withdraw(request) {
		return writeReply{err: notBegun(patience.Err())}
	}
	return <-request.reply
}

func (db *DB) runAlone(ctx context.Context, request *writeRequest, t *turn) writeReply {
	defer close(t.done)
	tx := t.newTx(ctx, request)
	tx.hasTurn = true
	err := tx.runAndCommit(request.work)
	return writeReply{err: err, later: tx.again == retryLater}
}

// turn is a write transaction that holds the site's write lock.
type turn struct {
	db           *DB
	conn         lease
	stamp        Stamp
	trailEnd     TrailEnd
	began        time.Time
	bulkUnderWay bool
	// done is closed by a request that had the turn to itself.
	done chan struct{}
}

func (t *turn) newTx(ctx context.Context, request *writeRequest) *Tx {
	waited := max(0, t.began.Sub(request.since)).Truncate(waitGrain)
	return &Tx{
		ctx:          ctx,
		db:           t.db,
		conn:         t.conn,
		stamp:        t.stamp,
		trailEnd:     t.trailEnd,
		waited:       waited,
		bulkUnderWay: t.bulkUnderWay,
	}
}

// localTime is only for measuring waits.
func (db *DB) localTime() time.Time {
	if db.clock != nil {
		return db.clock.Now()
	}
	return time.Now()
}

// serveQueue takes one turn after another, until no request is waiting.
func (db *DB) serveQueue() {
	for db.queue.keepServing() {
		t, err := db.takeTurn()
		if err != nil {
			db.queue.refuseAll(notBegun(err))
			continue
		}
		// Whatever arrived during the wait for the lock can still share this turn.
		requests := db.queue.next()
		switch {
		case len(requests) == 0:
		case requests[0].shared:
			t.share(requests)
		default:
			requests[0].reply <- writeReply{turn: t}
			<-t.done
		}
		t.conn.release(db.open)
		db.queue.noteProgress()
	}
}

func (db *DB) takeTurn() (*turn, error) {
	ctx, cancel := context.WithTimeout(db.open, turnTimeout)
	defer cancel()
	t := &turn{db: db, done: make(chan struct{})}
	first := []statement{db.readStamp(&t.stamp), statement(t.trailEnd.Query())}
	if db.engine == Postgres {
		first = append(first, lookForBulk(&t.bulkUnderWay))
	}
	var err error
	t.conn, err = acquire(ctx, db.writer, writing, first...)
	t.began = db.localTime()
	return t, err
}
