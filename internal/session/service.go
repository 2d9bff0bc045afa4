// Package session runs logins and sessions: the password, the choice of
// laboratory, idle time, change of laboratory and logout. All its state is in
// the database, and every act is audited in its own transaction.
package session

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/login/lockout"
	"github.com/labgate/labgate/internal/store"
)

// How many distinct sets of rights stay in memory: whole, and as Can needs them.
const cachedRights, cachedLevels = 512, 32_768

// Service serves the sessions of one site.
type Service struct {
	db       *store.DB
	provider identity.Provider
	// rights and levels are keyed by content, so they can never be stale.
	rights  *lru.Cache[string, *Rights]
	levels  *lru.Cache[string, []access.Level]
	methods methodNumbers
	askers  askers
	offered atomic.Pointer[offer]
	// turns lets one password be checked at a time for each code, so that a burst
	// of guesses meets the lock before it reaches the provider.
	turns    keyedLock
	devices  devices
	feed     feed
	watchers watchers
}

// New makes a Service. It fails if the site checks passwords another way.
func New(ctx context.Context, db *store.DB, provider identity.Provider, origin string) (*Service, error) {
	err := db.Write(ctx, func(tx *store.Tx) error {
		return cmp.Or(identity.Claim(tx, audit.Actor{Origin: origin}, provider.Kind()), lockout.MakeKey(tx))
	})
	if err != nil {
		return nil, err
	}
	s := &Service{db: db, provider: provider, watchers: watchers{ids: map[chan struct{}]string{}}, methods: methodNumbers{byName: map[string]numbered{}}}
	s.rights, _ = lru.New[string, *Rights](cachedRights) // Each fails only for a size below 1.
	s.levels, _ = lru.New[string, []access.Level](cachedLevels)
	s.askers.forget("")
	s.feed = feed{db: db, changed: func(id string) {
		s.askers.forget(id)
		s.watchers.wake(id)
	}}
	return s, nil
}

// Close stops waiting for device codes. Their terminals start again with another server.
func (s *Service) Close() { s.devices.close() }

// Caller is a request as it arrives: a token, unchecked, and where it is from.
type Caller struct {
	Token  string
	Origin string
}

// Prefixes tell the kinds of secret apart, also for a scanner that looks for leaks.
const (
	ticketPrefix  = "lgt_"
	sessionPrefix = "lgs_"
	programPrefix = "lgp_"
	signInPrefix  = "lgi_"
)

// newSecret makes a ticket or token of 130 random bits.
func newSecret(prefix string) string { return prefix + rand.Text() }

// digest is how secrets are stored. They are random, so a plain hash will do.
func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
