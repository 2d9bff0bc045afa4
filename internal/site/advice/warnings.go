package advice

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
)

// Warnings says what keeps a role from working, each time with the fix. It judges the role by
// itself, and as if it were not suspended. It passes over an application that the catalog lacks.
func Warnings(catalog *site.Catalog, role site.Role) []client.RoleWarning {
	role.Suspended = false
	c := checker{catalog: catalog, role: role, rights: catalog.Overlay(role.ForAccess())}
	c.checkApplications()
	var blank []string
	for _, code := range slices.Sorted(maps.Keys(catalog.Classes)) {
		class := catalog.Classes[code]
		if !c.namesMethodOf(code) {
			if c.isBlank(class) {
				blank = append(blank, code)
			}
			continue
		}
		c.checkHalfRight(class)
		c.checkReading(class)
		c.checkWriting(class)
	}
	if len(blank) > 0 {
		c.warn(`The method entry "*" finds records of `+some(blank)+", but no attribute of them is readable.",
			`Add the attribute `+entries(access.Read, blank[0]+".*")+` and the like, or name only the methods needed.`)
	}
	return c.warnings
}

type checker struct {
	catalog  *site.Catalog
	role     site.Role
	rights   access.Rights
	warnings []client.RoleWarning
}

func (c *checker) warn(problem, fix string) {
	c.warnings = append(c.warnings, client.RoleWarning{Role: c.role.Code, Problem: problem, Fix: fix})
}

func classOf(pattern string) string {
	class, _, _ := strings.Cut(pattern, ".")
	return class
}

func (c *checker) namesMethodOf(class string) bool {
	for pattern := range c.role.Methods {
		if classOf(pattern) == class {
			return true
		}
	}
	return false
}

// checkHalfRight finds a wildcard for one scope over methods that are all or nothing.
func (c *checker) checkHalfRight(class classes.Class) {
	pattern := class.Code + "." + access.Wildcard
	level := c.role.Methods[pattern]
	if level != access.LabOnly && level != access.OrgOnly {
		return
	}
	var dropped, kept []string
	for _, method := range class.ForAccess().Methods {
		name := class.Code + "." + method.Name
		if _, listed := c.role.Methods[name]; listed {
			continue
		}
		if method.SplitLevel {
			kept = append(kept, name)
		} else {
			dropped = append(dropped, name)
		}
	}
	if len(dropped) == 0 {
		return
	}
	problem := entries(level, pattern) + " grants nothing, as these methods are all or nothing."
	if len(kept) > 0 {
		problem = entries(level, pattern) + " grants only " + some(kept) + ", as the other methods are all or nothing."
	}
	fix := "Replace it with each method that the role needs, such as " +
		entries(access.Full, class.Code+"."+classes.Read) + "."
	if class.LabScopeOnly {
		fix += " That still reaches only the session's laboratory."
	}
	c.warn(problem, fix)
}

// isBlank reports whether the role finds or reads a class's records, and sees nothing of them.
func (c *checker) isBlank(class classes.Class) bool {
	goesByMethods := class.Code == classes.Session || class.Code == classes.Audit
	if goesByMethods || !holdsAny(c.rights, class.Code, searchAndRead...) {
		return false
	}
	all := class.ForAccess().Attributes
	return len(lackingAttributes(c.rights, class.Code, all, access.Read)) == len(all)
}

func (c *checker) checkReading(class classes.Class) {
	searches := holds(c.rights, class.Code, classes.Search)
	isListed := class.Application != "" || !class.Administration
	hiddenCode := lackingAttributes(c.rights, class.Code, []string{classes.Code}, access.Read)
	switch {
	case c.isBlank(class) && searches && isListed:
		c.warn(class.Code+".Search has no readable attribute, so its lists and pickers are blank.",
			addition(nil, access.Read, lackingAttributes(c.rights, class.Code, codeAndName, access.Read)))
	case c.isBlank(class):
		c.warn("No attribute of "+class.Code+" is readable, so reading it shows nothing.",
			addition(nil, access.Read, []string{class.Code + ".*"}))
	case searches && isListed && len(hiddenCode) > 0:
		c.warn(class.Code+".Search hides the code, so nothing that it finds can be opened or picked.",
			addition(nil, access.Read, hiddenCode))
	}
}

// checkWriting looks only at methods that the role names. A wildcard over read-only
// attributes is a usual way to allow everything but editing.
func (c *checker) checkWriting(class classes.Class) {
	named := func(method string) bool { return c.role.Methods[class.Code+"."+method] != access.None }
	var required, changeable []string
	for _, attribute := range class.AllAttributes() {
		if attribute.Required {
			required = append(required, attribute.Name)
		}
		if !attribute.Computed && attribute.Name != classes.Code {
			changeable = append(changeable, attribute.Name)
		}
	}
	if class.Code == classes.Preference {
		required = []string{value}
	}
	unwritable := lackingAttributes(c.rights, class.Code, required, access.ReadWrite)
	if named(classes.Create) && len(unwritable) > 0 {
		c.warn(class.Code+".Create is always refused, as a required attribute cannot be written.",
			addition(nil, access.ReadWrite, unwritable))
	}
	fixed := lackingAttributes(c.rights, class.Code, changeable, access.ReadWrite)
	if named(classes.Update) && len(fixed) == len(changeable) {
		c.warn(class.Code+".Update can change nothing, as no attribute can be written.",
			"Add the attributes that it should change, or all with "+entries(access.ReadWrite, class.Code+".*")+".")
	}
	hiddenValue := lackingAttributes(c.rights, class.Code, []string{value}, access.Read)
	if class.Code == resultClass && named("Validate") && len(hiddenValue) > 0 {
		c.warn("RESULT.Validate is always refused, as the value is hidden.", addition(nil, access.Read, hiddenValue))
	}
}

// checkApplications gives one warning for all the applications that only "*" brings.
func (c *checker) checkApplications() {
	var idle []string
	for _, code := range c.rights.Applications {
		problem, fix := c.judge(c.catalog.Applications[code])
		switch {
		case problem == "":
		case slices.Contains(c.role.Applications, code):
			c.warn("The application "+code+" "+problem+".", fix)
		default:
			idle = append(idle, code)
		}
	}
	if len(idle) > 0 {
		c.warn(`The application entry "*" brings `+some(idle)+", without the rights behind them.",
			"List only the applications that the role needs.")
	}
}

// judge gives no problem for an application that works.
func (c *checker) judge(app site.Application) (problem, fix string) {
	if app.Kind == client.KindRecords {
		return c.judgeRecords(c.catalog.Classes[app.Class])
	}
	methods, attributes := c.lacking(screenOf(app.Kind, app.Code).least...)
	if len(methods)+len(attributes) == 0 {
		return "", ""
	}
	return "lacks rights that it needs", addition(methods, access.Read, attributes)
}

func (c *checker) judgeRecords(class classes.Class) (problem, fix string) {
	// Each of these leads to a record's own screen. Create alone does not, and is a way to hand records in.
	opening := []string{classes.Search, classes.Update, classes.SaveAs, classes.Delete, "Validate"}
	switch {
	case !holdsAny(c.rights, class.Code, class.Methods()...):
		problem = "has no method of " + class.Code + " behind it"
	case !holdsAny(c.rights, class.Code, classes.Search, classes.Read, classes.Create):
		problem = "can neither list nor open a record"
	case holdsAny(c.rights, class.Code, opening...) && !holds(c.rights, class.Code, classes.Read):
		problem = "cannot open a record"
	default:
		return "", ""
	}
	methods, attributes := c.lacking(need{class.Code, searchAndRead, codeAndName})
	return problem, addition(methods, access.Read, attributes)
}

// lacking names, as a role does, the parts of some needs that the role does not meet.
func (c *checker) lacking(needs ...need) (methods, attributes []string) {
	for _, n := range needs {
		for _, method := range n.methods {
			if !holds(c.rights, n.class, method) {
				methods = append(methods, n.class+"."+method)
			}
		}
		attributes = append(attributes, lackingAttributes(c.rights, n.class, n.attributes, access.Read)...)
	}
	return methods, attributes
}

// addition words a fix: methods to add at the level full, and attributes at a level.
func addition(methods []string, level access.AttributeLevel, attributes []string) string {
	var parts []string
	if len(methods) > 0 {
		parts = append(parts, entries(access.Full, methods...)+" to its methods")
	}
	if len(attributes) > 0 {
		parts = append(parts, entries(level, attributes...)+" to its attributes")
	}
	return "Add " + strings.Join(parts, ", and ") + "."
}

// entries writes patterns at a level, as a site file has them.
func entries(level fmt.Stringer, patterns ...string) string {
	written := make([]string, len(patterns))
	for i, pattern := range patterns {
		written[i] = fmt.Sprintf("%q = %q", pattern, level)
	}
	return strings.Join(written, ", ")
}

// some lists the first few names, and counts the rest.
func some(names []string) string {
	const few = 3
	if len(names) <= few {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
}
