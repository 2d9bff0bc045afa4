package console

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/site/advice"
	"github.com/labgate/labgate/internal/store"
)

// Role is a role, with how it stands.
type Role struct {
	site.Role
	// Holders counts the users with a permission for it, live or not.
	Holders  int                  `json:"holders"`
	Warnings []client.RoleWarning `json:"warnings"`
}

// Roles lists the site's roles by code.
func (c Console) Roles(ctx context.Context) ([]Role, error) {
	roles, err := store.Result(ctx, c.DB.Read, readRoles)
	if err != nil {
		return nil, err
	}
	// The subject names no role, as a reader of the trail may not see their codes.
	return roles, c.auditView(ctx, "SITE roles", "")
}

// Role gives one role, by its code as typed.
func (c Console) Role(ctx context.Context, code string) (Role, error) {
	roles, err := c.Roles(ctx)
	if err != nil {
		return Role{}, err
	}
	for _, role := range roles {
		if role.Code == site.Code(code) {
			return role, nil
		}
	}
	message := fmt.Sprintf("There is no role %.64q. To see the roles, run `labgate role list`.", site.Code(code))
	return Role{}, fault.New(client.CodeNotFound, message)
}

func readRoles(tx *store.Tx) ([]Role, error) {
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return nil, err
	}
	stored, err := site.Roles(tx)
	if err != nil {
		return nil, err
	}
	holders, err := site.CountHolders(tx)
	if err != nil {
		return nil, err
	}
	roles := []Role{}
	for _, code := range slices.Sorted(maps.Keys(stored)) {
		warnings := append([]client.RoleWarning{}, advice.Warnings(catalog, stored[code])...)
		roles = append(roles, Role{Role: stored[code], Holders: holders[code], Warnings: warnings})
	}
	return roles, nil
}

// roleWarnings gives every warning of the roles that a plan's edit names, and those that its
// classes and applications bring to other roles. A suspended role has none.
func roleWarnings(p sitechange.Plan) (warnings []client.RoleWarning) {
	catalogChanged := slices.ContainsFunc(p.Changes, func(change site.Change) bool {
		return change.Class == site.OwnClass || change.Class == classes.Application
	})
	if len(p.NamedRoles) == 0 && !catalogChanged {
		return nil
	}
	before := p.Before.Catalog()
	after := p.After.Catalog()
	for _, code := range slices.Sorted(maps.Keys(p.After.Roles)) {
		role := p.After.Roles[code]
		switch {
		case role.Suspended:
		case p.NamedRoles[code]:
			warnings = append(warnings, advice.Warnings(after, role)...)
		case catalogChanged:
			old := advice.Warnings(before, role)
			isOld := func(warning client.RoleWarning) bool { return slices.Contains(old, warning) }
			warnings = append(warnings, slices.DeleteFunc(advice.Warnings(after, role), isOld)...)
		}
	}
	return warnings
}
