package site

import (
	"slices"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/store"
)

// Seat is a user in a laboratory. It settles which preferences bear on them.
type Seat struct{ User, Laboratory, Organisation string }

// Preferences reads the values that bear on the seat today.
func (s Seat) Preferences(tx *store.Tx) (Preferences, error) {
	today, err := Today(tx)
	if err != nil {
		return nil, err
	}
	var set PreferenceSet
	err = tx.Select(set.Query([]Seat{s}))
	return set.For(s, today), err
}

// Preferences reads the values that bear on the member in a laboratory.
func (m Member) Preferences(tx *store.Tx, laboratory Laboratory) (Preferences, error) {
	return Seat{User: m.Code, Laboratory: laboratory.Code, Organisation: laboratory.Organisation}.Preferences(tx)
}

// PreferenceSet is the values that bear on many seats, read by one query.
type PreferenceSet struct {
	byHolder map[holder][]heldPreference
}

// holder is whom a value is for. A role's value is held once through each permission for that role.
type holder struct {
	scope PreferenceScope
	// code is the value's owner, or for a role's value the permission's user.
	code       string
	laboratory string
}

// heldPreference is a value, with its holder.
type heldPreference struct {
	Preference
	// Period is that of the permission through which a role's value is held.
	Period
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
	set.byHolder = map[holder][]heldPreference{}
	keep := func(row heldPreference) {
		key := holder{scope: row.Scope, code: row.Holder, laboratory: row.Laboratory}
		set.byHolder[key] = append(set.byHolder[key], row)
	}
	const owned = `SELECT v.*, v.owner AS holder, '' AS laboratory, '' AS valid_from, '' AS valid_until
		FROM preferences v WHERE v.scope = `
	return store.ForEach(keep, owned+`'instance'
		UNION ALL `+owned+`'organisation' AND v.owner = ANY($1)
		UNION ALL `+owned+`'laboratory' AND v.owner = ANY($2)
		UNION ALL `+owned+`'user' AND v.owner = ANY($3)
		UNION ALL SELECT v.*, p.user_code, p.laboratory, p.valid_from, p.valid_until FROM permissions p
			JOIN preferences v ON v.scope = 'role' AND v.owner = p.role
			JOIN roles r ON r.code = p.role JOIN users u ON u.code = p.user_code
			WHERE p.user_code = ANY($3) AND NOT p.suspended AND NOT r.suspended AND NOT u.suspended`,
		organisations, laboratories, users)
}

// For gives the values that bear, on a day, on one of the seats that the set was read for.
func (set *PreferenceSet) For(seat Seat, day Date) (values Preferences) {
	for _, h := range []holder{
		{scope: InstanceScope},
		{scope: OrganisationScope, code: seat.Organisation},
		{scope: LaboratoryScope, code: seat.Laboratory},
		{scope: UserScope, code: seat.User},
		{scope: RoleScope, code: seat.User, laboratory: seat.Laboratory},
		{scope: RoleScope, code: seat.User, laboratory: access.Wildcard},
	} {
		for _, held := range set.byHolder[h] {
			if held.Includes(day) && !slices.Contains(values, held.Preference) {
				values = append(values, held.Preference)
			}
		}
	}
	return values
}
