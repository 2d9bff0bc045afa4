package session

import (
	"slices"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Reconcile brings sessions in line with a change to the site, and must run in
// that change's transaction. It ends those that may not go on, so that lifting
// a suspension revives nothing. The rest keep their rights, learn whether a
// login would now bring others, and take on the current preferences.
func Reconcile(tx *store.Tx, changes []site.Change) error {
	live, err := liveRows(tx, touchedBy(changes))
	if err != nil || len(live) == 0 {
		return err
	}
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return err
	}
	digests := rightsDigests{catalog: catalog, byRoles: map[string]string{}}
	for _, r := range live {
		member, _, err := site.FindMember(tx, r.User)
		if err != nil {
			return err
		}
		current, err := digests.of(member, r.Laboratory)
		if err != nil {
			return err
		}
		t, err := termsFor(tx, member, site.Laboratory{Code: r.Laboratory, Organisation: r.Organisation})
		if err != nil {
			return err
		}
		rightsChanged := current != r.RightsDigest
		if t == r.terms && r.RightsChanged == rightsChanged {
			continue
		}
		err = tx.Exec(`UPDATE sessions
			SET rights_changed = $1, can_change_laboratory = $2, idle_timeout = $3, lifetime = $4 WHERE id = $5`,
			rightsChanged, t.CanChangeLaboratory, t.IdleTimeout, t.Lifetime, r.ID)
		if err != nil {
			return err
		}
	}
	return nil
}

// touchedBy selects the sessions that changes may bear on.
func touchedBy(changes []site.Change) *store.Query {
	const fewChanges = 100
	q := unended()
	if len(changes) > fewChanges {
		return q
	}
	traceable := []string{classes.User, classes.Role, classes.Laboratory, classes.Organisation}
	keys := map[string][]string{}
	for _, change := range changes {
		if !slices.Contains(traceable, change.Class) {
			return q
		}
		keys[change.Class] = append(keys[change.Class], change.Key)
	}
	users := store.In(q, "s.user_code", keys[classes.User])
	laboratories := store.In(q, "s.laboratory", keys[classes.Laboratory])
	roles := store.In(q, "role", keys[classes.Role])
	q.And(users + " OR " + laboratories + " OR s.user_code IN (SELECT user_code FROM permissions WHERE " + roles + ")")
	return q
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
