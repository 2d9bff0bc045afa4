package store

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime/debug"
	"slices"
	"strings"
)

// WriteShared is Write for work that can share its turn, round trips and sync with others. The
// outcome is as if each had run alone, one after another. Work may be run more than once, so it
// must have no effect outside its transaction.
//
// All that share a turn read the database as it stood at the start, and their changes are held
// back to the end. So work names with Reads whatever it reads that other shared work may change,
// and with Writes whatever it changes of that kind. If it turns out to have read what an earlier
// one changed, it is run again in the next turn.
//
// Sharing is never assumed: work that calls Exec or Each, or reads after it has written, is run
// again alone.
func (db *DB) WriteShared(ctx context.Context, work func(*Tx) error) error {
	return db.write(ctx, &writeRequest{work: work, shared: true})
}

// sharing is the state of work that shares its turn.
type sharing struct {
	// ask hands queries to the turn, and returns once they are answered. It is false if they never will be.
	ask           func([]statement) bool
	reads, writes []string
}

// Reads notes that the work depends on something, by any key that Writes gives it too.
func (tx *Tx) Reads(key string) {
	if tx.sharing != nil {
		tx.sharing.reads = append(tx.sharing.reads, key)
	}
}

// Writes is Reads for something that the work also changes.
func (tx *Tx) Writes(key string) {
	if tx.sharing != nil {
		tx.sharing.reads = append(tx.sharing.reads, key)
		tx.sharing.writes = append(tx.sharing.writes, key)
	}
}

// RequireAlone has shared work run again by itself, for a check that no key can name.
// Pass its error on.
func (tx *Tx) RequireAlone() error {
	if tx.sharing != nil {
		return tx.retry(retryAlone)
	}
	return nil
}

func (tx *Tx) queryShared(queries []statement) error {
	if err := tx.check(); err != nil {
		return err
	}
	hasWritten := len(tx.unsent)+len(tx.entries) > 0
	writes := slices.ContainsFunc(
		queries,
		func(query statement) bool { return !strings.HasPrefix(query.sql, "SELECT ") },
	)
	if hasWritten || writes || !tx.sharing.ask(queries) {
		return tx.retry(retryAlone)
	}
	return nil
}

// member is one request's part in a shared turn.
type member struct {
	request *writeRequest
	tx      *Tx
	// resume runs the work up to its next query, or to its end.
	resume func() (queries []statement, asks bool)
	stop   func()
	reply  writeReply
}

func (t *turn) newMember(request *writeRequest) *member {
	m := &member{request: request, tx: t.newTx(t.db.open, request)}
	m.resume, m.stop = iter.Pull(func(ask func([]statement) bool) {
		defer func() {
			if cause := recover(); cause != nil {
				m.reply = writeReply{err: errors.New("panic"), panicked: fmt.Sprintf("%v\n%s", cause, debug.Stack())}
			}
		}()
		m.tx.sharing = &sharing{ask: ask}
		m.reply.err = request.work(m.tx)
	})
	return m
}

// share runs requests in one transaction, and replies to each or puts it back in line.
func (t *turn) share(requests []*writeRequest) {
	whole := &Tx{ctx: t.db.open, db: t.db, conn: t.conn, stamp: t.stamp, trailEnd: t.trailEnd, hasTurn: true}
	members := make([]*member, len(requests))
	for i, request := range requests {
		members[i] = t.newMember(request)
	}
	err := runInStep(whole, members)
	if err == nil {
		gather(whole, members)
		err = whole.commit()
	}
	var again []*writeRequest
	for _, m := range members {
		switch {
		case errors.Is(err, ErrInDoubt):
			m.request.reply <- writeReply{err: err}
		case err != nil, m.tx.again == retryAlone:
			// One request's failure must not be another's.
			m.request.shared = false
			again = append(again, m.request)
		case m.tx.again == retryShared:
			again = append(again, m.request)
		default:
			m.reply.later = m.tx.again == retryLater
			m.request.reply <- m.reply
		}
	}
	t.db.queue.putBack(again)
}

// runInStep runs every member to its end. The queries that they are at go in one round trip.
func runInStep(whole *Tx, members []*member) error {
	for running := slices.Clone(members); len(running) > 0; {
		var queries []statement
		var asking []*member
		for _, m := range running {
			if asked, asks := m.resume(); asks {
				queries = append(queries, asked...)
				asking = append(asking, m)
			}
		}
		if err := whole.send(queries...); err != nil {
			for _, m := range asking {
				m.stop()
			}
			return err
		}
		running = asking
	}
	return nil
}

// gather takes over the members' changes in order of arrival, and marks for another
// turn those that read what an earlier one changed.
func gather(whole *Tx, members []*member) {
	changed := map[string]bool{}
	for _, m := range members {
		if m.tx.again != noRetry {
			continue
		}
		if slices.ContainsFunc(m.tx.sharing.reads, func(key string) bool { return changed[key] }) {
			m.tx.again = retryShared
			continue
		}
		var commits bool
		commits, m.reply.err = outcomeOf(m.reply.err)
		if !commits {
			continue
		}
		for _, key := range m.tx.sharing.writes {
			changed[key] = true
		}
		whole.unsent = append(whole.unsent, m.tx.unsent...)
		whole.entries = append(whole.entries, m.tx.entries...)
	}
}
