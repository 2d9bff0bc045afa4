package doctor

import (
	"maps"
	"slices"

	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/site/advice"
	"github.com/labgate/labgate/internal/store"
)

// roles warns of each role that cannot work, unless it is suspended.
func (c *checker) roles(tx *store.Tx) error {
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return err
	}
	roles, err := site.Roles(tx)
	if err != nil {
		return err
	}
	sound := true
	for _, code := range slices.Sorted(maps.Keys(roles)) {
		if roles[code].Suspended {
			continue
		}
		for _, warning := range advice.Warnings(catalog, roles[code]) {
			c.note("role", Warning, code+": "+warning.Problem, warning.Fix)
			sound = false
		}
	}
	if sound && len(roles) > 0 {
		c.pass("role", "each role has the rights that its applications and methods need")
	}
	return nil
}
