package admin

import (
	"cmp"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
)

// Winners says which value of each preference applies to a user in a laboratory. It
// takes PREFERENCE.Read at the level full, and withholds the values that Preferences
// would not list. It needs a read transaction.
func (adm *Administrator) Winners(user, laboratory string) (client.WinnerList, error) {
	var list client.WinnerList
	laboratory = cmp.Or(site.Code(laboratory), adm.session.Laboratory.Code)
	if err := adm.require(adm.forLaboratory(laboratory, classes.Preference, classes.Read, value, locked)); err != nil {
		return list, err
	}
	lab, err := site.RequireLaboratory(adm.tx, laboratory)
	if err != nil {
		return list, err
	}
	member, err := site.RequireMember(adm.tx, user)
	if err != nil {
		return list, err
	}
	showsRoles := adm.can(adm.forLaboratory(lab.Code, classes.User, classes.Read, permissions, suspended))
	if showsRoles && len(member.LiveRoles(lab.Code)) == 0 {
		return list, fault.Invalid("user",
			member.Code+" has no live permission in "+lab.Code+", so no value applies to them there.")
	}
	all, err := member.Preferences(adm.tx, lab)
	if err != nil {
		return list, err
	}
	// A role's value also tells that the user holds the role.
	visible := func(p site.Preference) bool {
		return adm.showsPreference(classes.Read, p) && (showsRoles || p.Scope != site.RoleScope)
	}
	for _, definition := range site.PreferenceDefinitions() {
		list.Winners = append(list.Winners, adm.winner(all, definition.Name, visible))
	}
	return list, nil
}

func (adm *Administrator) winner(all site.Preferences, name string, visible func(site.Preference) bool) client.Winner {
	won := all.Winner(name)
	winner := client.Winner{Beaten: []client.Preference{}}
	switch {
	case won.Scope == "":
		winner.Preference = adm.wirePreference(won)
		winner.Default = true
		winner.Scope = string(site.InstanceScope)
	case visible(won):
		winner.Preference = adm.wirePreference(won)
	default:
		winner.Name, winner.Withheld = name, true
	}
	for _, other := range all.Candidates(name) {
		if other != won && visible(other) {
			winner.Beaten = append(winner.Beaten, adm.wirePreference(other))
		}
	}
	return winner
}
