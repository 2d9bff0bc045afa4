// Package session runs a live session: its rights, its idle time and lifetime, a change
// of laboratory, and its end. All its state is in the database, and every act is audited
// in its own transaction. Package login decides who may begin one.
package session

import (
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/store/batch"
)

// How many distinct sets of rights stay in memory: whole, and as Home needs them.
const cachedRights, cachedOutlines = 2048, 32_768

// Service serves the sessions of one site.
type Service struct {
	db *store.DB
	// rights and outlines are keyed by content, so they can never be stale.
	rights, outlines *lru.Cache[string, *Rights]
	// lookUps and activity let the requests that arrive together share a round trip.
	lookUps  *batch.Loader[string, foundRows]
	activity *batch.Loader[activity, touchedRows]
	changes  changeMonitor
	watchers watchers
}

// New makes a Service.
func New(db *store.DB) *Service {
	s := &Service{db: db, watchers: watchers{ids: map[chan struct{}]string{}}, changes: changeMonitor{db: db}}
	s.rights, _ = lru.New[string, *Rights](cachedRights) // It fails only for a size below 1.
	s.outlines, _ = lru.New[string, *Rights](cachedOutlines)
	s.lookUps = batch.New(s.findRows)
	s.activity = batch.New(s.storeActivity)
	s.changes.polls = batch.New(s.changes.poll)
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
