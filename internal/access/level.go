// Package access decides what a set of roles allows. It is pure: no I/O and no
// clock. Every zero value in it denies.
package access

import (
	"fmt"
	"strings"
)

// Level is how far a right to a method reaches. It is a set of scopes, so the
// overlay of two levels is their union.
type Level uint8

// The levels of a method.
const (
	None      Level = 0
	LabOnly   Level = 1
	OrgOnly   Level = 2
	LabAndOrg       = LabOnly | OrgOnly
	Full            = LabAndOrg | furtherScopes

	furtherScopes Level = 4
)

// Scope is the scope of the object that a method runs on.
type Scope uint8

// The scopes that a check can name.
const (
	// AnyScope stands for a check that names no scope, and for the instance,
	// role and user scopes. Only Full reaches it.
	AnyScope Scope = iota
	LabScope
	OrgScope
)

// Reaches reports whether a method held at this level may run in the scope.
func (l Level) Reaches(scope Scope) bool {
	switch scope {
	case LabScope:
		return l&LabOnly != 0
	case OrgScope:
		return l&OrgOnly != 0
	default:
		return l == Full
	}
}

func (l Level) String() string {
	switch l {
	case LabOnly:
		return "lab-only"
	case OrgOnly:
		return "org-only"
	case LabAndOrg:
		return "lab-and-org"
	case Full:
		return "full"
	default:
		return "none"
	}
}

// MarshalText gives the level's name.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads a level's name.
func (l *Level) UnmarshalText(text []byte) (err error) {
	*l, err = ParseLevel(string(text))
	return err
}

// ParseLevel reads the name of a method level, in any letter case.
func ParseLevel(name string) (Level, error) {
	return parseName(name, None, LabOnly, OrgOnly, LabAndOrg, Full)
}

// AttributeLevel is what may be done with an attribute. Higher allows more.
type AttributeLevel uint8

// The levels of an attribute.
const (
	Hidden AttributeLevel = iota
	Read
	ReadWrite
)

func (l AttributeLevel) String() string {
	switch l {
	case Read:
		return "read"
	case ReadWrite:
		return "read-write"
	default:
		return "none"
	}
}

// MarshalText gives the level's name.
func (l AttributeLevel) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads a level's name.
func (l *AttributeLevel) UnmarshalText(text []byte) (err error) {
	*l, err = ParseAttributeLevel(string(text))
	return err
}

// ParseAttributeLevel reads the name of an attribute level, in any letter case.
func ParseAttributeLevel(name string) (AttributeLevel, error) {
	return parseName(name, Hidden, Read, ReadWrite)
}

func parseName[L fmt.Stringer](name string, levels ...L) (L, error) {
	names := make([]string, len(levels))
	for i, level := range levels {
		names[i] = level.String()
		if strings.EqualFold(strings.TrimSpace(name), names[i]) {
			return level, nil
		}
	}
	var denied L
	return denied, fmt.Errorf("%.40q is not a level; use one of %s", name, strings.Join(names, ", "))
}
