package tui

import (
	"time"

	tea "charm.land/bubbletea/v2"
)

// timer is the model's one timer. It only wakes the update loop, which then
// looks at the clock, so ringing early does no harm.
type timer struct {
	clock  Clock
	at     time.Time
	cancel chan struct{}
}

// set makes the timer ring by the earliest of the times that is not zero.
func (t *timer) set(times ...time.Time) tea.Cmd {
	var at time.Time
	for _, candidate := range times {
		if candidate.IsZero() {
			continue
		}
		if at.IsZero() || candidate.Before(at) {
			at = candidate
		}
	}
	setSoonEnough := t.cancel != nil && !at.Before(t.at)
	if at.IsZero() || setSoonEnough {
		return nil
	}
	t.stop()
	cancel := make(chan struct{})
	ring := t.clock.After(at.Sub(t.clock.Now()))
	if !t.clock.Now().Before(at) {
		ring = time.After(0) // The clock moved while the timer was being set.
	}
	t.at, t.cancel = at, cancel
	return func() tea.Msg {
		select {
		case <-cancel:
			return nil
		case <-ring:
			return event(func() {
				if t.cancel == cancel {
					t.cancel = nil
				}
			})
		}
	}
}

func (t *timer) stop() {
	if t.cancel != nil {
		close(t.cancel)
		t.cancel = nil
	}
}
