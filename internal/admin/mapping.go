package admin

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
)

// The attributes of administration that the code names.
const (
	suspended   = "suspended"
	permissions = "permissions"
	password    = "password"
	upn         = "upn"

	defaultLaboratory = "default_laboratory"
	validFrom         = "valid_from"
	validUntil        = "valid_until"
)

// mapping is how one class of the site's set-up is read and written as values.
type mapping struct {
	// all gives the entries by code.
	all     func(*Administrator, *site.Site) []client.Values
	one     func(adm *Administrator, s *site.Site, code string) (client.Values, bool)
	audited func(adm *Administrator, text string) (client.Values, error)
	file    func(code string, form formValues) site.File

	// setByAction lists the attributes that a form cannot set.
	setByAction []string
	// alsoTakes holds what setting an attribute takes, beyond the right to it.
	alsoTakes map[string][]requirement
	// copied lists those that SaveAs copies, unless the form sets them.
	copied                []string
	choices               map[string][]string
	actions, classActions []action
}

// withReaders completes a mapping with the ways to read entries of a type.
func withReaders[E any](
	m mapping,
	entries func(*site.Site) map[string]E,
	values func(*Administrator, E) client.Values,
) mapping {
	m.all = func(adm *Administrator, s *site.Site) (all []client.Values) {
		byCode := entries(s)
		for _, code := range slices.Sorted(maps.Keys(byCode)) {
			all = append(all, values(adm, byCode[code]))
		}
		return all
	}
	m.one = func(adm *Administrator, s *site.Site, code string) (client.Values, bool) {
		entry, exists := entries(s)[code]
		return values(adm, entry), exists
	}
	m.audited = func(adm *Administrator, text string) (client.Values, error) {
		if text == "" {
			return client.Values{}, nil
		}
		var entry E
		err := json.Unmarshal([]byte(text), &entry)
		return values(adm, entry), err
	}
	return m
}

var mappings = map[string]mapping{
	classes.User: userMapping(), classes.Role: roleMapping(), classes.Application: applicationMapping(),
	classes.Laboratory: laboratoryMapping(), classes.Organisation: organisationMapping(),
}

func yesNo(flag bool) client.Value {
	if flag {
		return "yes"
	}
	return "no"
}

func named(code, name string) client.Values {
	return client.Values{classes.Code: client.Value(code), classes.Name: client.Value(name)}
}
