package admin

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/site/starter"
)

// templateAction takes what making the role by hand does: adding it, and then setting its rights.
func templateAction() action {
	return action{
		Action: client.Action{
			Method:  client.ActionCreateFromTemplate,
			Summary: "Add a starter role, ready to grant",
		},
		requirements: []requirement{
			siteWide(classes.Role, classes.Create, classes.Code, classes.Name),
			siteWide(classes.Role, classes.Update, roleLists...),
		},
		run: createFromTemplate,
	}
}

// createFromTemplate lets the template and the code each stand in for the other.
func createFromTemplate(r *Repository, _ storedEntry, arguments client.Arguments) (none client.Outcome, err error) {
	form, err := r.accept(classes.Create, arguments.Attributes)
	if err != nil {
		return none, err
	}
	typed := cmp.Or(arguments.Template, form[classes.Code])
	template, found := starter.Find(typed)
	if !found {
		message := fmt.Sprintf("There is no template %.64q. Use one of %s.", typed, strings.Join(starter.Codes(), ", "))
		return none, fault.Invalid("template", message)
	}
	entry := template.Entry(r.knownCatalog())
	entry.Code = cmp.Or(form[classes.Code], entry.Code)
	entry.Name = cmp.Or(form.text(classes.Name), entry.Name)
	if err := r.requireFree(entry.Code); err != nil {
		return none, err
	}
	if err := r.edit(site.File{Roles: []site.RoleEntry{entry}}); err != nil {
		return none, err
	}
	return r.outcome(entry.Code)
}
