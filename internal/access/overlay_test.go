package access_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
)

var catalog = classes.Catalog(classes.Builtin(), []string{"UNITS", "ICP", "SOP"})

type methods = map[string]access.Level

func TestMethodOverlay(t *testing.T) {
	const (
		none, lab, org = access.None, access.LabOnly, access.OrgOnly
		both, full     = access.LabAndOrg, access.Full
	)
	for name, tc := range map[string]struct {
		one, another     methods
		anotherSuspended bool
		method           string
		want             access.Level
	}{
		"lab-only alone":               {one: methods{"UNIT.Update": lab}, method: "UNIT.Update", want: lab},
		"lab and org make full":        {one: methods{"UNIT.Update": lab}, another: methods{"UNIT.Update": org}, method: "UNIT.Update", want: full},
		"not on preferences":           {one: methods{"PREFERENCE.Update": lab}, another: methods{"PREFERENCE.Update": org}, method: "PREFERENCE.Update", want: both},
		"nor on scripts":               {one: methods{"*": both}, method: "SCRIPT.Update", want: both},
		"full is full on scripts":      {one: methods{"*": full}, another: methods{"*": lab}, method: "SCRIPT.Update", want: full},
		"a suspended role":             {one: methods{"UNIT.Update": lab}, another: methods{"UNIT.Update": org}, anotherSuspended: true, method: "UNIT.Update", want: lab},
		"the method beats its class":   {one: methods{"UNIT.*": full, "UNIT.Delete": none}, method: "UNIT.Delete", want: none},
		"the class beats everything":   {one: methods{"*": full, "UNIT.*": org}, method: "UNIT.Delete", want: org},
		"the method beats both":        {one: methods{"*": none, "UNIT.*": none, "UNIT.Read": lab}, method: "UNIT.Read", want: lab},
		"none does not veto":           {one: methods{"UNIT.*": full, "UNIT.Delete": none}, another: methods{"UNIT.Delete": org}, method: "UNIT.Delete", want: org},
		"two denials do not add up":    {one: methods{"*": lab}, another: methods{"*": org}, method: "RESULT.Validate", want: none},
		"half a right hides a wider":   {one: methods{"*": full, "RESULT.*": lab}, method: "RESULT.Read", want: none},
		"both scopes are all":          {one: methods{"*": both}, method: "RESULT.Validate", want: full},
		"a price book's six are whole": {one: methods{"PRICE_BOOK.*": lab}, method: "PRICE_BOOK.Update", want: none},
		"its further method is split":  {one: methods{"PRICE_BOOK.*": lab}, method: "PRICE_BOOK.UpdatePrices", want: lab},
		"a class is not a prefix":      {one: methods{"CLIENT.*": full}, method: "CLIENT_QUOTE.Read", want: none},
		"an unknown method":            {one: methods{"*": full, "UNIT.Explode": full}, method: "UNIT.Explode", want: none},
		"a wildcard is not a method":   {one: methods{"UNIT.*": full}, method: "UNIT.*", want: none},
		"no role":                      {method: "UNIT.Read", want: none},
	} {
		t.Run(name, func(t *testing.T) {
			rights := catalog.Overlay(
				access.Role{Methods: tc.one},
				access.Role{Methods: tc.another, Suspended: tc.anotherSuspended},
			)
			require.Equal(t, tc.want, rights.Methods[tc.method])
		})
	}
}

func TestWhatEachLevelReaches(t *testing.T) {
	for level, want := range map[access.Level][3]bool{
		access.None:      {false, false, false},
		access.LabOnly:   {true, false, false},
		access.OrgOnly:   {false, true, false},
		access.LabAndOrg: {true, true, false},
		access.Full:      {true, true, true},
	} {
		rights := catalog.Overlay(access.Role{Methods: methods{"PREFERENCE.Update": level}})
		var got [3]bool
		for i, scope := range []access.Scope{access.LabScope, access.OrgScope, access.AnyScope} {
			got[i] = rights.Can("PREFERENCE.Update", scope)
		}
		require.Equal(t, want, got, "%s in lab, org and no scope", level)
	}
}

func TestAttributeOverlay(t *testing.T) {
	rights := catalog.Overlay(
		access.Role{
			Attributes: map[string]access.AttributeLevel{"CLIENT.*": access.Read, "CLIENT.description": access.Hidden},
		},
		access.Role{Attributes: map[string]access.AttributeLevel{"CLIENT.name": access.ReadWrite}},
	)
	require.Equal(t, access.ReadWrite, rights.Attributes["CLIENT.name"])
	require.Equal(t, access.Read, rights.Attributes["CLIENT.code"])
	require.NotContains(t, rights.Attributes, "CLIENT.description")
	require.NotContains(t, rights.Attributes, "UNIT.name")
}

func TestApplicationsNeedListing(t *testing.T) {
	listed := catalog.Overlay(
		access.Role{Applications: []string{"SOP", "GONE"}, Methods: methods{"*": access.Full}},
		access.Role{Applications: []string{"ICP", "SOP"}},
	)
	require.Equal(t, []string{"ICP", "SOP"}, listed.Applications)
	require.True(t, listed.CanLaunch("ICP"))
	require.False(t, listed.CanLaunch("UNITS"))

	all := catalog.Overlay(access.Role{Applications: []string{"*"}})
	require.Equal(t, []string{"ICP", "SOP", "UNITS"}, all.Applications)
	require.Empty(t, all.Methods)
}

func TestLiveRoles(t *testing.T) {
	a, b := access.Role{Code: "A"}, access.Role{Code: "B"}
	holder := access.Holder{Permissions: []access.Permission{
		{Role: b, Laboratory: "*"},
		{Role: b, Laboratory: "PER"},
		{Role: a, Laboratory: "PER"},
		{Role: access.Role{Code: "C"}, Laboratory: "PER", Suspended: true},
		{Role: access.Role{Code: "D", Suspended: true}, Laboratory: "PER"},
	}}
	require.Equal(t, []access.Role{a, b}, holder.LiveRoles("PER"))
	require.Equal(t, []access.Role{b}, holder.LiveRoles("KAL"))
	holder.Suspended = true
	require.Empty(t, holder.LiveRoles("PER"))
}

func TestPatternsAreSpelledOrRefused(t *testing.T) {
	for given, want := range map[string]string{"unit.update": "UNIT.Update", "unit.*": "UNIT.*", "*": "*"} {
		got, err := catalog.MethodPattern(given)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for given, want := range map[string]string{
		"UNIT": "names no method", "*.Read": "names no method", "NOPE.Read": `no class "NOPE"`, "UNIT.Up*": "UNIT has no method",
	} {
		_, err := catalog.MethodPattern(given)
		require.ErrorContains(t, err, want)
	}
}
