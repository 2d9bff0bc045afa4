package admin

import (
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// AdministratorsAreShutOut reports whether the site has users who can change users and roles
// site-wide, of whom none can log in. It checks no right.
func AdministratorsAreShutOut(tx *store.Tx) (bool, error) {
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return false, err
	}
	// Of administratorSteps, the first is having the rights, and the second being able to log in.
	steps, err := bestAdministrator(tx, catalog)
	return steps == 1, err
}
