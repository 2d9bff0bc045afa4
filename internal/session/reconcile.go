package session

import (
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Reconcile brings sessions in line with a change to the site, and must run in
// that change's transaction, with the turn. It ends those that may not go on, so that
// lifting a suspension revives nothing. The rest keep their rights, learn whether a
// login would now bring others, and take on the current preferences.
func Reconcile(tx *store.Tx, changes []site.Change) error {
	touched, err := touchedBy(tx, changes)
	if err != nil {
		return err
	}
	live, err := endOverdue(tx, touched)
	if err != nil || len(live) == 0 {
		return err
	}
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return err
	}
	seats := make([]site.Seat, len(live))
	users := make([]string, len(live))
	for i, r := range live {
		seats[i] = r.seat()
		users[i] = r.User
	}
	members, err := site.FindMembers(tx, users)
	if err != nil {
		return err
	}
	var preferences site.PreferenceSet
	if err := tx.Select(preferences.Query(seats)); err != nil {
		return err
	}
	digests := rightsDigests{catalog: catalog, byRoles: map[string]string{}}
	for _, r := range live {
		current, err := digests.of(members[r.User], r.Laboratory)
		if err != nil {
			return err
		}
		if err := r.update(tx, termsOf(preferences.For(r.seat())), current != r.RightsDigest); err != nil {
			return err
		}
	}
	return nil
}

func (r row) update(tx *store.Tx, t terms, rightsChanged bool) error {
	if t == r.terms && r.RightsChanged == rightsChanged {
		return nil
	}
	return tx.Exec(`UPDATE sessions
		SET rights_changed = $1, can_change_laboratory = $2, idle_timeout = $3, lifetime = $4 WHERE id = $5`,
		rightsChanged, t.CanChangeLaboratory, t.IdleTimeout, t.Lifetime, r.ID)
}

// touchedBy reads the sessions that changes may bear on.
func touchedBy(tx *store.Tx, changes []site.Change) ([]row, error) {
	const unendedRows = selectRows + `WHERE s.ended_at = 0`
	keys := map[string][]string{}
	for _, change := range changes {
		switch change.Class {
		case classes.User, classes.Role, classes.Laboratory, classes.Organisation:
			// What is new can bear on a session only through a user who has changed.
			if !change.Created {
				keys[change.Class] = append(keys[change.Class], change.Key)
			}
		default:
			return store.All[row](tx, unendedRows)
		}
	}
	return store.All[row](tx, unendedRows+` AND s.id IN (
		SELECT id FROM sessions WHERE user_code = ANY($1)
		UNION SELECT id FROM sessions WHERE laboratory = ANY($2) AND ended_at = 0
		UNION SELECT id FROM sessions WHERE user_code IN (SELECT user_code FROM permissions WHERE role = ANY($3)))`,
		keys[classes.User], keys[classes.Laboratory], keys[classes.Role])
}

// rightsDigests works out the rights of each set of roles only once.
type rightsDigests struct {
	catalog *site.Catalog
	byRoles map[string]string
}

func (d rightsDigests) of(member site.Member, laboratory string) (string, error) {
	key := site.RolesKey(member.LiveRoles(laboratory)) + "/" + site.RolesKey(member.LiveRoles(access.Wildcard))
	if _, known := d.byRoles[key]; !known {
		rights, err := encodeRights(d.catalog, member, laboratory)
		if err != nil {
			return "", err
		}
		d.byRoles[key] = rights.digest
	}
	return d.byRoles[key], nil
}
