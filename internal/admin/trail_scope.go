package admin

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// covers reports whether an entry that is about no record belongs to the session's
// part of the trail. That goes by what the entry is about, wherever its author was.
func (t trailView) covers(class string, stored audit.Stored) (bool, error) {
	madeHere := stored.Laboratory == t.laboratory
	switch {
	case t.laboratory == "":
		return true, nil
	case class == classes.Session && stored.Event == audit.Deleted:
		return strings.HasSuffix(stored.Reason, " in "+t.laboratory), nil
	case stored.Record != "":
		return t.coversSiteChange(class, stored), nil
	case madeHere:
		return true, nil
	case class == classes.User:
		return t.wasMember(strings.TrimPrefix(stored.Subject, classes.User+" "), stored)
	case stored.Laboratory == "" && stored.User != "":
		return t.wasMember(stored.User, stored)
	default:
		return false, nil
	}
}

func (t trailView) coversSiteChange(class string, stored audit.Stored) bool {
	madeHere := stored.Laboratory == t.laboratory
	switch class {
	case classes.Preference:
		isFor := func(owner string) bool { return strings.HasSuffix(stored.Subject, " "+owner) }
		shared := isFor("instance") ||
			isFor("laboratory "+t.laboratory) ||
			isFor("organisation "+t.session.Organisation.Code)
		authorsOwn := madeHere && isFor("user "+stored.User)
		return shared || authorsOwn
	case classes.User:
		before := auditedPermissions(stored.Old)
		after := auditedPermissions(stored.New)
		beforeHere := t.heldHere(before)
		afterHere := t.heldHere(after)
		onlyElsewhere := !slices.Equal(before, after) && slices.Equal(beforeHere, afterHere)
		return len(beforeHere)+len(afterHere) > 0 && !onlyElsewhere
	case classes.Laboratory:
		return stored.Subject == classes.Laboratory+" "+t.laboratory
	default:
		return madeHere
	}
}

// membership is the days on which a user was the laboratory's, from an entry of the trail on.
type membership struct {
	since int64
	held  []site.Permission
}

// wasMember reports whether, at an entry, a user held a permission here that was neither suspended nor
// outside its days. Going by today's would let a grant open a stranger's past.
func (t trailView) wasMember(user string, at audit.Stored) (bool, error) {
	if _, known := t.memberships[user]; !known {
		changes, err := audit.OfRecord(t.tx, classes.User+" "+user, maxRevisions)
		if err != nil {
			return false, err
		}
		newestFirst := make([]membership, len(changes))
		for i, change := range changes {
			held := t.heldHere(auditedPermissions(change.New))
			newestFirst[i] = membership{since: change.Sequence, held: held}
		}
		t.memberships[user] = newestFirst
	}
	calendar, err := site.LoadCalendar(t.tx)
	if err != nil {
		return false, err
	}
	day := calendar.DateOf(store.Time(at.At))
	counts := func(p site.Permission) bool { return !p.Suspended && p.Includes(day) }
	for _, m := range t.memberships[user] {
		if m.since < at.Sequence {
			return slices.ContainsFunc(m.held, counts), nil
		}
	}
	return false, nil
}

// auditedPermissions reads a user in an audit entry. One that cannot be read holds none.
func auditedPermissions(audited string) []site.Permission {
	var user site.User
	_ = json.Unmarshal([]byte(audited), &user)
	return user.Permissions
}
