package site

import (
	"fmt"
	"strings"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/text/tomlfile"
)

func (m *merger) user(at location, code string, entry UserEntry) {
	user := m.site.Users[code]
	user.Code = code
	setName(at, &user.Name, entry.Name)
	set(&user.Suspended, entry.Suspended)
	setPeriod(at, &user.Period, entry.ValidFrom, entry.ValidUntil)
	setText(at, "upn", &user.UPN, entry.UPN, MaxName)
	at.key("upn").accept(CheckUPN(user.UPN))
	set(&user.DefaultLaboratory, entry.DefaultLaboratory)
	user.DefaultLaboratory = Code(user.DefaultLaboratory)
	if user.DefaultLaboratory != "" {
		refer(at.key("default_laboratory"), "laboratory", user.DefaultLaboratory, m.site.Laboratories)
	}
	if entry.Permissions != nil {
		user.Permissions = m.permissions(at.key("permissions"), user.Permissions, *entry.Permissions)
	}
	m.site.Users[code] = user
}

// permissions replaces the list. One that stays keeps its suspension and its days unless
// the entry says otherwise, so that applying an old file never lifts them.
func (m *merger) permissions(at location, stored []Permission, given []PermissionEntry) []Permission {
	type pair struct{ role, laboratory string }
	earlier := make(map[pair]Permission, len(stored))
	for _, p := range stored {
		earlier[pair{p.Role, p.Laboratory}] = p
	}
	seen := make(map[pair]bool, len(given))
	permissions := make([]Permission, len(given))
	for i, entry := range given {
		at := at.item(i)
		role := refer(at.key("role"), "role", entry.Role, m.site.Roles)
		p := Permission{Role: role, Laboratory: Code(entry.Laboratory)}
		if p.Laboratory != access.Wildcard {
			refer(at.key("laboratory"), "laboratory", p.Laboratory, m.site.Laboratories)
		}
		held := pair{p.Role, p.Laboratory}
		if seen[held] {
			at.reject(fmt.Sprintf("the role %.70s in %.70s is listed twice; keep only one", p.Role, p.Laboratory))
		}
		seen[held] = true
		p.Suspended = earlier[held].Suspended
		set(&p.Suspended, entry.Suspended)
		p.Period = earlier[held].Period
		setPeriod(at, &p.Period, entry.ValidFrom, entry.ValidUntil)
		permissions[i] = p
	}
	sortPermissions(permissions)
	return permissions
}

// upnKey is a UPN as it is compared.
func upnKey(upn string) string { return strings.ToLower(strings.TrimSpace(upn)) }

// checkUPNsAreDistinct keeps one person's password from opening two users.
func (m *merger) checkUPNsAreDistinct(entries []UserEntry) {
	holders := make(map[string][]string, len(m.site.Users))
	for _, user := range inKeyOrder(m.site.Users) {
		if upn := upnKey(user.UPN); upn != "" {
			holders[upn] = append(holders[upn], user.Code)
		}
	}
	for i, entry := range entries {
		user := m.site.Users[Code(entry.Code)]
		for _, other := range holders[upnKey(user.UPN)] {
			if other != user.Code && entry.UPN != nil {
				at := location{m.report, tomlfile.At("users").Item(i).Key("upn"), "user " + user.Code}
				at.reject(fmt.Sprintf("user %s has the UPN %.200s too; give each user their own", other, user.UPN))
				break
			}
		}
	}
}
