package site

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/store"
)

// Step is the changes that were made to a site at one moment.
type Step struct {
	At time.Time
	// Users names those who were changed, and Other is set if anything else was.
	Users []string
	Other bool

	entries []audit.Stored
}

// NoUser is a code that no one can have.
const NoUser = "-"

// Replay gives the site as the audit trail has it at a moment: whatever decides rights, with one user or
// with "" all. It shows beforeEach the site as it stood just before each step.
func Replay(tx *store.Tx, moment time.Time, user string, beforeEach func(*Site, Step)) (*Site, error) {
	s := &Site{
		Laboratories: map[string]Laboratory{},
		Classes:      map[string]Class{},
		Applications: map[string]Application{},
		Roles:        map[string]Role{},
		Users:        map[string]User{},
		Preferences:  map[string]Preference{},
	}
	subjects := []string{
		classes.Laboratory + " ", OwnClass + " ", classes.Application + " ", classes.Role + " ",
		classes.User + " " + user, classes.Preference + " " + timeZoneKey,
	}
	var step Step
	for entry, err := range audit.SiteChangesUntil(tx, moment, subjects) {
		if err != nil {
			return nil, err
		}
		if at := store.Time(entry.At); !at.Equal(step.At) {
			if err := s.take(step, beforeEach); err != nil {
				return nil, err
			}
			step = Step{At: at}
		}
		step.entries = append(step.entries, entry)
		if code, isUser := strings.CutPrefix(entry.Subject, classes.User+" "); isUser {
			step.Users = append(step.Users, code)
		} else {
			step.Other = true
		}
	}
	err := s.take(step, beforeEach)
	s.Now = moment
	return s, err
}

func (s *Site) take(step Step, beforeEach func(*Site, Step)) error {
	if len(step.entries) == 0 {
		return nil
	}
	s.Now = step.At.Add(-time.Millisecond)
	beforeEach(s, step)
	for _, entry := range step.entries {
		if err := s.apply(entry); err != nil {
			return fmt.Errorf("audit entry %d is damaged; run `labgate audit verify`: %w", entry.Sequence, err)
		}
	}
	return nil
}

func (s *Site) apply(entry audit.Stored) error {
	class, key, _ := strings.Cut(entry.Subject, " ")
	switch class {
	case classes.Laboratory:
		return replace(s.Laboratories, key, entry.New)
	case OwnClass:
		return replace(s.Classes, key, entry.New)
	case classes.Application:
		return replace(s.Applications, key, entry.New)
	case classes.Role:
		return replace(s.Roles, key, entry.New)
	case classes.User:
		return replace(s.Users, key, entry.New)
	default:
		return replace(s.Preferences, key, entry.New)
	}
}

// replace takes no value for a removal.
func replace[E entry](entries map[string]E, key, audited string) error {
	if audited == "" {
		delete(entries, key)
		return nil
	}
	var e E
	err := json.Unmarshal([]byte(audited), &e)
	entries[key] = e
	return err
}
