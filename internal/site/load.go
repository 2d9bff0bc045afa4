package site

import (
	"database/sql"
	"iter"
	"maps"
	"strings"

	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
)

const selectUsers = `SELECT code, name, upn, default_laboratory, suspended, valid_from, valid_until FROM users `

// Load reads the whole site.
func Load(tx *store.Tx) (*Site, error) {
	s, err := loadWithoutUsers(tx, "")
	if err != nil {
		return nil, err
	}
	users, err := usersWhere(tx, &store.Query{})
	s.Users = byKey(users)
	return s, err
}

// Part names the users that a change can bear on.
type Part struct {
	// Users and UPNs are as typed.
	Users, UPNs []string
	// Role, if set, adds all who hold it.
	Role string
}

// PartFor names the users that Merge needs to judge a file.
func PartFor(file File) (part Part) {
	for _, user := range file.Users {
		part.Users = append(part.Users, user.Code)
		if user.UPN != nil {
			part.UPNs = append(part.UPNs, *user.UPN)
		}
	}
	for _, preference := range file.Preferences {
		if preference.User != nil {
			part.Users = append(part.Users, *preference.User)
		}
	}
	return part
}

// LoadPart reads the site with only some users and their preferences, so that
// a small change to a large site stays quick.
func LoadPart(tx *store.Tx, part Part) (*Site, error) {
	const fewUsers = 100
	if len(part.Users) > fewUsers {
		return Load(tx)
	}
	s, err := loadWithoutUsers(tx, "WHERE scope <> 'user'")
	if err != nil {
		return nil, err
	}
	var q store.Query
	wanted := []string{`code IN (SELECT user_code FROM permissions WHERE role = ` + q.Arg(part.Role) + `)`}
	for _, typed := range part.Users {
		code := LookupCode(typed)
		wanted = append(wanted, "code = "+q.Arg(code))
		own, err := store.All[Preference](tx, `SELECT * FROM preferences WHERE scope = 'user' AND owner = $1`, code)
		if err != nil {
			return nil, err
		}
		maps.Copy(s.Preferences, byKey(own))
	}
	for _, upn := range part.UPNs {
		if key := upnKey(plaintext.Line(upn)); key != "" {
			wanted = append(wanted, "upn_key = "+q.Arg(key))
		}
	}
	q.And(strings.Join(wanted, " OR "))
	users, err := usersWhere(tx, &q)
	s.Users = byKey(users)
	return s, err
}

func loadWithoutUsers(tx *store.Tx, whichPreferences string) (s *Site, err error) {
	s = &Site{Now: tx.Now()}
	if s.Organisations, err = loadAll[Organisation](tx, "organisations"); err != nil {
		return nil, err
	}
	if s.Laboratories, err = loadAll[Laboratory](tx, "laboratories"); err != nil {
		return nil, err
	}
	if s.Classes, err = loadAll[Class](tx, "classes"); err != nil {
		return nil, err
	}
	if s.Applications, err = loadAll[Application](tx, "applications"); err != nil {
		return nil, err
	}
	if s.Roles, err = loadAll[Role](tx, "roles"); err != nil {
		return nil, err
	}
	if s.Preferences, err = loadAll[Preference](tx, "preferences "+whichPreferences); err != nil {
		return nil, err
	}
	return s, nil
}

func loadAll[E entry](tx *store.Tx, table string) (map[string]E, error) {
	entries, err := store.All[E](tx, "SELECT * FROM "+table)
	return byKey(entries), err
}

// usersWhere reads users with their permissions, by code.
func usersWhere(tx *store.Tx, q *store.Query) ([]User, error) {
	return usersIn(tx, selectUsers+q.Where(), q.Args...)
}

func usersIn(tx *store.Tx, selection string, args ...any) (users []User, err error) {
	type joinedRow struct {
		User
		Role                sql.NullString `db:"role"`
		Laboratory          sql.NullString `db:"laboratory"`
		PermissionSuspended sql.NullBool   `db:"permission_suspended"`
		PermissionFrom      sql.NullString `db:"permission_from"`
		PermissionUntil     sql.NullString `db:"permission_until"`
	}
	query := `SELECT u.*, p.role, p.laboratory, p.suspended AS permission_suspended,
			p.valid_from AS permission_from, p.valid_until AS permission_until
		FROM (` + selection + `) u LEFT JOIN permissions p ON p.user_code = u.code ORDER BY u.code`
	for row, err := range store.Each[joinedRow](tx, query, args...) {
		if err != nil {
			return nil, err
		}
		if len(users) == 0 || users[len(users)-1].Code != row.Code {
			users = append(users, row.User)
		}
		if row.Role.Valid {
			user := &users[len(users)-1]
			user.Permissions = append(user.Permissions, Permission{
				Role:       row.Role.String,
				Laboratory: row.Laboratory.String,
				Suspended:  row.PermissionSuspended.Bool,
				Period: Period{
					ValidFrom:  Date(row.PermissionFrom.String),
					ValidUntil: Date(row.PermissionUntil.String),
				},
			})
		}
	}
	for _, user := range users {
		sortPermissions(user.Permissions)
	}
	return users, nil
}

// EachUser streams users by code, a batch at a time. If laboratories are given,
// it keeps to those with a permission in one of them.
func EachUser(tx *store.Tx, laboratories ...string) iter.Seq2[User, error] {
	return func(yield func(User, error) bool) {
		after := ""
		for {
			var q store.Query
			q.And("code > " + q.Arg(after))
			if len(laboratories) > 0 {
				inOne := store.In(&q, "laboratory", laboratories)
				q.And(`EXISTS (SELECT 1 FROM permissions WHERE user_code = code AND ` + inOne + `)`)
			}
			users, err := usersIn(tx, selectUsers+q.Where()+`ORDER BY code LIMIT 1000`, q.Args...)
			if err != nil {
				yield(User{}, err)
				return
			}
			if len(users) == 0 {
				return
			}
			for _, user := range users {
				after = user.Code
				if !yield(user, nil) {
					return
				}
			}
		}
	}
}
