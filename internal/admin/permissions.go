package admin

import (
	"fmt"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
)

func (adm *Administrator) changingPermissions(laboratory string) need {
	return adm.in(laboratory, here(classes.User, classes.Update, permissions))
}

// Permissions lists those of a user's permissions that the session may see.
func (adm *Administrator) Permissions(user string) (client.PermissionList, error) {
	list := client.PermissionList{Permissions: []client.Permission{}}
	if err := adm.require(here(classes.User, classes.Read, permissions)); err != nil {
		return list, err
	}
	member, err := site.RequireMember(adm.tx, user)
	if err != nil {
		return list, err
	}
	for _, p := range adm.visible(member.Permissions) {
		shown := client.Permission{
			Role: client.Named{Code: p.Role}, Laboratory: client.Named{Code: p.Laboratory}, Suspended: p.Suspended,
			RoleSuspended: adm.shows(classes.Role, suspended) && member.Roles[p.Role].Suspended,
			Refusal:       refusalText(adm.require(adm.changingPermissions(p.Laboratory))),
		}
		if adm.shows(classes.Role, classes.Name) {
			shown.Role.Name = member.Roles[p.Role].Name
		}
		if adm.shows(classes.Laboratory, classes.Name) {
			laboratory, _, err := site.FindLaboratory(adm.tx, p.Laboratory)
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
func (adm *Administrator) SetPermission(user, laboratory, role string, state client.PermissionState) error {
	return adm.changePermission(user, laboratory, role, func(entries []site.PermissionEntry, at int) ([]site.PermissionEntry, error) {
		// Even a suspended grant is checked: whoever lifts the suspension may take it for approved.
		if at < 0 || !state.Suspended {
			if err := adm.requireGrantable(user, role); err != nil {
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
func (adm *Administrator) RevokePermission(user, laboratory, role string) error {
	return adm.changePermission(user, laboratory, role, func(entries []site.PermissionEntry, at int) ([]site.PermissionEntry, error) {
		if at < 0 {
			return nil, fault.New(client.CodeNotFound, "The user has no such permission. It may have been revoked already.")
		}
		return slices.Delete(entries, at, at+1), nil
	})
}

// changePermission passes change the user's permissions, and the place of the
// named one among them or -1.
func (adm *Administrator) changePermission(user, laboratory, role string, change func([]site.PermissionEntry, int) ([]site.PermissionEntry, error)) error {
	if err := adm.require(adm.changingPermissions(site.Code(laboratory))); err != nil {
		return err
	}
	member, err := site.RequireMember(adm.tx, user)
	if err != nil {
		return err
	}
	entries, err := change(member.PermissionEntries(), slices.IndexFunc(member.Permissions, func(p site.Permission) bool {
		return p.Role == site.Code(role) && p.Laboratory == site.Code(laboratory)
	}))
	if err != nil {
		return err
	}
	return adm.edit(site.File{Users: []site.UserEntry{{Code: member.Code, Permissions: &entries}}})
}

// requireGrantable lets someone who administers one laboratory grant only what they
// hold there: the role's rights, and the preferences that come with it.
func (adm *Administrator) requireGrantable(user, code string) error {
	if adm.can(siteWide(classes.User, classes.Update, permissions)) {
		return nil
	}
	role, _, err := site.FindRole(adm.tx, code)
	if err != nil {
		return err
	}
	if err := adm.requireRightsHeld(role); err != nil {
		return err
	}
	return adm.requirePreferencesHeld(site.Code(user), role.Code)
}

// requireRightsHeld goes by the rights held both in the session and now.
func (adm *Administrator) requireRightsHeld(role site.Role) error {
	role.Suspended = false // Its suspension may be lifted later.
	given := adm.catalog.Overlay(role.ForAccess())
	excess := given.Beyond(&adm.stillHeld.here)
	if len(excess) == 0 {
		return nil
	}
	example := ""
	if adm.can(here(classes.Role, classes.Read, roleLists...)) {
		example = fmt.Sprintf(", such as the %s %s", excess[0].Kind, excess[0].Name)
	}
	return errNotHeld(role.Code, "rights that you do not hold here"+example)
}

// requirePreferencesHeld passes a role's value if the session could have set it, or
// if it allows no more than the granter's own. Someone else may also be given what
// the laboratory's users have anyway.
func (adm *Administrator) requirePreferencesHeld(user, role string) error {
	brought, err := site.RolePreferences(adm.tx, role)
	if err != nil {
		return err
	}
	own, err := adm.session.Preferences(adm.tx)
	if err != nil {
		return err
	}
	toAnother := user != adm.session.User.Code
	for _, p := range brought {
		held := own.Covers(p) || toAnother && own.Shared().Covers(p)
		if held || adm.can(adm.preferenceNeed(classes.Create, p, value)) {
			continue
		}
		example := ""
		if adm.showsPreference(classes.Read, p) {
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
