package site

import (
	"crypto/rand"
	"maps"
	"slices"

	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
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
}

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
		maps.Clone(s.Organisations), maps.Clone(s.Laboratories), maps.Clone(s.Classes), maps.Clone(s.Applications),
		maps.Clone(s.Roles), maps.Clone(s.Users), maps.Clone(s.Preferences),
	}
}

func (o Organisation) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO organisations (code, name) VALUES ($1, $2)
		ON CONFLICT (code) DO UPDATE SET name = $2`, o.Code, o.Name)
}

const laboratoriesSetting = "laboratories_version"

// LaboratoriesVersion differs after any change to a laboratory.
func LaboratoriesVersion(tx *store.Tx) (string, error) { return tx.Setting(laboratoriesSetting) }

func (l Laboratory) save(tx *store.Tx) error {
	if err := tx.SetSetting(laboratoriesSetting, rand.Text()); err != nil {
		return err
	}
	return tx.Exec(`INSERT INTO laboratories (code, name, organisation, available_for_login) VALUES ($1, $2, $3, $4)
		ON CONFLICT (code) DO UPDATE SET name = $2, organisation = $3, available_for_login = $4`,
		l.Code, l.Name, l.Organisation, l.AvailableForLogin)
}

func (c Class) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO classes (code, name, split_level, methods, attributes) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (code) DO UPDATE SET name = $2, split_level = $3, methods = $4, attributes = $5`,
		c.Code, c.Name, c.SplitLevel, c.Methods, c.Attributes)
}

func (a Application) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO applications (code, name, description, group_name, kind, class, url) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (code) DO UPDATE SET name = $2, description = $3, group_name = $4, kind = $5, class = $6, url = $7`,
		a.Code, a.Name, a.Description, a.Group, a.Kind, a.Class, a.URL)
}

func (r Role) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO roles (code, name, suspended, applications, methods, attributes) VALUES ($1, $2, $3, $4, $5, $6)
		ON CONFLICT (code) DO UPDATE SET name = $2, suspended = $3, applications = $4, methods = $5, attributes = $6`,
		r.Code, r.Name, r.Suspended, r.Applications, r.Methods, r.Attributes)
}

func (u User) save(tx *store.Tx) error {
	err := tx.Exec(`INSERT INTO users (code, name, upn, default_laboratory, suspended, upn_key, name_key) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (code) DO UPDATE SET name = $2, upn = $3, default_laboratory = $4, suspended = $5, upn_key = $6, name_key = $7`,
		u.Code, u.Name, u.UPN, u.DefaultLaboratory, u.Suspended, upnKey(u.UPN), plaintext.Fold(u.Name))
	if err != nil {
		return err
	}
	if err := tx.Exec(`DELETE FROM permissions WHERE user_code = $1`, u.Code); err != nil {
		return err
	}
	for _, p := range u.Permissions {
		err := tx.Exec(`INSERT INTO permissions (user_code, laboratory, role, suspended) VALUES ($1, $2, $3, $4)`,
			u.Code, p.Laboratory, p.Role, p.Suspended)
		if err != nil {
			return err
		}
	}
	return nil
}

func (p Preference) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO preferences (scope, owner, name, value, locked) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (scope, owner, name) DO UPDATE SET value = $4, locked = $5`,
		p.Scope, p.Owner, p.Name, p.Value, p.Locked)
}

func (a Application) remove(tx *store.Tx) error {
	return tx.Exec(`DELETE FROM applications WHERE code = $1`, a.Code)
}

func (r Role) remove(tx *store.Tx) error { return tx.Exec(`DELETE FROM roles WHERE code = $1`, r.Code) }

func (p Preference) remove(tx *store.Tx) error {
	return tx.Exec(`DELETE FROM preferences WHERE scope = $1 AND owner = $2 AND name = $3`, p.Scope, p.Owner, p.Name)
}
