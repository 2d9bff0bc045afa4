package site

import (
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/network"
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

// spot is the entry being merged: where it stands, and what to call it.
type spot struct {
	report Report
	place  tomlfile.Place
	label  string
}

func (s spot) key(name string) spot { return spot{s.report, s.place.Key(name), s.label} }
func (s spot) item(index int) spot  { return spot{s.report, s.place.Item(index), s.label} }

func (s spot) reject(message string) { s.report.Reject(s.place, s.label, message) }

// accept reports whether err is nil, and rejects the spot if it is not.
func (s spot) accept(err error) bool {
	if err != nil {
		s.reject(err.Error())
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

func mergeEach[E coded](m *merger, list, noun string, entries []E, merge func(at spot, code string, entry E)) {
	seen := make(map[string]bool, len(entries))
	for i, entry := range entries {
		at := spot{m.report, tomlfile.At(list).Item(i), noun}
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

func setText(at spot, key string, stored, given *string, limit int) {
	if given == nil {
		return
	}
	*stored = strings.TrimSpace(*given)
	if err := CheckText(*stored, limit); err != nil {
		at.key(key).reject(key + ": " + err.Error())
	}
}

func setName(at spot, stored, given *string) {
	setText(at, "name", stored, given, MaxName)
	if *stored == "" {
		at.key("name").reject("it needs a name; give one")
	}
}

// refer gives the stored form of a code that must be one of entries.
func refer[E entry](at spot, noun, typed string, entries map[string]E) string {
	code := Code(typed)
	if _, found := entries[code]; code == "" {
		at.reject("the " + noun + " is missing; give its code")
	} else if !found {
		at.reject(fmt.Sprintf("there is no %s %.70q; correct the code, or add that %[1]s", noun, code))
	}
	return code
}

func (m *merger) organisation(at spot, code string, entry OrganisationEntry) {
	organisation := m.site.Organisations[code]
	organisation.Code = code
	setName(at, &organisation.Name, entry.Name)
	m.site.Organisations[code] = organisation
}

func (m *merger) laboratory(at spot, code string, entry LaboratoryEntry) {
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

func (m *merger) class(at spot, code string, entry ClassEntry) {
	class, found := m.site.Classes[code]
	if !at.key("code").accept(checkIdentifier(code)) {
		return
	}
	if !found && slices.ContainsFunc(classes.Builtin(), func(c classes.Class) bool { return c.Code == code }) {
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
func furtherNames(at spot, given, usual []string) []string {
	known := map[string]bool{}
	for _, name := range usual {
		known[strings.ToLower(name)] = true
	}
	further := []string{}
	for i, name := range given {
		name = strings.TrimSpace(name)
		if !known[strings.ToLower(name)] && at.item(i).accept(checkIdentifier(name)) {
			known[strings.ToLower(name)] = true
			further = append(further, name)
		}
	}
	return further
}

func (m *merger) application(at spot, code string, entry ApplicationEntry) {
	app := m.catalog.Applications[code]
	app.Code = code
	setName(at, &app.Name, entry.Name)
	setText(at, "description", &app.Description, entry.Description, MaxName)
	setText(at, "group", &app.Group, entry.Group, MaxName)
	if entry.Kind != nil {
		if kind := client.Kind(strings.ToLower(strings.TrimSpace(*entry.Kind))); kind != app.Kind {
			app.Kind, app.Class, app.URL = kind, "", ""
		}
	}
	set(&app.Class, entry.Class)
	app.Class = Code(app.Class)
	setText(at, "url", &app.URL, entry.URL, MaxText)
	m.checkKind(at, app)
	m.site.Applications[code] = app
}

func (m *merger) checkKind(at spot, app Application) {
	switch app.Kind {
	case client.KindRecords:
		if class, found := m.catalog.Classes[app.Class]; app.Class == "" {
			at.key("class").reject(`the kind "records" needs a class; give its code`)
		} else if !found {
			at.key("class").reject(fmt.Sprintf("there is no class %.70q; correct it, or declare it under [[classes]]", app.Class))
		} else if class.Administration && class.Application == "" {
			at.key("class").reject(app.Class + " is part of the site's set-up, and has no records; name another class")
		}
	case client.KindLink:
		at.key("url").accept(network.CheckLink(app.URL))
	case client.KindProgram:
	default:
		if builtin, found := BuiltinApplications()[app.Code]; !found || builtin.Kind != app.Kind {
			at.key("kind").reject(`it needs a kind; use "records", "program" or "link"`)
		}
	}
	if app.Class != "" && app.Kind != client.KindRecords {
		at.key("class").reject(`only the kind "records" takes a class; remove it, or change the kind`)
	}
	if app.URL != "" && app.Kind != client.KindLink {
		at.key("url").reject(`only the kind "link" takes a url; remove it, or change the kind`)
	}
}
