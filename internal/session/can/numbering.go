package can

import (
	"strings"
	"sync"

	"github.com/labgate/labgate/internal/access"
)

// methodNumbers numbers every method that a session has held, so that a session's
// levels take a byte each. A number is never given to another method.
type methodNumbers struct {
	mu sync.RWMutex
	// byName is keyed in lower case.
	byName map[string]numbered
}

type numbered struct {
	name   string
	number int
}

func (m *methodNumbers) find(typed string) (numbered, bool) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	known, found := m.byName[strings.ToLower(strings.TrimSpace(typed))]
	return known, found && strings.EqualFold(known.name, strings.TrimSpace(typed))
}

func (m *methodNumbers) pack(methods map[string]access.Level) []access.Level {
	m.mu.Lock()
	defer m.mu.Unlock()
	levels := make([]access.Level, len(m.byName))
	for name, level := range methods {
		key := strings.ToLower(name)
		if _, found := m.byName[key]; !found {
			m.byName[key] = numbered{name: name, number: len(levels)}
			levels = append(levels, access.None)
		}
		levels[m.byName[key].number] = level
	}
	return levels
}
