package matrix

import (
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/dialog"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// offer asks whether to add the rights behind an application that has just been granted.
func (e *editor) offer(app right) {
	if e.sheets[methodsTab].stored == nil || e.sheets[attributesTab].stored == nil {
		return
	}
	offer := e.offers[app.pattern]
	view := e.lacking(offer.View)
	edit := e.lacking(offer.Edit)
	choices := []dialog.Choice{{Label: "Nothing more", Note: "Grant only the application"}}
	if count(edit) > 0 && !same(edit, view) {
		choice := dialog.Choice{Label: "Edit", Note: "Also add and change; never validate or delete"}
		choice.Do = func() { e.add(edit) }
		choices = append(choices, choice)
	}
	if count(view) > 0 {
		choice := dialog.Choice{Label: "View", Note: "Search and read", Do: func() { e.add(view) }}
		choices = append(choices, choice)
		slices.Reverse(choices)
	}
	if len(choices) > 1 {
		dialog.Ask(e.env, "What it needs", "What should this role get with "+app.label+"?", choices...)
	}
}

func count(entries client.RoleEntries) int { return len(entries.Methods) + len(entries.Attributes) }

func same(a, b client.RoleEntries) bool {
	return maps.Equal(a.Methods, b.Methods) && maps.Equal(a.Attributes, b.Attributes)
}

// lacking keeps the offered entries that the role neither has nor withholds.
func (e *editor) lacking(offered client.RoleEntries) client.RoleEntries {
	return client.RoleEntries{
		Methods:    lackingMethods(e.sheets[methodsTab], offered.Methods),
		Attributes: lackingAttributes(e.sheets[attributesTab], offered.Attributes),
	}
}

// lackingMethods never widens the scope of a method that the role has.
func lackingMethods(methods *sheet, offered map[string]string) map[string]string {
	lacking := map[string]string{}
	for pattern, level := range offered {
		if !methods.gives(pattern) && !methods.withholds(pattern) {
			lacking[pattern] = level
		}
	}
	return lacking
}

func lackingAttributes(attributes *sheet, offered map[string]string) map[string]string {
	lacking := map[string]string{}
	for pattern, level := range offered {
		held, _ := attributes.effective(pattern)
		isLower := slices.Index(attributes.levels, held) < slices.Index(attributes.levels, level)
		if isLower && !attributes.withholds(pattern) {
			lacking[pattern] = level
		}
	}
	// A role that only picks from a class reads its code and name, and those entries would keep
	// it from making a record.
	for pattern, level := range offered {
		class, whole := strings.CutSuffix(pattern, ".*")
		if !whole || level != readWrite || attributes.withholds(pattern) {
			continue
		}
		for _, required := range []string{class + ".code", class + ".name"} {
			if attributes.entry(required) == read {
				lacking[required] = readWrite
			}
		}
	}
	return lacking
}

// gives reports whether a method counts in some scope. Half a right to one that is all or nothing does not.
func (s *sheet) gives(method string) bool {
	level, _ := s.effective(method)
	if level == unset || level == none {
		return false
	}
	canHaveLevel := func(r right) bool { return r.pattern == method && slices.Contains(r.levels, level) }
	return level == "lab-and-org" || slices.ContainsFunc(s.rights, canHaveLevel)
}

// withholds reports whether the role sets a right, or its class, to none.
func (s *sheet) withholds(pattern string) bool {
	level, from := s.effective(pattern)
	return level == none && from != wildcard
}

func (e *editor) add(entries client.RoleEntries) {
	for pattern, level := range entries.Methods {
		e.sheets[methodsTab].set(pattern, level)
	}
	for pattern, level := range entries.Attributes {
		e.sheets[attributesTab].set(pattern, level)
	}
	added := slices.Concat(slices.Sorted(maps.Keys(entries.Methods)), slices.Sorted(maps.Keys(entries.Attributes)))
	e.env.Notify(screen.Info, "Added, and not yet saved: "+strings.Join(added, ", ")+".")
}
