package site

import (
	"maps"
	"slices"
	"time"

	"github.com/labgate/labgate/internal/store"
)

// Site is a site in memory, each kind of entry by its key. It may hold only some
// of the users: see LoadPart.
type Site struct {
	Organisations map[string]Organisation
	Laboratories  map[string]Laboratory
	Classes       map[string]Class
	Applications  map[string]Application
	Roles         map[string]Role
	Users         map[string]User
	Preferences   map[string]Preference
	// Now is the moment at which permissions are judged.
	Now time.Time
}

// Today is the date of Now.
func (s *Site) Today() Date { return s.Calendar().DateOf(s.Now) }

// entry is a row of one of the site's tables.
type entry interface {
	key() string
	save(tx *store.Tx) error
}

// removable is an entry that can be deleted. The audit trail names the others,
// so their codes are kept for good.
type removable interface {
	entry
	remove(tx *store.Tx) error
}

func (o Organisation) key() string { return o.Code }
func (l Laboratory) key() string   { return l.Code }
func (c Class) key() string        { return c.Code }
func (a Application) key() string  { return a.Code }
func (r Role) key() string         { return r.Code }
func (u User) key() string         { return u.Code }

func byKey[E entry](entries []E) map[string]E {
	keyed := make(map[string]E, len(entries))
	for _, e := range entries {
		keyed[e.key()] = e
	}
	return keyed
}

func inKeyOrder[E entry](entries map[string]E) []E {
	ordered := make([]E, 0, len(entries))
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		ordered = append(ordered, entries[key])
	}
	return ordered
}

// Clone copies the maps. Entries are replaced, never changed in place.
func (s *Site) Clone() *Site {
	return &Site{
		Organisations: maps.Clone(s.Organisations),
		Laboratories:  maps.Clone(s.Laboratories),
		Classes:       maps.Clone(s.Classes),
		Applications:  maps.Clone(s.Applications),
		Roles:         maps.Clone(s.Roles),
		Users:         maps.Clone(s.Users),
		Preferences:   maps.Clone(s.Preferences),
		Now:           s.Now,
	}
}
