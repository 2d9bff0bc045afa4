package admin

import (
	"maps"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/site/advice"
	"github.com/labgate/labgate/internal/site/starter"
)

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
	impact.Warnings = adm.roleWarnings(p.After.Roles[entry.Code])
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
		effect.Gains = slices.DeleteFunc(effect.Gains, hidden)
		effect.Losses = slices.DeleteFunc(effect.Losses, hidden)
		if !adm.can(siteWide(classes.User, classes.Read, classes.Code, permissions)) {
			effect.Holders = nil
		}
	}
	return impact
}

// roleWarnings gives none unless the session may read all that they are worked out from.
func (adm *Administrator) roleWarnings(role site.Role) []client.RoleWarning {
	hidden := func(list string) bool { return !adm.shows(classes.Role, list) }
	if slices.ContainsFunc(roleLists, hidden) {
		return nil
	}
	return advice.Warnings(adm.knownCatalog(), role)
}

// knownCatalog is for advice, which tells what an application opens. It leaves out
// those of the site's own making whose kind and class the session could not learn.
func (adm *Administrator) knownCatalog() *site.Catalog {
	if adm.shows(classes.Application, "kind") && adm.shows(classes.Application, "class") {
		return adm.catalog
	}
	known := *adm.catalog
	known.Applications = maps.Clone(known.Applications)
	maps.DeleteFunc(known.Applications, func(code string, app site.Application) bool {
		return !app.IsAsBuiltIn() && !adm.atLogin.laboratory.CanLaunch(code)
	})
	return &known
}

// Catalog lists what a role can name, in a read transaction. It takes ROLE.Read.
func (adm *Administrator) Catalog() (catalog client.Catalog, err error) {
	if err := adm.require(inLaboratory(classes.Role, classes.Read)); err != nil {
		return catalog, err
	}
	for _, code := range slices.Sorted(maps.Keys(adm.catalog.Applications)) {
		application := client.Named{Code: code}
		if adm.shows(classes.Application, classes.Name) || adm.atLogin.laboratory.CanLaunch(code) {
			application.Name = adm.catalog.Applications[code].Name
		}
		catalog.Applications = append(catalog.Applications, application)
	}
	for _, code := range slices.Sorted(maps.Keys(adm.catalog.Classes)) {
		class := adm.catalog.Classes[code].ForAccess()
		listed := client.CatalogClass{Code: code, Attributes: class.Attributes, SplitLevel: []string{}}
		for _, method := range class.Methods {
			listed.Methods = append(listed.Methods, method.Name)
			if method.SplitLevel {
				listed.SplitLevel = append(listed.SplitLevel, method.Name)
			}
		}
		catalog.Classes = append(catalog.Classes, listed)
	}
	catalog.Offers = advice.Offers(adm.knownCatalog())
	for _, template := range starter.Templates() {
		catalog.Templates = append(catalog.Templates, template.RoleTemplate)
	}
	return catalog, nil
}

// RoleRights gives those of a role's lists that the session may read, in a read
// transaction. It takes ROLE.Read.
func (adm *Administrator) RoleRights(code string) (client.RoleRights, error) {
	roles, _ := adm.Repository(classes.Role)
	target, err := roles.fetch(inLaboratory(classes.Role, classes.Read), code, 0)
	if err != nil {
		return client.RoleRights{}, err
	}
	role := target.site.Roles[target.code]
	rights := client.RoleRights{Version: roles.view(target.values).Version, Warnings: adm.roleWarnings(role)}
	if adm.canRead(classes.Role, "applications") {
		rights.Applications = append([]string{}, role.Applications...)
	}
	if adm.canRead(classes.Role, "methods") {
		rights.Methods = site.LevelNames(role.Methods)
	}
	if adm.canRead(classes.Role, "attributes") {
		rights.Attributes = site.LevelNames(role.Attributes)
	}
	return rights, nil
}

// SetRoleRights replaces those of a role's lists that are given. It takes ROLE.Update and
// each such list site-wide, and refuses an old version. Even a dry run needs a write transaction.
func (adm *Administrator) SetRoleRights(code string, rights client.RoleRights, dryRun bool) (client.Impact, error) {
	var entry site.RoleEntry
	req := siteWide(classes.Role, classes.Update)
	if rights.Applications != nil {
		entry.Applications = &rights.Applications
		req.attributes = append(req.attributes, "applications")
	}
	if rights.Methods != nil {
		entry.Methods = &rights.Methods
		req.attributes = append(req.attributes, "methods")
	}
	if rights.Attributes != nil {
		entry.Attributes = &rights.Attributes
		req.attributes = append(req.attributes, "attributes")
	}
	roles, _ := adm.Repository(classes.Role)
	target, err := roles.fetch(req, code, max(1, rights.Version))
	if err != nil {
		return client.Impact{}, err
	}
	entry.Code = target.code
	return adm.changeRole(entry, dryRun)
}
