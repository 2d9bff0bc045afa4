package admin

import (
	"time"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Review is the users that a session may review, as far as it may see them.
type Review struct {
	adm *Administrator
	// Laboratory is the one that the review is held to, or "" for the whole site.
	Laboratory string
	// KnowsSuspendedRoles is false if the session may not see which roles are
	// suspended. None then appears to be.
	KnowsSuspendedRoles bool
	// ShowsLastDays is false if the session may not see the last days of users.
	ShowsLastDays bool
}

// Reviewed is a user under review.
type Reviewed struct {
	site.Member
	// LastLogin is to the review's laboratory, if it has one. It is zero for none.
	LastLogin time.Time
}

// Review refuses a session that lacks USER.Search, USER.Read or AUDIT.Search. It
// covers the site only if all three are held site-wide. It needs a read transaction.
func (adm *Administrator) Review() (Review, error) {
	requirements := []requirement{
		inLaboratory(classes.User, classes.Search, classes.Code, permissions, suspended),
		inLaboratory(classes.User, classes.Read),
		inLaboratory(classes.Audit, classes.Search),
	}
	if err := adm.require(requirements...); err != nil {
		return Review{}, err
	}
	review := Review{adm: adm, KnowsSuspendedRoles: adm.shows(classes.Role, suspended)}
	review.ShowsLastDays = adm.shows(classes.User, validUntil)
	for _, req := range requirements {
		req.siteWide = true
		if !adm.can(req) {
			review.Laboratory = adm.session.Laboratory.Code
		}
	}
	return review, nil
}

// EachUser passes on the users by code, until take wants no more.
func (r Review) EachUser(take func(Reviewed) (more bool)) error {
	adm := r.adm
	var roles map[string]site.Role
	if r.KnowsSuspendedRoles {
		var err error
		if roles, err = site.Roles(adm.tx); err != nil {
			return err
		}
	}
	today, err := site.Today(adm.tx)
	if err != nil {
		return err
	}
	var laboratories []string
	if r.Laboratory != "" {
		laboratories = []string{r.Laboratory, access.Wildcard}
	}
	for user, err := range site.EachUser(adm.tx, laboratories...) {
		if err != nil {
			return err
		}
		lastLogin, err := r.lastLogin(user.Code)
		if err != nil {
			return err
		}
		member := site.Member{User: r.visible(user), Roles: roles, Today: today}
		if !take(Reviewed{Member: member, LastLogin: lastLogin}) {
			break
		}
	}
	return nil
}

func (r Review) visible(user site.User) site.User {
	shown := site.User{Code: user.Code, Suspended: user.Suspended, Period: user.Period, Permissions: user.Permissions}
	if r.Laboratory != "" {
		shown.Permissions = r.adm.heldHere(user.Permissions)
	}
	if r.adm.shows(classes.User, classes.Name) {
		shown.Name = user.Name
	}
	return shown
}

func (r Review) lastLogin(user string) (time.Time, error) {
	if r.Laboratory != "" {
		return audit.LastEntered(r.adm.tx, user, r.Laboratory)
	}
	last, found, err := audit.LastLogin(r.adm.tx, user)
	if !found {
		return time.Time{}, err
	}
	return store.Time(last.At), nil
}
