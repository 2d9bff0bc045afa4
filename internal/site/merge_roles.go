package site

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/text/tomlfile"
)

func (m *merger) role(at location, code string, entry RoleEntry) {
	role := m.site.Roles[code]
	role.Code = code
	setName(at, &role.Name, entry.Name)
	set(&role.Suspended, entry.Suspended)
	if entry.Applications != nil {
		role.Applications = m.roleApplications(at.key("applications"), *entry.Applications)
	}
	if entry.Methods != nil {
		role.Methods = rightsTable(at.key("methods"), *entry.Methods, m.methodRight)
	}
	if entry.Attributes != nil {
		role.Attributes = rightsTable(at.key("attributes"), *entry.Attributes, m.attributeRight)
	}
	m.site.Roles[code] = role
}

func (m *merger) roleApplications(at location, given []string) []string {
	codes := make([]string, len(given))
	for i, typed := range given {
		codes[i] = Code(typed)
		if codes[i] != access.Wildcard {
			refer(at.item(i), "application", typed, m.catalog.Applications)
		}
	}
	slices.Sort(codes)
	return slices.Compact(codes)
}

// rightsTable reads a table of patterns and level names.
func rightsTable[L any](
	at location,
	given map[string]string,
	read func(pattern, level string) (string, L, error),
) map[string]L {
	rights := make(map[string]L, len(given))
	for _, typed := range slices.Sorted(maps.Keys(given)) {
		pattern, level, err := read(typed, given[typed])
		if !at.key(typed).accept(err) {
			continue
		}
		if _, twice := rights[pattern]; twice {
			at.key(typed).reject(pattern + " is listed twice; keep only one")
		}
		rights[pattern] = level
	}
	return rights
}

func (m *merger) methodRight(typed, levelName string) (string, access.Level, error) {
	pattern, err := m.catalog.MethodPattern(typed)
	if err != nil {
		return "", access.None, err
	}
	level, err := access.ParseLevel(levelName)
	if err != nil {
		return "", access.None, fmt.Errorf("%s: %w", pattern, err)
	}
	method, exact := m.catalog.Method(pattern)
	oneScope := level == access.LabOnly || level == access.OrgOnly
	if exact && !method.SplitLevel && oneScope {
		const format = `%s is all or nothing, so it cannot be %s; use "full" or "none"`
		return "", access.None, fmt.Errorf(format, pattern, level)
	}
	return pattern, level, nil
}

func (m *merger) attributeRight(typed, levelName string) (string, access.AttributeLevel, error) {
	pattern, err := m.catalog.AttributePattern(typed)
	if err != nil {
		return "", access.Hidden, err
	}
	level, err := access.ParseAttributeLevel(levelName)
	if err != nil {
		return "", access.Hidden, fmt.Errorf("%s: %w", pattern, err)
	}
	return pattern, level, nil
}

// checkRolesAgainstClasses refuses a change to a class that would strand a
// stored right. A stranded "none" would let the role's wildcard grant what it
// was there to deny.
func (m *merger) checkRolesAgainstClasses(file File) {
	for i, entry := range file.Classes {
		code := Code(entry.Code)
		at := location{m.report, tomlfile.At("classes").Item(i), "class " + code}
		for _, role := range inKeyOrder(m.site.Roles) {
			stranded := slices.Concat(
				strandedRights(code, role.Methods, m.methodRight),
				strandedRights(code, role.Attributes, m.attributeRight))
			if len(stranded) > 0 {
				const format = "role %s has a right to %s, which no longer fits; change that role in the same file"
				at.reject(fmt.Sprintf(format, role.Code, strings.Join(stranded, ", ")))
			}
		}
	}
}

func strandedRights[L fmt.Stringer](
	class string,
	rights map[string]L,
	read func(pattern, level string) (string, L, error),
) (stranded []string) {
	for _, pattern := range slices.Sorted(maps.Keys(rights)) {
		if strings.HasPrefix(pattern, class+".") {
			if spelled, _, err := read(pattern, rights[pattern].String()); err != nil || spelled != pattern {
				stranded = append(stranded, pattern)
			}
		}
	}
	return stranded
}
