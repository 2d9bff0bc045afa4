package admin

import (
	"fmt"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
)

func (d *Desk) changingPermissions(laboratory string) need {
	return d.in(laboratory, here(classes.User, classes.Update, permissions))
}

// Permissions lists those of a user's permissions that the session may see.
func (d *Desk) Permissions(user string) (client.PermissionList, error) {
	list := client.PermissionList{Permissions: []client.Permission{}}
	if err := d.require(here(classes.User, classes.Read, permissions)); err != nil {
		return list, err
	}
	member, err := findMember(d.tx, user)
	if err != nil {
		return list, err
	}
	for _, p := range d.visible(member.Permissions) {
		shown := client.Permission{
			Role: client.Named{Code: p.Role}, Laboratory: client.Named{Code: p.Laboratory}, Suspended: p.Suspended,
			RoleSuspended: d.shows(classes.Role, suspended) && member.Roles[p.Role].Suspended,
			Refusal:       refusalText(d.require(d.changingPermissions(p.Laboratory))),
		}
		if d.shows(classes.Role, classes.Name) {
			shown.Role.Name = member.Roles[p.Role].Name
		}
		if d.shows(classes.Laboratory, classes.Name) {
			laboratory, _, err := site.FindLaboratory(d.tx, p.Laboratory)
			if err != nil {
				return list, err
			}
			shown.Laboratory.Name = laboratory.Name
		}
		list.Permissions = append(list.Permissions, shown)
	}
	return list, nil
}

// SetPermission grants a role in a laboratory, or suspends or reinstates it there.
func (d *Desk) SetPermission(user, laboratory, role string, state client.PermissionState) error {
	return d.changePermission(user, laboratory, role, func(entries []site.PermissionEntry, at int) ([]site.PermissionEntry, error) {
		// Even a suspended grant is checked: whoever lifts the suspension may take it for approved.
		if at < 0 || !state.Suspended {
			if err := d.requireGrantable(user, role); err != nil {
				return nil, err
			}
		}
		if at < 0 {
			return append(entries, site.PermissionEntry{Role: role, Laboratory: laboratory, Suspended: &state.Suspended}), nil
		}
		entries[at].Suspended = &state.Suspended
		return entries, nil
	})
}

// RevokePermission takes a role in a laboratory away. That is no way up, so the
// session need not hold the role's rights.
func (d *Desk) RevokePermission(user, laboratory, role string) error {
	return d.changePermission(user, laboratory, role, func(entries []site.PermissionEntry, at int) ([]site.PermissionEntry, error) {
		if at < 0 {
			return nil, fault.New(client.CodeNotFound, "The user has no such permission. It may have been revoked already.")
		}
		return slices.Delete(entries, at, at+1), nil
	})
}

// changePermission passes change the user's permissions, and the place of the
// named one among them or -1.
func (d *Desk) changePermission(user, laboratory, role string, change func([]site.PermissionEntry, int) ([]site.PermissionEntry, error)) error {
	if err := d.require(d.changingPermissions(site.Code(laboratory))); err != nil {
		return err
	}
	member, err := findMember(d.tx, user)
	if err != nil {
		return err
	}
	entries, err := change(member.PermissionEntries(), slices.IndexFunc(member.Permissions, func(p site.Permission) bool {
		return p.Role == site.Code(role) && p.Laboratory == site.Code(laboratory)
	}))
	if err != nil {
		return err
	}
	return d.edit(site.File{Users: []site.UserEntry{{Code: member.Code, Permissions: &entries}}})
}

// requireGrantable lets someone who administers one laboratory grant only what they
// hold there: the role's rights, and the preferences that come with it.
func (d *Desk) requireGrantable(user, code string) error {
	if d.can(siteWide(classes.User, classes.Update, permissions)) {
		return nil
	}
	role, _, err := site.FindRole(d.tx, code)
	if err != nil {
		return err
	}
	if err := d.requireRightsHeld(role); err != nil {
		return err
	}
	return d.requirePreferencesHeld(site.Code(user), role.Code)
}

// requireRightsHeld goes by the rights held both in the session and now.
func (d *Desk) requireRightsHeld(role site.Role) error {
	role.Suspended = false // Its suspension may be lifted later.
	given := d.catalog.Overlay(role.ForAccess())
	excess := given.Beyond(&d.does.here)
	if len(excess) == 0 {
		return nil
	}
	example := ""
	if d.can(here(classes.Role, classes.Read, roleLists...)) {
		example = fmt.Sprintf(", such as the %s %s", excess[0].Kind, excess[0].Name)
	}
	return errNotHeld(role.Code, "rights that you do not hold here"+example)
}

// requirePreferencesHeld passes a role's value if the session could have set it, or
// if it allows no more than the granter's own. Someone else may also be given what
// the laboratory's users have anyway.
func (d *Desk) requirePreferencesHeld(user, role string) error {
	brought, err := site.RolePreferences(d.tx, role)
	if err != nil {
		return err
	}
	own, err := d.session.Preferences(d.tx)
	if err != nil {
		return err
	}
	toAnother := user != d.session.User.Code
	for _, p := range brought {
		held := own.Covers(p) || toAnother && own.Shared().Covers(p)
		if held || d.can(d.preferenceNeed(classes.Create, p, value)) {
			continue
		}
		example := ""
		if d.seesPreference(classes.Read, p) {
			example = " (" + p.Name + ")"
		}
		return errNotHeld(role, "a preference that allows more than yours does here"+example)
	}
	return nil
}

// errNotHeld keeps the role out of the audit trail's reason, whose readers may not see it.
func errNotHeld(role, what string) error {
	message := fmt.Sprintf("The role %s has %s. Ask a site-wide administrator to grant it.", role, what)
	return fault.New(client.CodeForbidden, message).Because("the role brings more than the granter holds here")
}
