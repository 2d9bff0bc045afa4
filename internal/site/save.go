package site

import (
	"strings"

	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
)

func (o Organisation) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO organisations (code, name) VALUES ($1, $2)
		ON CONFLICT (code) DO UPDATE SET name = $2`, o.Code, o.Name)
}

func (l Laboratory) save(tx *store.Tx) error {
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
	return tx.Exec(`INSERT INTO applications (code, name, description, group_name, kind, class, url)
		VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (code) DO UPDATE SET name = $2, description = $3, group_name = $4, kind = $5, class = $6, url = $7`,
		a.Code, a.Name, a.Description, a.Group, a.Kind, a.Class, a.URL)
}

func (r Role) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO roles (code, name, suspended, applications, methods, attributes)
		VALUES ($1, $2, $3, $4, $5, $6)
		ON CONFLICT (code) DO UPDATE SET name = $2, suspended = $3, applications = $4, methods = $5, attributes = $6`,
		r.Code, r.Name, r.Suspended, r.Applications, r.Methods, r.Attributes)
}

var (
	storedUserColumns = strings.Fields(
		"code name upn default_laboratory suspended upn_key name_key valid_from valid_until",
	)
	permissionColumns = strings.Fields("user_code laboratory role suspended valid_from valid_until")
)

func (u User) columns() []any {
	return []any{
		u.Code, u.Name, u.UPN, u.DefaultLaboratory, u.Suspended, upnKey(u.UPN), plaintext.Fold(u.Name),
		u.ValidFrom, u.ValidUntil,
	}
}

func (p Permission) columns(user string) []any {
	return []any{user, p.Laboratory, p.Role, p.Suspended, p.ValidFrom, p.ValidUntil}
}

func addUsers(tx *store.Tx, users []*User) error {
	if len(users) == 0 {
		return nil
	}
	err := tx.Load("users", storedUserColumns, func(yield func([]any) bool) {
		for _, u := range users {
			if !yield(u.columns()) {
				return
			}
		}
	})
	if err != nil {
		return err
	}
	return tx.Load("permissions", permissionColumns, func(yield func([]any) bool) {
		for _, u := range users {
			for _, p := range u.Permissions {
				if !yield(p.columns(u.Code)) {
					return
				}
			}
		}
	})
}

// save changes a user who exists.
func (u User) save(tx *store.Tx) error {
	err := tx.Exec(`UPDATE users
		SET name = $2, upn = $3, default_laboratory = $4, suspended = $5, upn_key = $6, name_key = $7,
			valid_from = $8, valid_until = $9 WHERE code = $1`,
		u.columns()...)
	if err != nil {
		return err
	}
	if err := tx.Exec(`DELETE FROM permissions WHERE user_code = $1`, u.Code); err != nil {
		return err
	}
	for _, p := range u.Permissions {
		err := tx.Exec(`INSERT INTO permissions (user_code, laboratory, role, suspended, valid_from, valid_until)
			VALUES ($1, $2, $3, $4, $5, $6)`, p.columns(u.Code)...)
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
