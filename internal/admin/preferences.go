package admin

import (
	"cmp"
	"encoding/json"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
)

const (
	value  = "value"
	locked = "locked"
)

// preferenceNeed follows the split levels for the session's own laboratory and
// organisation. Any other value is site-wide.
func (adm *Administrator) preferenceNeed(method string, p site.Preference, attributes ...string) need {
	n := siteWide(classes.Preference, method, attributes...)
	switch p.Scope {
	case site.LaboratoryScope:
		n.scope, n.siteWide = access.LabScope, p.Owner != adm.session.Laboratory.Code
	case site.OrganisationScope:
		n.scope, n.siteWide = access.OrgScope, p.Owner != adm.session.Organisation.Code
	default:
	}
	return n
}

// showsPreference also shows the instance's values to a session that reads them
// at the level full, as they bear on its laboratory.
func (adm *Administrator) showsPreference(method string, p site.Preference) bool {
	n := adm.preferenceNeed(method, p, value, locked)
	n.siteWide = n.siteWide && p.Scope != site.InstanceScope
	return adm.can(n)
}

func (adm *Administrator) showPreference(p site.Preference) client.Preference {
	return client.Preference{
		PreferenceKey: client.PreferenceKey{Name: p.Name, Scope: string(p.Scope), Owner: p.Owner}, Value: p.Value, Locked: p.Locked, Version: versionOf(p),
		Refusal: refusalText(adm.require(adm.preferenceNeed(classes.Update, p, value))),
	}
}

// Preferences gives a page of the stored values that the session may search.
func (adm *Administrator) Preferences(search client.Search) (client.PreferencePage, error) {
	page := client.PreferencePage{Definitions: site.PreferenceDefinitions(), Preferences: []client.Preference{}}
	own := site.Preference{Scope: site.LaboratoryScope, Owner: adm.session.Laboratory.Code}
	if !adm.showsPreference(classes.Search, site.Preference{Scope: site.OrganisationScope, Owner: adm.session.Organisation.Code}) {
		if err := adm.require(adm.preferenceNeed(classes.Search, own, value, locked)); err != nil {
			return client.PreferencePage{}, err
		}
	}
	pager := newPager(search)
	for p, err := range site.EachPreference(adm.tx) {
		if err != nil {
			return page, err
		}
		if adm.showsPreference(classes.Search, p) && pager.takes(p.Key(), p.Value) {
			page.Preferences = append(page.Preferences, adm.showPreference(p))
		}
		if page.More = pager.more; page.More {
			break
		}
	}
	return page, nil
}

// findPreference gives the value that a key names, whether or not it is stored.
func (adm *Administrator) findPreference(key client.PreferenceKey) (s *site.Site, p site.Preference, stored bool, err error) {
	p = site.Preference{Scope: site.PreferenceScope(key.Scope), Owner: site.Code(key.Owner)}
	if p.Name, err = site.PreferenceName(key.Name); err != nil {
		return nil, p, false, fault.Invalid("name", err.Error())
	}
	if p.Scope == site.InstanceScope && p.Owner != "" {
		return nil, p, false, fault.Invalid("owner", "A value for the whole site has no owner. Leave it empty.")
	}
	if s, err = site.LoadPart(adm.tx, site.Part{Users: []string{p.Owner}}); err != nil {
		return nil, p, false, err
	}
	if found, stored := s.Preferences[p.Key()]; stored {
		return s, found, true, nil
	}
	return s, p, false, nil
}

// SetPreference stores a value, unless someone else has since it was read.
func (adm *Administrator) SetPreference(change client.PreferenceChange) error {
	_, p, stored, err := adm.findPreference(change.PreferenceKey)
	if err != nil {
		return err
	}
	method := classes.Update
	if change.Version == 0 {
		method = classes.Create
	}
	if err := adm.require(adm.preferenceNeed(method, p, value)); err != nil {
		return err
	}
	switch {
	case stored && change.Version == 0:
		return fault.New(client.CodeCodeInUse, "That preference already has a value there. Change that one.")
	case change.Version != 0 && (!stored || change.Version != versionOf(p)):
		return errOvertaken
	case change.Locked != p.Locked:
		if err := adm.require(adm.preferenceNeed(method, p, locked)); err != nil {
			return err
		}
	}
	entry := site.PreferenceEntry{Name: p.Name, Value: change.Value, Locked: &change.Locked}
	entry.SetOwner(p.Scope, p.Owner)
	return adm.edit(site.File{Preferences: []site.PreferenceEntry{entry}})
}

// RemovePreference removes a value, so that a broader one applies.
func (adm *Administrator) RemovePreference(key client.PreferenceKey) error {
	before, p, stored, err := adm.findPreference(key)
	if err != nil {
		return err
	}
	if err := adm.require(adm.preferenceNeed(classes.Delete, p)); err != nil {
		return err
	}
	if !stored {
		return fault.New(client.CodeNotFound, "That preference has no value there. It may have been removed already.")
	}
	after := before.Clone()
	delete(after.Preferences, p.Key())
	return adm.commit(sitechange.Between(before, after))
}

// Winners says which value of each preference applies to a user in a laboratory. It
// takes PREFERENCE.Read at the level full, and withholds the values that Preferences
// would not list.
func (adm *Administrator) Winners(user, laboratory string) (client.WinnerList, error) {
	var list client.WinnerList
	laboratory = cmp.Or(site.Code(laboratory), adm.session.Laboratory.Code)
	if err := adm.require(adm.in(laboratory, here(classes.Preference, classes.Read, value, locked))); err != nil {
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
	showsRoles := adm.can(adm.in(lab.Code, here(classes.User, classes.Read, permissions, suspended)))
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
		winner.Preference, winner.Default = adm.showPreference(won), true
		winner.Scope = string(site.InstanceScope)
	case visible(won):
		winner.Preference = adm.showPreference(won)
	default:
		winner.Name, winner.Withheld = name, true
	}
	for _, other := range all.Candidates(name) {
		if other != won && visible(other) {
			winner.Beaten = append(winner.Beaten, adm.showPreference(other))
		}
	}
	return winner
}

// preferenceChanges gives the values in an audit entry, if the session may read them.
func (adm *Administrator) preferenceChanges(entry audit.Entry) (changes []client.Change, readable bool, err error) {
	var before, after, either site.Preference
	err = cmp.Or(
		json.Unmarshal([]byte(cmp.Or(entry.Old, "{}")), &before), json.Unmarshal([]byte(cmp.Or(entry.New, "{}")), &after),
		json.Unmarshal([]byte(cmp.Or(entry.New, entry.Old)), &either))
	if err != nil || !adm.showsPreference(classes.Read, either) {
		return nil, false, err
	}
	if before.Value != after.Value {
		changes = append(changes, client.Change{Attribute: value, Old: client.Value(before.Value), New: client.Value(after.Value)})
	}
	if before.Locked != after.Locked {
		changes = append(changes, client.Change{Attribute: locked, Old: yesNo(before.Locked), New: yesNo(after.Locked)})
	}
	return changes, true, nil
}
