package admin

import (
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
)

func (adm *Administrator) changingPermissions(laboratory string) requirement {
	return adm.forLaboratory(laboratory, classes.User, classes.Update, permissions)
}

// Permissions lists those of a user's permissions that the session may see, in a read
// transaction. It takes USER.Read and USER.permissions.
func (adm *Administrator) Permissions(user string) (client.PermissionList, error) {
	list := client.PermissionList{Permissions: []client.Permission{}}
	if err := adm.require(inLaboratory(classes.User, classes.Read, permissions)); err != nil {
		return list, err
	}
	member, err := site.RequireMember(adm.tx, user)
	if err != nil {
		return list, err
	}
	for _, p := range adm.visible(member.Permissions) {
		shown := client.Permission{
			Role: client.Named{Code: p.Role}, Laboratory: client.Named{Code: p.Laboratory}, Suspended: p.Suspended,
			ValidFrom: string(p.ValidFrom), ValidUntil: string(p.ValidUntil), OutsideDays: !p.Includes(member.Today),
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

// SetPermission grants a role in a laboratory, or changes its suspension or its days there, in
// a write transaction. It takes USER.Update and USER.permissions for that laboratory. Unless they
// are held site-wide, it refuses to give more than the granter holds, or to let them outstay their own days.
func (adm *Administrator) SetPermission(user, laboratory, role string, state client.PermissionState) error {
	holder, err := adm.userForPermissionChange(user, laboratory)
	if err != nil {
		return err
	}
	at := indexOfPermission(holder, laboratory, role)
	onlySuspends := at >= 0 && state == client.PermissionState{Suspended: true}
	// Even a suspended grant is checked: whoever lifts the suspension may take it for approved.
	if !onlySuspends {
		if err := adm.requireGrantable(user, role); err != nil {
			return err
		}
	}
	entries := holder.PermissionEntries()
	entry := site.PermissionEntry{
		Role:       role,
		Laboratory: laboratory,
		Suspended:  &state.Suspended,
		ValidFrom:  (*site.Date)(state.ValidFrom),
		ValidUntil: (*site.Date)(state.ValidUntil),
	}
	if at < 0 {
		entries = append(entries, entry)
	} else {
		entries[at] = entry
	}
	if onlySuspends {
		return adm.savePermissions(holder.Code, entries)
	}
	granter, err := site.RequireMember(adm.tx, adm.session.User.Code)
	if err != nil {
		return err
	}
	if err := adm.savePermissions(holder.Code, entries); err != nil {
		return err
	}
	return adm.requireWithinGrantersDays(granter, holder.Code, laboratory, role)
}

// RevokePermission takes a role in a laboratory away, in a write transaction. It takes
// USER.Update and USER.permissions for that laboratory. No one gains by it, so the session
// need not hold the role's rights.
func (adm *Administrator) RevokePermission(user, laboratory, role string) error {
	holder, err := adm.userForPermissionChange(user, laboratory)
	if err != nil {
		return err
	}
	at := indexOfPermission(holder, laboratory, role)
	if at < 0 {
		return fault.New(client.CodeNotFound, "The user has no such permission. It may have been revoked already.")
	}
	entries := slices.Delete(holder.PermissionEntries(), at, at+1)
	return adm.savePermissions(holder.Code, entries)
}

// userForPermissionChange reads a user, if the session may change permissions in the laboratory.
func (adm *Administrator) userForPermissionChange(user, laboratory string) (site.User, error) {
	if err := adm.require(adm.changingPermissions(site.Code(laboratory))); err != nil {
		return site.User{}, err
	}
	member, err := site.RequireMember(adm.tx, user)
	return member.User, err
}

// indexOfPermission takes codes as typed, and gives -1 if the user has no such permission.
func indexOfPermission(user site.User, laboratory, role string) int {
	return slices.IndexFunc(user.Permissions, func(p site.Permission) bool {
		return p.Role == site.Code(role) && p.Laboratory == site.Code(laboratory)
	})
}

func (adm *Administrator) savePermissions(user string, entries []site.PermissionEntry) error {
	return adm.edit(site.File{Users: []site.UserEntry{{Code: user, Permissions: &entries}}})
}
