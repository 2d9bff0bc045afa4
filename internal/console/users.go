package console

import (
	"context"
	"fmt"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// UserChange is a user after a command, and whether it changed them.
type UserChange struct {
	User
	Changed bool `json:"changed"`
}

// changeUser makes the change to one user that describe gives, in a transaction of its own.
func (c Console) changeUser(ctx context.Context, describe func(*store.Tx) (site.UserEntry, error)) (UserChange, error) {
	return store.Result(ctx, c.DB.Write, func(tx *store.Tx) (none UserChange, err error) {
		entry, err := describe(tx)
		if err != nil {
			return none, err
		}
		file := site.File{Users: []site.UserEntry{entry}}
		before, err := site.LoadPart(tx, site.PartFor(file))
		if err != nil {
			return none, err
		}
		p, err := sitechange.To(tx, before, site.NewEdit(file))
		if err != nil {
			return none, err
		}
		if err := c.commit(tx, p); err != nil {
			return none, err
		}
		user, err := withStates(tx, p.After.Users[site.Code(entry.Code)])
		return UserChange{User: user, Changed: len(p.Changes) > 0}, err
	})
}

// NewUser is a user to add.
type NewUser struct {
	// Entry's Permissions are not read.
	Entry site.UserEntry
	// Like, if set, is the user whose permissions and default laboratory are copied.
	Like *string
	// Grants are added to any that are copied.
	Grants []site.PermissionEntry
}

// AddUser adds a user, with no password. It refuses a code that is in use.
func (c Console) AddUser(ctx context.Context, user NewUser) (UserChange, error) {
	return c.changeUser(ctx, func(tx *store.Tx) (site.UserEntry, error) {
		entry := user.Entry
		if err := requireFreeCode(tx, entry.Code); err != nil {
			return entry, err
		}
		var permissions []site.PermissionEntry
		if user.Like != nil {
			source, err := site.RequireMember(tx, *user.Like)
			if err != nil {
				return entry, err
			}
			permissions = source.PermissionEntries()
			if entry.DefaultLaboratory == nil {
				entry.DefaultLaboratory = &source.DefaultLaboratory
			}
		}
		for _, grant := range user.Grants {
			permissions = withPermission(permissions, grant)
		}
		entry.Permissions = &permissions
		return entry, nil
	})
}

func requireFreeCode(tx *store.Tx, code string) error {
	member, exists, err := site.FindMember(tx, code)
	if err != nil || !exists {
		return err
	}
	message := fmt.Sprintf("The code %s is in use, by %s. Choose another.", member.Code, member.Name)
	return fault.New(client.CodeCodeInUse, message)
}

// UpdateUser changes what an entry gives, of a user who exists. A suspension ends their sessions.
func (c Console) UpdateUser(ctx context.Context, entry site.UserEntry) (UserChange, error) {
	return c.changeUser(ctx, func(tx *store.Tx) (site.UserEntry, error) {
		_, err := site.RequireMember(tx, entry.Code)
		return entry, err
	})
}

// Grant gives a user a permission. If they have it already, it keeps what the entry leaves out.
func (c Console) Grant(ctx context.Context, user string, grant site.PermissionEntry) (UserChange, error) {
	return c.changeUser(ctx, func(tx *store.Tx) (site.UserEntry, error) {
		member, err := site.RequireMember(tx, user)
		permissions := withPermission(member.PermissionEntries(), grant)
		return site.UserEntry{Code: member.Code, Permissions: &permissions}, err
	})
}

// Revoke takes a permission away. It refuses one that the user does not have.
func (c Console) Revoke(ctx context.Context, user string, revoked site.PermissionEntry) (UserChange, error) {
	return c.changeUser(ctx, func(tx *store.Tx) (none site.UserEntry, err error) {
		member, err := site.RequireMember(tx, user)
		if err != nil {
			return none, err
		}
		kept := withoutPermission(member.PermissionEntries(), revoked)
		if len(kept) == len(member.Permissions) {
			const message = "%s does not hold the role %.64q in %.64q. Check with `labgate user list %[1]s`."
			return none, fault.New(client.CodeNotFound,
				fmt.Sprintf(message, member.Code, site.Code(revoked.Role), site.Code(revoked.Laboratory)))
		}
		return site.UserEntry{Code: member.Code, Permissions: &kept}, nil
	})
}

func withPermission(entries []site.PermissionEntry, p site.PermissionEntry) []site.PermissionEntry {
	return append(withoutPermission(entries, p), p)
}

func withoutPermission(entries []site.PermissionEntry, p site.PermissionEntry) []site.PermissionEntry {
	return slices.DeleteFunc(entries, func(other site.PermissionEntry) bool {
		return site.Code(other.Role) == site.Code(p.Role) && site.Code(other.Laboratory) == site.Code(p.Laboratory)
	})
}
