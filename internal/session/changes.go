package session

import (
	"context"
	"strings"
	"time"

	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/store/batch"
)

// changeMonitor follows the audit trail, to learn which sessions have ended or changed,
// whichever server or command did that. Every such act has an entry.
type changeMonitor struct {
	db        *store.DB
	listeners []func(id string)
	polls     *batch.Loader[struct{}, time.Time]

	// seen belongs to the one goroutine that is polling.
	seen int64
}

// OnChange has CatchUp tell listener the ID of each session that has ended or changed,
// or "" if any may have. Call it before the Service is used.
func (s *Service) OnChange(listener func(id string)) {
	s.changes.listeners = append(s.changes.listeners, listener)
}

// CatchUp tells the listeners of every change that was committed before the call, and
// gives the database's time. If it fails, they are told that any session may have changed.
func (s *Service) CatchUp(ctx context.Context) (time.Time, error) {
	return s.changes.polls.Load(ctx, struct{}{})
}

func (m *changeMonitor) changed(id string) {
	for _, listener := range m.listeners {
		listener(id)
	}
}

func (m *changeMonitor) poll(ctx context.Context, _ []struct{}) (time.Time, error) {
	const mostRead = 5000
	var entries []audit.Summary
	var end store.TrailEnd
	stamp, err := m.db.Glance(ctx, end.Query(), audit.After(&entries, m.seen, mostRead))
	if err != nil {
		m.changed("")
		return time.Time{}, err
	}
	if end.Sequence < m.seen || len(entries) == mostRead {
		m.changed("")
		m.seen = end.Sequence
		return stamp.Now, nil
	}
	anyChanged := false
	for _, entry := range entries {
		id, isSession := strings.CutPrefix(entry.Subject, sessionSubject)
		switch {
		case isSession && entry.Event != audit.Login:
			m.changed(id)
		case entry.ChangesSite() && !strings.HasPrefix(entry.Subject, "PREFERENCE home."):
			anyChanged = true
		}
		m.seen = entry.Sequence
	}
	if anyChanged {
		m.changed("")
	}
	return stamp.Now, nil
}
