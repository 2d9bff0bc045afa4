// Package site is one installation's set-up: its organisations, laboratories,
// classes, applications, roles, users and preferences, and the site file that
// describes them.
package site

import (
	"cmp"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/store"
)

// Organisation owns laboratories, and the records that they share.
type Organisation struct {
	Code string `db:"code" json:"code"`
	Name string `db:"name" json:"name"`
}

// Laboratory is what a user logs in to.
type Laboratory struct {
	Code              string `db:"code" json:"code"`
	Name              string `db:"name" json:"name"`
	Organisation      string `db:"organisation" json:"organisation"`
	AvailableForLogin bool   `db:"available_for_login" json:"available_for_login"`
}

// Class is a class of the site's own. It lists only what it has beyond the
// usual methods and attributes.
type Class struct {
	Code       string             `db:"code" json:"code"`
	Name       string             `db:"name" json:"name"`
	SplitLevel bool               `db:"split_level" json:"split_level"`
	Methods    store.List[string] `db:"methods" json:"methods"`
	Attributes store.List[string] `db:"attributes" json:"attributes"`
}

// Application is an entry on Home.
type Application struct {
	Code        string      `db:"code" json:"code"`
	Name        string      `db:"name" json:"name"`
	Description string      `db:"description" json:"description"`
	Group       string      `db:"group_name" json:"group"`
	Kind        client.Kind `db:"kind" json:"kind"`
	Class       string      `db:"class" json:"class,omitempty"`
	URL         string      `db:"url" json:"url,omitempty"`
}

// Role is a named set of rights.
type Role struct {
	Code         string                           `db:"code" json:"code"`
	Name         string                           `db:"name" json:"name"`
	Suspended    bool                             `db:"suspended" json:"suspended"`
	Applications store.List[string]               `db:"applications" json:"applications"`
	Methods      store.Map[access.Level]          `db:"methods" json:"methods"`
	Attributes   store.Map[access.AttributeLevel] `db:"attributes" json:"attributes"`
}

// User is a person. Users are suspended, never deleted.
type User struct {
	Code              string `db:"code" json:"code"`
	Name              string `db:"name" json:"name"`
	UPN               string `db:"upn" json:"upn"`
	DefaultLaboratory string `db:"default_laboratory" json:"default_laboratory"`
	Suspended         bool   `db:"suspended" json:"suspended"`
	Period
	// Permissions is sorted by laboratory, then role.
	Permissions []Permission `db:"-" json:"permissions"`
}

// Permission is a user's role in one laboratory, or in all ("*").
type Permission struct {
	Role       string `db:"role" json:"role"`
	Laboratory string `db:"laboratory" json:"laboratory"`
	Suspended  bool   `db:"suspended" json:"suspended"`
	Period
}

// Wire gives the application as the API shows it.
func (a Application) Wire() client.Application {
	a.Group = cmp.Or(a.Group, "General")
	return client.Application(a)
}

func (c Class) definition() classes.Class {
	split := classes.SplitNone
	if c.SplitLevel {
		split = classes.SplitAll
	}
	class := classes.Class{Code: c.Code, Title: c.Name, Split: split, Further: c.Methods}
	for _, name := range c.Attributes {
		class.Attributes = append(class.Attributes, classes.Attribute{Name: name, Type: classes.Text})
	}
	return class
}

// ForAccess gives the role as the access rules see it.
func (r Role) ForAccess() access.Role {
	return access.Role{
		Code:         r.Code,
		Suspended:    r.Suspended,
		Applications: r.Applications,
		Methods:      r.Methods,
		Attributes:   r.Attributes,
	}
}

// Holder gives the member as the access rules see them today. To those, being outside
// one's days is a suspension.
func (m Member) Holder() access.Holder {
	holder := access.Holder{Suspended: m.Suspended || !m.Includes(m.Today)}
	for _, p := range m.Permissions {
		if role, found := m.Roles[p.Role]; found {
			holder.Permissions = append(holder.Permissions, access.Permission{
				Role:       role.ForAccess(),
				Laboratory: p.Laboratory,
				Suspended:  p.Suspended || !p.Includes(m.Today),
			})
		}
	}
	return holder
}

func sortPermissions(permissions []Permission) {
	slices.SortFunc(permissions, func(a, b Permission) int {
		return cmp.Or(cmp.Compare(a.Laboratory, b.Laboratory), cmp.Compare(a.Role, b.Role))
	})
}

func (p Permission) String() string {
	text := strings.TrimSpace(p.Role + " in " + p.Laboratory + " " + p.Days())
	if p.Suspended {
		return text + " (suspended)"
	}
	return text
}

// OutsideDays names whose days keep one of the member's permissions from being live
// today: "user" or "permission". It is "" if neither's do.
func (m Member) OutsideDays(p Permission) string {
	switch {
	case !m.Includes(m.Today):
		return "user"
	case !p.Includes(m.Today):
		return "permission"
	default:
		return ""
	}
}

// IsLive reports whether one of the member's permissions counts today.
func (m Member) IsLive(p Permission) bool { return m.Suspension(p) == "" && m.OutsideDays(p) == "" }

// Suspension names whose suspension keeps one of the member's permissions from being live:
// "user", "role" or "permission". It is "" if none does.
func (m Member) Suspension(p Permission) string {
	switch {
	case m.Suspended:
		return "user"
	case m.Roles[p.Role].Suspended:
		return "role"
	case p.Suspended:
		return "permission"
	default:
		return ""
	}
}
