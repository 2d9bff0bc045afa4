package site

import (
	"fmt"
	"reflect"

	"github.com/labgate/labgate/internal/text/textfile"
	"github.com/labgate/labgate/internal/text/tomlfile"
)

// MaxFileBytes is the largest site file.
const MaxFileBytes = 128 * textfile.Megabyte

// File is the content of a site file. A nil field was left out, and keeps its
// stored value.
type File struct {
	Organisations []OrganisationEntry `toml:"organisations,omitempty"`
	Laboratories  []LaboratoryEntry   `toml:"laboratories,omitempty"`
	Classes       []ClassEntry        `toml:"classes,omitempty"`
	Applications  []ApplicationEntry  `toml:"applications,omitempty"`
	Roles         []RoleEntry         `toml:"roles,omitempty"`
	Users         []UserEntry         `toml:"users,omitempty"`
	Preferences   []PreferenceEntry   `toml:"preferences,omitempty"`
}

// OrganisationEntry creates or changes an Organisation.
type OrganisationEntry struct {
	Code string  `toml:"code"`
	Name *string `toml:"name"`
}

// LaboratoryEntry creates or changes a Laboratory.
type LaboratoryEntry struct {
	Code              string  `toml:"code"`
	Name              *string `toml:"name"`
	Organisation      *string `toml:"organisation"`
	AvailableForLogin *bool   `toml:"available_for_login"`
}

// ClassEntry creates or changes a Class.
type ClassEntry struct {
	Code       string    `toml:"code"`
	Name       *string   `toml:"name"`
	SplitLevel *bool     `toml:"split_level"`
	Methods    *[]string `toml:"methods"`
	Attributes *[]string `toml:"attributes"`
}

// ApplicationEntry creates or changes an Application.
type ApplicationEntry struct {
	Code        string  `toml:"code"`
	Name        *string `toml:"name"`
	Description *string `toml:"description"`
	Group       *string `toml:"group"`
	Kind        *string `toml:"kind"`
	Class       *string `toml:"class"`
	URL         *string `toml:"url"`
}

// RoleEntry creates or changes a Role.
type RoleEntry struct {
	Code         string             `toml:"code"`
	Name         *string            `toml:"name"`
	Suspended    *bool              `toml:"suspended"`
	Applications *[]string          `toml:"applications"`
	Methods      *map[string]string `toml:"methods"`
	Attributes   *map[string]string `toml:"attributes"`
}

// UserEntry creates or changes a User.
type UserEntry struct {
	Code              string             `toml:"code"`
	Name              *string            `toml:"name"`
	UPN               *string            `toml:"upn"`
	DefaultLaboratory *string            `toml:"default_laboratory"`
	Suspended         *bool              `toml:"suspended"`
	ValidFrom         *Date              `toml:"valid_from"`
	ValidUntil        *Date              `toml:"valid_until"`
	Permissions       *[]PermissionEntry `toml:"permissions,inline,multiline"`
}

// PermissionEntry is one of a UserEntry's permissions.
type PermissionEntry struct {
	Role       string `toml:"role"`
	Laboratory string `toml:"laboratory"`
	Suspended  *bool  `toml:"suspended"`
	ValidFrom  *Date  `toml:"valid_from"`
	ValidUntil *Date  `toml:"valid_until"`
}

// PreferenceEntry sets a Preference. It names at most one owner.
type PreferenceEntry struct {
	Name string `toml:"name"`
	// Value is a boolean, a number, text or a list, as TOML has it.
	Value        any     `toml:"value"`
	Organisation *string `toml:"organisation"`
	Laboratory   *string `toml:"laboratory"`
	Role         *string `toml:"role"`
	User         *string `toml:"user"`
	Locked       *bool   `toml:"locked"`
}

// Edit is a File with the Report that words its mistakes for its author.
type Edit struct {
	File
	Report Report
	// Accounts is the Entra objects that a list of users binds them to.
	Accounts []Account
}

// ReadFile reads a site file from disk, as textfile.ReadAs does. It refuses one that holds nothing,
// which is more likely a failed export than meant.
func ReadFile(path, encoding string) (edit Edit, note string, err error) {
	text, note, err := textfile.ReadAs(path, MaxFileBytes, encoding)
	if err != nil {
		return Edit{}, "", err
	}
	edit, err = ParseFile(path, text)
	if err == nil && reflect.ValueOf(edit.File).IsZero() {
		err = fmt.Errorf(
			"%s: the file is empty, or has only comments; add what is to be applied, or name another",
			path,
		)
	}
	return edit, note, err
}

// ParseFile reads a site file's text. Mistakes are reported under name.
func ParseFile(name string, text []byte) (Edit, error) {
	var file File
	document, err := tomlfile.Decode(name, text, &file)
	if err != nil {
		return Edit{}, err
	}
	return Edit{File: file, Report: lineReport{document}}, nil
}

// NewEdit is for a File made from a form or a request. Its mistakes are reported
// by the name of the field.
func NewEdit(file File) Edit {
	return Edit{File: file, Report: &fieldReport{fields: map[string]string{}}}
}
