package session

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Rights is what a login was given. It is stored as JSON with the session, and
// is never changed.
type Rights struct {
	access.Rights
	// Roles holds what each role gave by itself, in order of code.
	Roles []RoleRights `json:"roles"`
	// SiteWide is what the permissions for every laboratory give over the classes
	// of administration.
	SiteWide access.Rights `json:"site_wide"`
}

// RoleRights is what one role gives by itself.
type RoleRights struct {
	Code string `json:"code"`
	access.Rights
}

// SiteWide gives what a user's permissions for every laboratory now allow over
// the classes of administration.
func SiteWide(member site.Member) access.Rights {
	return classes.Administration.Overlay(member.LiveRoles(access.Wildcard)...)
}

// encodedRights is Rights in its stored form.
type encodedRights struct{ digest, document string }

func encodeRights(catalog *site.Catalog, member site.Member, laboratory string) (encodedRights, error) {
	roles := member.LiveRoles(laboratory)
	rights := Rights{Rights: catalog.Overlay(roles...), SiteWide: SiteWide(member)}
	for _, role := range roles {
		rights.Roles = append(rights.Roles, RoleRights{role.Code, catalog.Overlay(role)})
	}
	document, err := json.Marshal(rights)
	return encodedRights{secret.Digest(string(document)), string(document)}, err
}

func (r encodedRights) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO session_rights (digest, document) VALUES ($1, $2)
		ON CONFLICT (digest) DO NOTHING`, r.digest, r.document)
}

func (s *Service) loadRights(tx *store.Tx, key string) (*Rights, error) {
	if rights, cached := s.rights.Get(key); cached {
		return rights, nil
	}
	document, _, err := store.One[string](tx, `SELECT document FROM session_rights WHERE digest = $1`, key)
	if err != nil {
		return nil, err
	}
	if secret.Digest(document) != key {
		return nil, fmt.Errorf("the stored rights %s are damaged", key)
	}
	rights := new(Rights)
	if err := json.Unmarshal([]byte(document), rights); err != nil {
		return nil, fmt.Errorf("reading the stored rights %s: %w", key, err)
	}
	s.rights.Add(key, rights)
	return rights, nil
}

// RightsOf gives the rights that a Summary names.
func (s *Service) RightsOf(ctx context.Context, digest string) (*Rights, error) {
	if rights, cached := s.rights.Get(digest); cached {
		return rights, nil
	}
	return store.Result(ctx, s.db.Read, func(tx *store.Tx) (*Rights, error) { return s.loadRights(tx, digest) })
}
