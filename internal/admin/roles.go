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
	m := mapping{
		setByAction: append([]string{suspended}, roleLists...),
		file: func(code string, form formValues) site.File {
			return site.File{Roles: []site.RoleEntry{{Code: code, Name: form.text(classes.Name)}}}
		},
		actions:      roleActions(),
		classActions: []action{templateAction()},
	}
	roles := func(s *site.Site) map[string]site.Role { return s.Roles }
	return withReaders(m, roles, roleValues)
}

func roleActions() []action {
	rights := action{
		Action: client.Action{
			Method:  client.ActionRights,
			Summary: "See and change its applications, methods and attributes",
		},
		requirements: []requirement{inLaboratory(classes.Role, classes.Read)},
	}
	copied := append([]string{classes.Code, classes.Name}, roleLists...)
	saveAs := action{
		Action: client.Action{
			Method:  classes.SaveAs,
			Summary: "Make a new role with the same rights, and no holders",
		},
		requirements: []requirement{siteWide(classes.Role, classes.SaveAs, copied...)},
		run:          copyRole,
	}
	remove := action{
		Action: client.Action{
			Method:  classes.Delete,
			Summary: "Remove a role that no one holds",
			Warning: "This cannot be undone.",
		},
		requirements: []requirement{siteWide(classes.Role, classes.Delete)},
		run:          deleteRole,
	}
	suspend := client.Action{Summary: "Make the role count for no one", Previewed: true}
	reinstate := client.Action{Summary: "Make the role count again", Previewed: true}
	return append([]action{rights, saveAs, remove}, suspension(classes.Role, suspend, reinstate, suspendRole)...)
}

func roleValues(_ *Administrator, role site.Role) client.Values {
	values := named(role.Code, role.Name)
	values[suspended] = yesNo(role.Suspended)
	values["applications"] = listOf(role.Applications)
	values["methods"] = entriesText(role.Methods)
	values["attributes"] = entriesText(role.Attributes)
	return values
}

func suspendRole(r *Repository, target storedEntry, suspend, dryRun bool) (client.Outcome, error) {
	impact, err := r.changeRole(site.RoleEntry{Code: target.code, Suspended: &suspend}, dryRun)
	if err != nil {
		return client.Outcome{}, err
	}
	if dryRun {
		return client.Outcome{Impact: &impact}, nil
	}
	return r.outcome(target.code)
}

func entriesText[L fmt.Stringer](rights map[string]L) client.Value {
	entries := slices.Sorted(maps.Keys(rights))
	for i, pattern := range entries {
		entries[i] += " " + rights[pattern].String()
	}
	return listOf(entries)
}

func copyRole(r *Repository, target storedEntry, arguments client.Arguments) (client.Outcome, error) {
	form, err := r.accept(classes.SaveAs, arguments.Attributes)
	if err != nil {
		return client.Outcome{}, err
	}
	code := form[classes.Code]
	if err := r.requireFree(code); err != nil {
		return client.Outcome{}, err
	}
	source := target.site.Roles[target.code]
	entry := site.RoleEntry{
		Code:         code,
		Name:         form.text(classes.Name),
		Applications: new([]string(source.Applications)),
		Methods:      new(site.LevelNames(source.Methods)),
		Attributes:   new(site.LevelNames(source.Attributes)),
	}
	if err := r.edit(site.File{Roles: []site.RoleEntry{entry}}); err != nil {
		return client.Outcome{}, err
	}
	return r.outcome(code)
}

func deleteRole(r *Repository, target storedEntry, _ client.Arguments) (none client.Outcome, err error) {
	before, err := site.LoadPart(r.tx, site.Part{Role: target.code})
	if err != nil {
		return none, err
	}
	if len(before.Users) > 0 {
		return none, fault.New(client.CodeReferredTo,
			"Users still hold this role. Revoke it from them first, or suspend it instead.")
	}
	for _, p := range before.Preferences {
		if p.Scope == site.RoleScope && p.Owner == target.code {
			return none, fault.New(client.CodeReferredTo,
				"This role has a value of the preference "+p.Name+". Remove that first.")
		}
	}
	after := before.Clone()
	delete(after.Roles, target.code)
	return none, r.commit(sitechange.Between(before, after))
}
