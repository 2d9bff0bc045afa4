package site

import (
	"slices"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/store"
)

// Seat is a user in a laboratory. It settles which preferences bear on them.
type Seat struct{ User, Laboratory, Organisation string }

// Preferences reads the values that bear on the seat.
func (s Seat) Preferences(tx *store.Tx) (Preferences, error) {
	var set PreferenceSet
	err := tx.Select(set.Query([]Seat{s}))
	return set.For(s), err
}

// Preferences reads the values that bear on the member in a laboratory.
func (m Member) Preferences(tx *store.Tx, laboratory Laboratory) (Preferences, error) {
	return Seat{User: m.Code, Laboratory: laboratory.Code, Organisation: laboratory.Organisation}.Preferences(tx)
}

// PreferenceSet is the values that bear on many seats, read by one query.
type PreferenceSet struct {
	byHolder map[holder][]Preference
}

// holder is whom a value is for. A role's value is held once through each live permission for that role.
type holder struct {
	scope PreferenceScope
	// code is the value's owner, or for a role's value the permission's user.
	code       string
	laboratory string
}

// heldPreference is a value, with its holder.
type heldPreference struct {
	Preference
	Holder     string `db:"holder"`
	Laboratory string `db:"laboratory"`
}

// Query gives the query that fills the set.
func (set *PreferenceSet) Query(seats []Seat) store.Select {
	var users, laboratories, organisations []string
	for _, seat := range seats {
		users = append(users, seat.User)
		laboratories = append(laboratories, seat.Laboratory)
		organisations = append(organisations, seat.Organisation)
	}
	set.byHolder = map[holder][]Preference{}
	keep := func(row heldPreference) {
		key := holder{scope: row.Scope, code: row.Holder, laboratory: row.Laboratory}
		set.byHolder[key] = append(set.byHolder[key], row.Preference)
	}
	const owned = `SELECT v.*, v.owner AS holder, '' AS laboratory FROM preferences v WHERE v.scope = `
	return store.ForEach(keep, owned+`'instance'
		UNION ALL `+owned+`'organisation' AND v.owner = ANY($1)
		UNION ALL `+owned+`'laboratory' AND v.owner = ANY($2)
		UNION ALL `+owned+`'user' AND v.owner = ANY($3)
		UNION ALL SELECT v.*, p.user_code, p.laboratory FROM permissions p
			JOIN preferences v ON v.scope = 'role' AND v.owner = p.role
			JOIN roles r ON r.code = p.role JOIN users u ON u.code = p.user_code
			WHERE p.user_code = ANY($3) AND NOT p.suspended AND NOT r.suspended AND NOT u.suspended`,
		organisations, laboratories, users)
}

// For gives the values that bear on one of the seats that the set was read for.
func (set *PreferenceSet) For(seat Seat) Preferences {
	values := slices.Concat(
		set.byHolder[holder{scope: InstanceScope}],
		set.byHolder[holder{scope: OrganisationScope, code: seat.Organisation}],
		set.byHolder[holder{scope: LaboratoryScope, code: seat.Laboratory}],
		set.byHolder[holder{scope: UserScope, code: seat.User}],
		set.byHolder[holder{scope: RoleScope, code: seat.User, laboratory: seat.Laboratory}])
	for _, everywhere := range set.byHolder[holder{scope: RoleScope, code: seat.User, laboratory: access.Wildcard}] {
		if !slices.Contains(values, everywhere) {
			values = append(values, everywhere)
		}
	}
	return values
}
