package session

import (
	"context"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/store"
)

// changeMonitor follows the audit trail, to learn which sessions have ended or changed,
// whichever server or command did that. Every such act has an entry.
type changeMonitor struct {
	db        *store.DB
	listeners []func(id string)

	mu sync.Mutex
	// next is the poll that callers are waiting to begin.
	next    *poll
	polling bool

	// seen belongs to the one goroutine that is polling.
	seen int64
}

type poll struct {
	done chan struct{}
	now  time.Time
	err  error
}

// OnChange has CatchUp tell listener the ID of each session that has ended or changed,
// or "" if any may have. Call it before the Service is used.
func (s *Service) OnChange(listener func(id string)) {
	s.changes.listeners = append(s.changes.listeners, listener)
}

// CatchUp tells the listeners of every change that was committed before the call, and
// gives the database's time. If it fails, they are told that any session may have changed.
func (s *Service) CatchUp(ctx context.Context) (time.Time, error) { return s.changes.catchUp(ctx) }

func (m *changeMonitor) changed(id string) {
	for _, listener := range m.listeners {
		listener(id)
	}
}

// catchUp lets callers that arrive together share one poll.
func (m *changeMonitor) catchUp(ctx context.Context) (time.Time, error) {
	m.mu.Lock()
	if m.next == nil {
		m.next = &poll{done: make(chan struct{})}
	}
	mine := m.next
	if !m.polling {
		m.polling = true
		go m.pollWhileWanted(context.WithoutCancel(ctx))
	}
	m.mu.Unlock()
	select {
	case <-mine.done:
		return mine.now, mine.err
	case <-ctx.Done():
		return time.Time{}, ctx.Err()
	}
}

func (m *changeMonitor) pollWhileWanted(ctx context.Context) {
	for {
		runtime.Gosched() // Callers that are about to ask can still join this poll.
		m.mu.Lock()
		current := m.next
		m.next = nil
		m.polling = current != nil
		m.mu.Unlock()
		if current == nil {
			return
		}
		var latest int64
		latest, current.now, current.err = audit.Length(ctx, m.db)
		if current.err == nil && latest != m.seen {
			current.err = m.read(ctx, latest)
		}
		if current.err != nil {
			m.changed("")
		}
		close(current.done)
	}
}

func (m *changeMonitor) read(ctx context.Context, latest int64) error {
	const mostRead = 1000
	if latest < m.seen || latest > m.seen+mostRead {
		m.changed("")
		m.seen = latest
		return nil
	}
	entries, err := store.Result(ctx, m.db.Read, func(tx *store.Tx) ([]audit.Stored, error) {
		return audit.Find(tx, audit.Filter{Before: latest + 1, NewestFirst: true, Limit: int(latest - m.seen)})
	})
	if err != nil {
		return err
	}
	for _, entry := range entries {
		id, isSession := strings.CutPrefix(entry.Subject, sessionSubject)
		changesSite := entry.Record != "" && entry.Record == entry.Subject
		switch {
		case isSession && entry.Event != audit.Login:
			m.changed(id)
		case changesSite && !strings.HasPrefix(entry.Subject, "PREFERENCE home."):
			m.changed("")
		}
	}
	m.seen = latest
	return nil
}
