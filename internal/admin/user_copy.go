package admin

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
)

// copyUserAction has no right of its own: it takes those of doing the same by hand.
func copyUserAction() action {
	return action{
		Action: client.Action{
			Method:  classes.SaveAs,
			Summary: "Add a new user with the permissions shown here, and no password",
		},
		requirements: []requirement{
			inLaboratory(classes.User, classes.Read, permissions),
			siteWide(classes.User, classes.Create, classes.Code, classes.Name),
			inLaboratory(classes.User, classes.Update, permissions),
		},
		run: copyUser,
	}
}

// copyUser copies the default laboratory, and the permissions that the session may see, each as it
// stands. If one of them could not be granted by hand, it refuses the whole copy.
func copyUser(r *Repository, target storedEntry, arguments client.Arguments) (none client.Outcome, err error) {
	source := target.site.Users[target.code]
	form, err := r.accept(classes.Create, arguments.Attributes, classes.Code, classes.Name)
	if err != nil {
		return none, err
	}
	if form.text(defaultLaboratory) == nil && r.can(siteWide(classes.User, classes.Create, defaultLaboratory)) {
		form[defaultLaboratory] = source.DefaultLaboratory
	}
	if err := r.add(form); err != nil {
		return none, err
	}
	code := form[classes.Code]
	for _, p := range r.visible(source.Permissions) {
		state := client.PermissionState{
			Suspended:  p.Suspended,
			ValidFrom:  new(string(p.ValidFrom)),
			ValidUntil: new(string(p.ValidUntil)),
		}
		if err := r.SetPermission(code, p.Laboratory, p.Role, state); err != nil {
			return none, err
		}
	}
	return r.outcome(code)
}
