package admin

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// A site needs a user who can change users and roles site-wide. These are the
// steps to being one in practice, each of which builds on those before it.
var administratorSteps = []string{
	"who can change users and roles site-wide",
	"who can both log in, for a minute or more, and change users and roles site-wide",
	"whose attribute rights let them change permissions and roles site-wide",
	"who can open Roles to change roles site-wide",
	"who can change users and roles site-wide with no last day",
}

func errLastAdministrator(stepsLeft int) error {
	return fault.New(client.CodeLastAdministrator,
		"That would leave no user "+administratorSteps[stepsLeft]+", so nothing was changed. "+
			"Make someone else such an administrator first.")
}

// commitKeepingAnAdministrator refuses a plan that leaves the site worse placed to be run. The
// caller must then roll back.
func commitKeepingAnAdministrator(tx *store.Tx, catalog *site.Catalog, by audit.Actor, p sitechange.Plan) error {
	before, err := bestAdministrator(tx, catalog)
	if err != nil {
		return err
	}
	if err := p.Commit(tx, by); err != nil {
		return err
	}
	after, err := bestAdministrator(tx, catalog)
	if err != nil {
		return err
	}
	if after < before {
		return errLastAdministrator(after)
	}
	return nil
}

// bestAdministrator gives how many of administratorSteps the best-placed user has.
func bestAdministrator(tx *store.Tx, catalog *site.Catalog) (best int, err error) {
	roles, err := site.RolesHeldEverywhere(tx)
	if err != nil {
		return 0, err
	}
	for _, role := range roles {
		rights := catalog.Overlay(role.ForAccess())
		if !inLaboratory(classes.User, classes.Update).metBy(rights) {
			continue
		}
		holders, err := site.HoldersEverywhere(tx, role.Code)
		if err != nil {
			return 0, err
		}
		for _, code := range holders {
			steps, err := administratorStepsOf(tx, catalog, code)
			if err != nil {
				return 0, err
			}
			best = max(best, steps)
			if best == len(administratorSteps) {
				return best, nil
			}
		}
	}
	return best, nil
}

func administratorStepsOf(tx *store.Tx, catalog *site.Catalog, user string) (int, error) {
	member, _, err := site.FindMember(tx, user)
	if err != nil {
		return 0, err
	}
	canLogIn, err := login.IsPossible(tx, member)
	if err != nil {
		return 0, err
	}
	steps := stepsToday(catalog, member, canLogIn)
	if steps < len(administratorSteps)-1 {
		return steps, nil
	}
	for _, day := range member.ChangeDays() {
		if stepsToday(catalog, member.On(day), canLogIn) < steps {
			return steps, nil
		}
	}
	return len(administratorSteps), nil
}

// stepsToday counts all of administratorSteps but the last.
func stepsToday(catalog *site.Catalog, member site.Member, canLogIn bool) int {
	rights := catalog.Overlay(member.LiveRoles(access.Wildcard)...)
	has := func(class, method string, attributes ...string) bool {
		return inLaboratory(class, method, attributes...).metBy(rights)
	}
	hasMethods := has(classes.User, classes.Update) && has(classes.Role, classes.Update)
	hasAttributes := has(classes.User, classes.Update, permissions) && has(classes.Role, classes.Update, roleLists...)
	opensRoles := has(classes.Role, classes.Read, classes.Code) && rights.CanLaunch("ROLES")
	// These are in the order of administratorSteps.
	for step, reached := range []bool{hasMethods, canLogIn, hasAttributes, opensRoles} {
		if !reached {
			return step
		}
	}
	return len(administratorSteps) - 1
}
