// Package can answers whether a session may run a method, which programs ask far more
// often than anything else. It caches sessions, but never answers before it has seen
// every audit entry that was committed before the question.
package can

import (
	"context"
	"crypto/sha256"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

const (
	// cacheFor bounds how long a change that has no audit entry, such as one made with
	// SQL, can go unnoticed.
	cacheFor = 30 * time.Second
	// cachedLevels is how many distinct sets of rights stay in memory.
	cachedLevels = 32_768
)

// Service answers for one site.
type Service struct {
	db       *store.DB
	sessions *session.Service
	cache    cache
	methods  methodNumbers
	// levels is keyed by content, so it can never be stale.
	levels *lru.Cache[string, []access.Level]
}

// New makes a Service.
func New(db *store.DB, sessions *session.Service) *Service {
	s := &Service{db: db, sessions: sessions, methods: methodNumbers{byName: map[string]numbered{}}}
	s.levels, _ = lru.New[string, []access.Level](cachedLevels) // It fails only for a size below 1.
	s.cache.forget("")
	sessions.OnChange(s.cache.forget)
	return s
}

// Session is a session that was live when it was looked up, as far as Can needs it.
type Session struct {
	id, user, laboratory string
	// levels is by the numbers of methodNumbers.
	levels []access.Level
	until  time.Time
	// administers is what a login would give now. Any change to the site drops the Session.
	administers atomic.Pointer[access.Rights]
}

// Authenticate finds the caller's live session, and refuses what session.Service.Authenticate does.
func (s *Service) Authenticate(ctx context.Context, caller session.Caller) (*Session, error) {
	now, err := s.sessions.CatchUp(ctx)
	if err != nil {
		return nil, err
	}
	key := sha256.Sum256([]byte(caller.Token))
	found, epoch := s.cache.find(key)
	if found != nil && now.Before(found.until) {
		return found, nil
	}
	live, err := s.sessions.Authenticate(ctx, caller)
	if err != nil {
		return nil, err
	}
	found = &Session{id: live.ID(), user: live.User.Code, laboratory: live.Laboratory.Code, until: now.Add(cacheFor)}
	if live.GoodUntil().Before(found.until) {
		found.until = live.GoodUntil()
	}
	found.levels, err = s.levelsOf(ctx, live)
	if err != nil {
		return nil, err
	}
	// The end of a program does not name its session in the trail.
	if !caller.IsProgram() {
		s.cache.keep(key, found, epoch)
	}
	return found, nil
}

// Can reports whether the session may run a method, named in any letter case. An unknown
// method is denied. One that administers the site needs the right now as well, so that a
// demoted administrator cannot undo the demotion.
func (s *Service) Can(ctx context.Context, live *Session, method string, scope access.Scope) (bool, error) {
	known, found := s.methods.find(method)
	if !found || known.number >= len(live.levels) {
		return false, nil
	}
	if !live.levels[known.number].Reaches(scope) {
		return false, nil
	}
	rule, _ := classes.Administration.Method(known.name)
	if !rule.Administers {
		return true, nil
	}
	if live.administers.Load() == nil {
		member, err := store.Result(ctx, s.db.Read, func(tx *store.Tx) (site.Member, error) {
			member, _, err := site.FindMember(tx, live.user)
			return member, err
		})
		if err != nil {
			return false, err
		}
		held := classes.Administration.Overlay(member.LiveRoles(live.laboratory)...)
		live.administers.Store(&access.Rights{Methods: held.Methods})
	}
	return live.administers.Load().Can(known.name, scope), nil
}

// Sweep frees the memory of sessions that would have to be read again.
func (s *Service) Sweep(now time.Time) { s.cache.sweep(now) }

func (s *Service) levelsOf(ctx context.Context, live session.Live) ([]access.Level, error) {
	digest := live.RightsDigest()
	if levels, cached := s.levels.Get(digest); cached {
		return levels, nil
	}
	rights, err := s.sessions.RightsOf(ctx, live)
	if err != nil {
		return nil, err
	}
	levels := s.methods.pack(rights.Methods)
	s.levels.Add(digest, levels)
	return levels, nil
}
