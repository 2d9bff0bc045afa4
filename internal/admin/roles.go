package admin

import (
	"fmt"
	"maps"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
)

// roleLists are the attributes that hold a role's rights.
var roleLists = []string{"applications", "methods", "attributes"}

func roleMapping() mapping {
	return reading(mapping{
		byAction: append([]string{suspended}, roleLists...),
		file: func(code string, g given) site.File {
			return site.File{Roles: []site.RoleEntry{{Code: code, Name: g.text(classes.Name)}}}
		},
		actions: slices.Concat([]action{{
			Action: client.Action{Method: client.ActionRights, Summary: "See and change its applications, methods and attributes"},
			needs:  []need{here(classes.Role, classes.Read)},
		}, {
			Action: client.Action{Method: classes.SaveAs, Summary: "Make a new role with the same rights, and no holders"},
			needs:  []need{siteWide(classes.Role, classes.SaveAs, append([]string{classes.Code, classes.Name}, roleLists...)...)},
			run:    copyRole,
		}, {
			Action: client.Action{Method: classes.Delete, Summary: "Remove a role that no one holds", Warning: "This cannot be undone."},
			needs:  []need{siteWide(classes.Role, classes.Delete)},
			run:    deleteRole,
		}}, suspension(classes.Role,
			client.Action{Summary: "Make the role count for no one", Previewed: true},
			client.Action{Summary: "Make the role count again", Previewed: true},
			func(r *Repository, f found, suspend, dryRun bool) (client.Outcome, error) {
				impact, err := r.changeRole(site.RoleEntry{Code: f.code, Suspended: &suspend}, dryRun)
				if dryRun {
					return client.Outcome{Impact: &impact}, err
				}
				return r.outcome(f.code, err)
			})),
	},
		func(_ *Administrator, s *site.Site) map[string]site.Role { return s.Roles },
		func(_ *Administrator, role site.Role) client.Values {
			values := named(role.Code, role.Name)
			values[suspended], values["applications"] = yesNo(role.Suspended), listOf(role.Applications)
			values["methods"], values["attributes"] = entriesText(role.Methods), entriesText(role.Attributes)
			return values
		})
}

func entriesText[L fmt.Stringer](rights map[string]L) client.Value {
	entries := slices.Sorted(maps.Keys(rights))
	for i, pattern := range entries {
		entries[i] += " " + rights[pattern].String()
	}
	return listOf(entries)
}

func copyRole(r *Repository, f found, arguments client.Arguments) (client.Outcome, error) {
	g, err := r.accept(classes.SaveAs, arguments.Attributes)
	if err == nil {
		err = r.requireFree(g[classes.Code])
	}
	if err == nil {
		source := f.site.Roles[f.code]
		err = r.edit(site.File{Roles: []site.RoleEntry{{
			Code: g[classes.Code], Name: g.text(classes.Name), Applications: new([]string(source.Applications)),
			Methods: new(site.LevelNames(source.Methods)), Attributes: new(site.LevelNames(source.Attributes)),
		}}})
	}
	return r.outcome(g[classes.Code], err)
}

func deleteRole(r *Repository, f found, _ client.Arguments) (none client.Outcome, err error) {
	before, err := site.LoadPart(r.tx, site.Part{Role: f.code})
	if err != nil {
		return none, err
	}
	if len(before.Users) > 0 {
		return none, fault.New(client.CodeReferredTo, "Users still hold this role. Revoke it from them first, or suspend it instead.")
	}
	for _, p := range before.Preferences {
		if p.Scope == site.RoleScope && p.Owner == f.code {
			return none, fault.New(client.CodeReferredTo, "This role has a value of the preference "+p.Name+". Remove that first.")
		}
	}
	after := before.Clone()
	delete(after.Roles, f.code)
	return none, r.commit(sitechange.Between(before, after))
}

// changeRole makes a change that has been authorised, and says who gains and loses what.
func (adm *Administrator) changeRole(entry site.RoleEntry, dryRun bool) (client.Impact, error) {
	before, err := site.LoadPart(adm.tx, site.Part{Role: entry.Code})
	if err != nil {
		return client.Impact{}, err
	}
	p, err := sitechange.To(adm.tx, before, site.NewEdit(site.File{Roles: []site.RoleEntry{entry}}))
	if err != nil {
		return client.Impact{}, err
	}
	impact := adm.readableImpact(site.Impact(p.Before, p.After))
	if dryRun {
		return impact, adm.tx.Rehearse(func() error { return adm.commit(p) })
	}
	return impact, adm.commit(p)
}

// readableImpact leaves out the holders and rights that the session may not read.
func (adm *Administrator) readableImpact(impact client.Impact) client.Impact {
	hidden := func(shift client.Shift) bool { return !adm.shows(classes.Role, shift.Kind+"s") }
	for i := range impact.Effects {
		effect := &impact.Effects[i]
		effect.Gains, effect.Losses = slices.DeleteFunc(effect.Gains, hidden), slices.DeleteFunc(effect.Losses, hidden)
		if !adm.can(siteWide(classes.User, classes.Read, classes.Code, permissions)) {
			effect.Holders = nil
		}
	}
	return impact
}

// Catalog lists what a role can name.
func (adm *Administrator) Catalog() (catalog client.Catalog, err error) {
	if err := adm.require(here(classes.Role, classes.Read)); err != nil {
		return catalog, err
	}
	for _, code := range slices.Sorted(maps.Keys(adm.catalog.Applications)) {
		application := client.Named{Code: code}
		if adm.shows(classes.Application, classes.Name) || adm.atLogin.here.CanLaunch(code) {
			application.Name = adm.catalog.Applications[code].Name
		}
		catalog.Applications = append(catalog.Applications, application)
	}
	for _, code := range slices.Sorted(maps.Keys(adm.catalog.Classes)) {
		class := adm.catalog.Classes[code].ForAccess()
		listed := client.CatalogClass{Code: code, Attributes: class.Attributes, SplitLevel: []string{}}
		for _, method := range class.Methods {
			if listed.Methods = append(listed.Methods, method.Name); method.SplitLevel {
				listed.SplitLevel = append(listed.SplitLevel, method.Name)
			}
		}
		catalog.Classes = append(catalog.Classes, listed)
	}
	return catalog, nil
}

// RoleRights gives those of a role's lists that the session may read.
func (adm *Administrator) RoleRights(code string) (client.RoleRights, error) {
	roles, _ := adm.Repository(classes.Role)
	f, err := roles.fetch(here(classes.Role, classes.Read), code, 0)
	if err != nil {
		return client.RoleRights{}, err
	}
	role, rights := f.site.Roles[f.code], client.RoleRights{Version: roles.view(f.values).Version}
	if adm.reads(classes.Role, "applications") {
		rights.Applications = append([]string{}, role.Applications...)
	}
	if adm.reads(classes.Role, "methods") {
		rights.Methods = site.LevelNames(role.Methods)
	}
	if adm.reads(classes.Role, "attributes") {
		rights.Attributes = site.LevelNames(role.Attributes)
	}
	return rights, nil
}

// SetRoleRights replaces those of a role's lists that are given.
func (adm *Administrator) SetRoleRights(code string, rights client.RoleRights, dryRun bool) (client.Impact, error) {
	var entry site.RoleEntry
	n := siteWide(classes.Role, classes.Update)
	if rights.Applications != nil {
		entry.Applications, n.attributes = &rights.Applications, append(n.attributes, "applications")
	}
	if rights.Methods != nil {
		entry.Methods, n.attributes = &rights.Methods, append(n.attributes, "methods")
	}
	if rights.Attributes != nil {
		entry.Attributes, n.attributes = &rights.Attributes, append(n.attributes, "attributes")
	}
	roles, _ := adm.Repository(classes.Role)
	f, err := roles.fetch(n, code, max(1, rights.Version))
	if err != nil {
		return client.Impact{}, err
	}
	entry.Code = f.code
	return adm.changeRole(entry, dryRun)
}
