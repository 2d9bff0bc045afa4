package can

import (
	"crypto/sha256"
	"maps"
	"sync"
	"time"
)

type tokenKey = [sha256.Size]byte

// cache holds sessions until they have changed.
type cache struct {
	mu      sync.RWMutex
	byToken map[tokenKey]*Session
	tokens  map[string]tokenKey
	// epoch counts what has been forgotten. What was read before a change must not be kept after it.
	epoch uint64
}

func (c *cache) find(key tokenKey) (found *Session, epoch uint64) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.byToken[key], c.epoch
}

func (c *cache) keep(key tokenKey, s *Session, readInEpoch uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.epoch == readInEpoch {
		c.byToken[key] = s
		c.tokens[s.id] = key
	}
}

// forget drops a session, or all for "".
func (c *cache) forget(id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.epoch++
	if id == "" {
		c.byToken, c.tokens = map[tokenKey]*Session{}, map[string]tokenKey{}
	}
	delete(c.byToken, c.tokens[id])
	delete(c.tokens, id)
}

func (c *cache) sweep(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.DeleteFunc(c.byToken, func(_ tokenKey, s *Session) bool { return !now.Before(s.until) })
	maps.DeleteFunc(c.tokens, func(_ string, key tokenKey) bool { return c.byToken[key] == nil })
}
