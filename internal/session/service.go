// Package session runs a live session: its rights, its idle time and lifetime, a change
// of laboratory, and its end. All its state is in the database, and every act is audited
// in its own transaction. Package login decides who may begin one.
package session

import (
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/store"
)

// cachedRights is how many distinct sets of rights stay in memory.
const cachedRights = 512

// Service serves the sessions of one site.
type Service struct {
	db *store.DB
	// rights is keyed by content, so it can never be stale.
	rights       *lru.Cache[string, *Rights]
	laboratories atomic.Pointer[laboratoryList]
	changes      changeMonitor
	watchers     watchers
}

// New makes a Service.
func New(db *store.DB) *Service {
	s := &Service{db: db, watchers: watchers{ids: map[chan struct{}]string{}}, changes: changeMonitor{db: db}}
	s.rights, _ = lru.New[string, *Rights](cachedRights) // It fails only for a size below 1.
	s.OnChange(s.watchers.wake)
	return s
}

// Caller is a request as it arrives: a token, unchecked, and where it is from.
type Caller struct {
	Token  string
	Origin string
}

// IsProgram reports whether the token is of the kind that a launched program gets.
func (c Caller) IsProgram() bool { return secret.ProgramToken.Matches(c.Token) }
