package site

import (
	"cmp"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/store"
)

// UserSearch asks for a page of users. Each word must be in one of Columns.
type UserSearch struct {
	Words, Columns []string
	// Sort is a column.
	Sort          string
	Descending    bool
	Offset, Limit int
}

// SearchUsers finds users among those that meet a query, which it adds to. Columns are named as a
// User's JSON names them, and words are folded.
func SearchUsers(tx *store.Tx, search UserSearch, q *store.Query) ([]User, error) {
	keys := map[string]string{
		"code":               "code",
		"name":               "name_key",
		"upn":                "upn_key",
		"default_laboratory": "default_laboratory",
		"suspended":          "suspended",
	}
	for _, word := range search.Words {
		anywhere := []string{"FALSE"}
		for _, column := range search.Columns {
			switch column {
			case "name", "upn":
				anywhere = append(anywhere, q.Holds(keys[column], word))
			case "code", "default_laboratory":
				anywhere = append(anywhere, q.Holds(keys[column], Code(word)))
			}
		}
		q.And(strings.Join(anywhere, " OR "))
	}
	order := cmp.Or(keys[search.Sort], "code")
	if search.Descending {
		order += " DESC"
	}
	query := selectUsers + q.Where() + "ORDER BY " + order + ", code"
	query += " LIMIT " + q.Arg(search.Limit)
	query += " OFFSET " + q.Arg(search.Offset)
	users, err := store.All[User](tx, query, q.Args...)
	if err != nil {
		return nil, err
	}
	for i, user := range users {
		if users[i].Permissions, err = permissionsOf(tx, user.Code); err != nil {
			return nil, err
		}
	}
	return users, nil
}

// NameUsers lists the users that meet a query, by code.
func NameUsers(tx *store.Tx, q *store.Query) ([]client.Named, error) {
	users, err := store.All[User](tx, `SELECT code, name FROM users`+q.Where()+`ORDER BY code`, q.Args...)
	names := make([]client.Named, len(users))
	for i, user := range users {
		names[i] = client.Named{Code: user.Code, Name: user.Name}
	}
	return names, err
}

// OnlyLiveUsers keeps a query of users to those who are not suspended.
func OnlyLiveUsers(_ *store.Tx, q *store.Query) error {
	q.And("NOT suspended")
	return nil
}
