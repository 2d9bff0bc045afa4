package site

import (
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/text/tomlfile"
)

// Merge gives the site as it would be after the edit, or all the edit's
// mistakes. It leaves s as it is.
func (s *Site) Merge(edit Edit) (*Site, error) {
	m := &merger{site: s.Clone(), report: edit.Report}
	// Each kind may refer only to the kinds before it.
	mergeEach(m, "organisations", "organisation", edit.Organisations, m.organisation)
	mergeEach(m, "laboratories", "laboratory", edit.Laboratories, m.laboratory)
	mergeEach(m, "classes", "class", edit.Classes, m.class)
	m.catalog = m.site.Catalog()
	mergeEach(m, "applications", "application", edit.Applications, m.application)
	m.catalog = m.site.Catalog()
	mergeEach(m, "roles", "role", edit.Roles, m.role)
	mergeEach(m, "users", "user", edit.Users, m.user)
	m.preferences(edit.Preferences)
	m.checkRolesAgainstClasses(edit.File)
	m.checkUPNsAreDistinct(edit.Users)
	if err := edit.Report.Refusal(); err != nil {
		return nil, err
	}
	return m.site, nil
}

// Catalog gives the site's classes and applications, built-in ones included.
func (s *Site) Catalog() *Catalog { return newCatalog(s.Classes, s.Applications) }

type merger struct {
	site    *Site
	catalog *Catalog
	report  Report
}

// location says where a value stands in a file, and what to call its entry.
type location struct {
	report Report
	place  tomlfile.Place
	label  string
}

func (l location) key(name string) location { return location{l.report, l.place.Key(name), l.label} }
func (l location) item(index int) location  { return location{l.report, l.place.Item(index), l.label} }

func (l location) reject(message string) { l.report.Reject(l.place, l.label, message) }

// accept reports whether err is nil, and rejects the value here if it is not.
func (l location) accept(err error) bool {
	if err != nil {
		l.reject(err.Error())
	}
	return err == nil
}

type coded interface{ code() string }

func (e OrganisationEntry) code() string { return e.Code }
func (e LaboratoryEntry) code() string   { return e.Code }
func (e ClassEntry) code() string        { return e.Code }
func (e ApplicationEntry) code() string  { return e.Code }
func (e RoleEntry) code() string         { return e.Code }
func (e UserEntry) code() string         { return e.Code }

func mergeEach[E coded](m *merger, list, noun string, entries []E, merge func(at location, code string, entry E)) {
	seen := make(map[string]bool, len(entries))
	for i, entry := range entries {
		at := location{m.report, tomlfile.At(list).Item(i), noun}
		code := Code(entry.code())
		if !at.key("code").accept(CheckCode(code)) {
			continue
		}
		at.label = noun + " " + code
		if seen[code] {
			at.key("code").reject("it is listed twice; join the two entries")
			continue
		}
		seen[code] = true
		merge(at, code, entry)
	}
}

func set[T any](stored, given *T) {
	if given != nil {
		*stored = *given
	}
}

func setText(at location, key string, stored, given *string, limit int) {
	if given == nil {
		return
	}
	*stored = strings.TrimSpace(*given)
	if err := CheckText(*stored, limit); err != nil {
		at.key(key).reject(key + ": " + err.Error())
	}
}

func setName(at location, stored, given *string) {
	setText(at, "name", stored, given, MaxName)
	if *stored == "" {
		at.key("name").reject("it needs a name; give one")
	}
}

// refer gives the stored form of a code that must be one of entries.
func refer[E entry](at location, noun, typed string, entries map[string]E) string {
	code := Code(typed)
	if code == "" {
		at.reject("the " + noun + " is missing; give its code")
		return code
	}
	if _, found := entries[code]; !found {
		at.reject(fmt.Sprintf("there is no %s %.70q; correct the code, or add that %[1]s", noun, code))
	}
	return code
}

func (m *merger) organisation(at location, code string, entry OrganisationEntry) {
	organisation := m.site.Organisations[code]
	organisation.Code = code
	setName(at, &organisation.Name, entry.Name)
	m.site.Organisations[code] = organisation
}

func (m *merger) laboratory(at location, code string, entry LaboratoryEntry) {
	lab, found := m.site.Laboratories[code]
	if !found {
		lab = Laboratory{Code: code, AvailableForLogin: true}
	}
	setName(at, &lab.Name, entry.Name)
	set(&lab.AvailableForLogin, entry.AvailableForLogin)
	set(&lab.Organisation, entry.Organisation)
	lab.Organisation = refer(at.key("organisation"), "organisation", lab.Organisation, m.site.Organisations)
	m.site.Laboratories[code] = lab
}

func (m *merger) class(at location, code string, entry ClassEntry) {
	class, found := m.site.Classes[code]
	if !at.key("code").accept(checkIdentifier(code)) {
		return
	}
	builtIn := slices.ContainsFunc(classes.Builtin(), func(c classes.Class) bool { return c.Code == code })
	if !found && builtIn {
		at.key("code").reject("that class is built in; remove the entry, or give yours another code")
		return
	}
	class.Code = code
	setName(at, &class.Name, entry.Name)
	set(&class.SplitLevel, entry.SplitLevel)
	if entry.Methods != nil {
		class.Methods = furtherNames(at.key("methods"), *entry.Methods, classes.UsualMethods())
	}
	if entry.Attributes != nil {
		class.Attributes = furtherNames(at.key("attributes"), *entry.Attributes, classes.UsualAttributes())
	}
	m.site.Classes[code] = class
}

// furtherNames checks a class's methods or attributes, and drops repeats and
// those that every class has.
func furtherNames(at location, given, usual []string) []string {
	known := map[string]bool{}
	for _, name := range usual {
		known[strings.ToLower(name)] = true
	}
	further := []string{}
	for i, name := range given {
		name = strings.TrimSpace(name)
		if known[strings.ToLower(name)] {
			continue
		}
		if at.item(i).accept(checkIdentifier(name)) {
			known[strings.ToLower(name)] = true
			further = append(further, name)
		}
	}
	return further
}
