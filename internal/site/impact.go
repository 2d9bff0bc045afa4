package site

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
)

// An Impact names at most this many effects, and this many holders of each.
const (
	maxEffects = 100
	maxHolders = 50
)

// Impact says who gains and loses what between two sites. It goes by the
// permissions that are live, whether or not a laboratory is available for login.
func Impact(before, after *Site) client.Impact {
	c := comparison{
		before:   newRoleDigests(before),
		after:    newRoleDigests(after),
		byRoles:  map[[2]string]*client.Effect{},
		byShifts: map[[sha256.Size]byte]*client.Effect{},
	}
	dayBefore := before.Today()
	dayAfter := after.Today()
	var impact client.Impact
	for _, user := range inKeyOrder(after.Users) {
		was := Member{User: before.Users[user.Code], Roles: before.Roles, Today: dayBefore}.Holder()
		is := Member{User: user, Roles: after.Roles, Today: dayAfter}.Holder()
		var everywhere *client.Effect
		touched := false
		for _, laboratory := range laboratoriesOf(was, is) {
			effect := c.effect(was.LiveRoles(laboratory), is.LiveRoles(laboratory))
			if laboratory == access.Wildcard {
				everywhere = effect
			} else if effect == everywhere {
				continue
			}
			if effect == nil {
				continue
			}
			touched = true
			effect.Count++
			if len(effect.Holders) < maxHolders {
				effect.Holders = append(effect.Holders, client.Holder{User: user.Code, Laboratory: laboratory})
			}
		}
		if touched {
			impact.Users++
		}
	}
	impact.Effects = []client.Effect{}
	impact.More = max(0, len(c.effects)-maxEffects)
	for _, effect := range c.effects[:min(len(c.effects), maxEffects)] {
		impact.Effects = append(impact.Effects, *effect)
	}
	return impact
}

// laboratoriesOf lists those that the permissions name, the wildcard first.
func laboratoriesOf(holders ...access.Holder) (codes []string) {
	for _, holder := range holders {
		for _, p := range holder.Permissions {
			codes = append(codes, p.Laboratory)
		}
	}
	slices.Sort(codes)
	return slices.Compact(codes)
}

// comparison works out each pair of sets of roles only once.
type comparison struct {
	before, after *roleDigests
	byRoles       map[[2]string]*client.Effect
	byShifts      map[[sha256.Size]byte]*client.Effect
	effects       []*client.Effect
}

// effect is nil if the rights stay the same.
func (c *comparison) effect(was, is []access.Role) *client.Effect {
	key := [2]string{RolesKey(was), RolesKey(is)}
	if effect, known := c.byRoles[key]; known {
		return effect
	}
	if key[0] == key[1] && !slices.ContainsFunc(is, c.roleChanged) {
		return nil
	}
	old := c.before.catalog.Overlay(was...)
	current := c.after.catalog.Overlay(is...)
	gains := current.Beyond(&old)
	losses := old.Beyond(&current)
	shifts := sha256.Sum256(fmt.Append(nil, gains, losses))
	effect := c.byShifts[shifts]
	if effect == nil && len(gains)+len(losses) > 0 {
		effect = &client.Effect{}
		c.byShifts[shifts] = effect
		c.effects = append(c.effects, effect)
		if len(c.effects) <= maxEffects {
			*effect = describeEffect(gains, losses)
		}
	}
	c.byRoles[key] = effect
	return effect
}

func (c *comparison) roleChanged(role access.Role) bool {
	return c.before.of(role.Code) != c.after.of(role.Code)
}

func describeEffect(gains, losses []access.Excess) client.Effect {
	effect := client.Effect{Gains: []client.Shift{}, Losses: []client.Shift{}}
	for _, e := range gains {
		gain := client.Shift{Kind: string(e.Kind), Name: e.Name, From: e.Less, To: e.More}
		effect.Gains = append(effect.Gains, gain)
	}
	for _, e := range losses {
		loss := client.Shift{Kind: string(e.Kind), Name: e.Name, From: e.More, To: e.Less}
		effect.Losses = append(effect.Losses, loss)
	}
	return effect
}

// RolesKey is the same for the same roles, in the order that LiveRoles gives.
func RolesKey(roles []access.Role) string {
	var key strings.Builder
	for _, role := range roles {
		key.WriteString(role.Code + " ")
	}
	return key.String()
}

// roleDigests knows what each of a site's roles gives by itself.
type roleDigests struct {
	roles   map[string]Role
	catalog *Catalog
	digests map[string][sha256.Size]byte
}

func newRoleDigests(s *Site) *roleDigests {
	return &roleDigests{roles: s.Roles, catalog: s.Catalog(), digests: map[string][sha256.Size]byte{}}
}

// of gives a digest of a role's rights.
func (d *roleDigests) of(code string) [sha256.Size]byte {
	if _, known := d.digests[code]; !known {
		rights := d.catalog.Overlay(d.roles[code].ForAccess())
		d.digests[code] = sha256.Sum256(fmt.Append(nil, rights))
	}
	return d.digests[code]
}
