package matrix

import (
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
)

const (
	wildcard = "*"
	// unset is the level of a pattern for which the role has no entry.
	unset     = ""
	granted   = "granted"
	none      = "none"
	read      = "read"
	readWrite = "read-write"
)

// The places of the sheets that newSheets gives.
const (
	methodsTab = iota
	attributesTab
	applicationsTab
)

// right is one row: a pattern that a role can have an entry for.
type right struct {
	pattern, label string
	// levels are those that it can be given.
	levels []string
}

// sheet is one of a role's three lists, as rights by levels.
type sheet struct {
	title  string
	levels []string
	rights []right
	// stored is nil if the list is hidden from the session.
	stored map[string]string
	// edits holds only what differs from stored.
	edits map[string]string
}

func newSheets(catalog client.Catalog, role client.RoleRights) []*sheet {
	methods := &sheet{
		title:  "Methods",
		levels: []string{unset, none, "lab-only", "org-only", "lab-and-org", "full"},
		stored: role.Methods,
	}
	attributes := &sheet{
		title:  "Attributes",
		levels: []string{unset, none, read, readWrite},
		stored: role.Attributes,
	}
	applications := &sheet{title: "Applications", levels: []string{unset, granted}}
	if role.Applications != nil {
		applications.stored = map[string]string{}
	}
	for _, code := range role.Applications {
		applications.stored[code] = granted
	}
	sheets := []*sheet{methods, attributes, applications}
	for _, s := range sheets {
		s.edits = map[string]string{}
		s.add(wildcard, "* (all "+strings.ToLower(s.title)+")")
	}
	for _, class := range catalog.Classes {
		methods.add(class.Code+".*", class.Code+".*")
		for _, name := range class.Methods {
			methods.add(class.Code+"."+name, "  "+class.Code+"."+name)
			if !slices.Contains(class.SplitLevel, name) {
				methods.rights[len(methods.rights)-1].levels = []string{unset, none, "full"}
			}
		}
		attributes.add(class.Code+".*", class.Code+".*")
		for _, name := range class.Attributes {
			attributes.add(class.Code+"."+name, "  "+class.Code+"."+name)
		}
	}
	for _, app := range catalog.Applications {
		applications.add(app.Code, strings.TrimSpace(app.Name+" ("+app.Code+")"))
	}
	return sheets
}

func (s *sheet) add(pattern, label string) {
	s.rights = append(s.rights, right{pattern, label, s.levels})
}

// entry gives the role's own level for a pattern, edits included.
func (s *sheet) entry(pattern string) string {
	if level, edited := s.edits[pattern]; edited {
		return level
	}
	return s.stored[pattern]
}

// effective gives the level that counts for a pattern, and the entry that gives it.
func (s *sheet) effective(pattern string) (level, from string) {
	class, _, _ := strings.Cut(pattern, ".")
	for _, from := range []string{pattern, class + ".*", wildcard} {
		if level := s.entry(from); level != unset {
			return level, from
		}
	}
	return unset, ""
}

func (s *sheet) set(pattern, level string) {
	s.edits[pattern] = level
	if level == s.stored[pattern] {
		delete(s.edits, pattern)
	}
}

// step moves a right to the next level that it can have, and stops at either end.
func (s *sheet) step(r right, by int) {
	for i := slices.Index(s.levels, s.entry(r.pattern)) + by; i >= 0 && i < len(s.levels); i += by {
		if slices.Contains(r.levels, s.levels[i]) {
			s.set(r.pattern, s.levels[i])
			return
		}
	}
}

// entries gives the whole list with its edits.
func (s *sheet) entries() map[string]string {
	all := maps.Clone(s.stored)
	maps.Copy(all, s.edits)
	maps.DeleteFunc(all, func(_, level string) bool { return level == unset })
	return all
}

// changeOf gives the lists that were edited.
func changeOf(sheets []*sheet, version int64) client.RoleRights {
	change := client.RoleRights{Version: version}
	if methods := sheets[methodsTab]; len(methods.edits) > 0 {
		change.Methods = methods.entries()
	}
	if attributes := sheets[attributesTab]; len(attributes.edits) > 0 {
		change.Attributes = attributes.entries()
	}
	if applications := sheets[applicationsTab]; len(applications.edits) > 0 {
		change.Applications = slices.AppendSeq([]string{}, maps.Keys(applications.entries()))
	}
	return change
}
