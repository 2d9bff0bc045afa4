package site

import (
	"maps"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/store"
)

// screens are the built-in applications that open no class of records.
var screens = []Application{
	{
		Code:        client.AppMyAccess,
		Name:        "My access",
		Group:       "Account",
		Kind:        client.KindBuiltin,
		Description: "Your rights here, and the roles that give them",
	},
	{
		Code:        client.AppMyLogins,
		Name:        "My login history",
		Group:       "Reports",
		Kind:        client.KindReport,
		Description: "When and where you logged in, or failed to",
	},
	{
		Code:        client.AppAwaitingValidation,
		Name:        "Results awaiting validation",
		Group:       "Reports",
		Kind:        client.KindReport,
		Description: "Entered, and not yet validated",
	},

	{
		Code:        client.AppPreferences,
		Name:        "Preferences",
		Group:       "Administration",
		Kind:        client.KindBuiltin,
		Description: "Timeouts and other settings, at every scope",
	},
	{
		Code:        client.AppSessions,
		Name:        "Sessions",
		Group:       "Administration",
		Kind:        client.KindBuiltin,
		Description: "Who is logged in, where, and how long idle",
	},
	{
		Code:        client.AppExplainAccess,
		Name:        "Explain access",
		Group:       "Audit",
		Kind:        client.KindBuiltin,
		Description: "Whether a user may run a method, and why",
	},
	{
		Code:        client.AppWhoCan,
		Name:        "Who can",
		Group:       "Audit",
		Kind:        client.KindBuiltin,
		Description: "Everyone who may run a method in a laboratory",
	},
	{
		Code:        client.AppAuditTrail,
		Name:        "Audit trail",
		Group:       "Audit",
		Kind:        client.KindBuiltin,
		Description: "Who did what, and when",
	},
	{
		Code:        client.AppAccessReview,
		Name:        "Access review",
		Group:       "Audit",
		Kind:        client.KindReport,
		Description: "Every permission, with its holder's last login",
	},
	{
		Code:        client.AppFailedLogins,
		Name:        "Failed logins",
		Group:       "Audit",
		Kind:        client.KindReport,
		Description: "Refused logins, with the reason",
	},
	{
		Code:        client.AppDormantAccounts,
		Name:        "Dormant accounts",
		Group:       "Audit",
		Kind:        client.KindReport,
		Description: "Users who could log in, but have long not",
	},
}

// BuiltinApplications gives the applications that every site has, by code.
func BuiltinApplications() map[string]Application {
	all := byKey(screens)
	for _, class := range classes.Builtin() {
		if class.Application != "" {
			all[class.Application] = Application{
				Code:        class.Application,
				Name:        class.Title,
				Description: class.About,
				Group:       class.Group,
				Kind:        client.KindRecords,
				Class:       class.Code,
			}
		}
	}
	return all
}

// Catalog is the classes and applications of a site, built-in and its own.
type Catalog struct {
	*access.Catalog
	Classes      map[string]classes.Class
	Applications map[string]Application
}

// newCatalog lays the site's own entries over the built-in ones, so a site
// keeps the meaning of a code that a later version also builds in.
func newCatalog(ownClasses map[string]Class, ownApplications map[string]Application) *Catalog {
	c := &Catalog{Classes: map[string]classes.Class{}, Applications: BuiltinApplications()}
	for _, class := range classes.Builtin() {
		c.Classes[class.Code] = class
	}
	for code, class := range ownClasses {
		c.Classes[code] = class.definition()
	}
	maps.Copy(c.Applications, ownApplications)
	c.Catalog = classes.Catalog(slices.Collect(maps.Values(c.Classes)), slices.Collect(maps.Keys(c.Applications)))
	return c
}

// LoadCatalog reads the site's catalog.
func LoadCatalog(tx *store.Tx) (*Catalog, error) {
	ownClasses, err := loadAll[Class](tx, "classes")
	if err != nil {
		return nil, err
	}
	ownApplications, err := loadAll[Application](tx, "applications")
	if err != nil {
		return nil, err
	}
	return newCatalog(ownClasses, ownApplications), nil
}

// FindClass finds one class, by a code as typed, without building the catalog.
func FindClass(tx *store.Tx, code string) (classes.Class, bool, error) {
	code = LookupCode(code)
	own, found, err := store.One[Class](tx, `SELECT * FROM classes WHERE code = $1`, code)
	if err != nil {
		return classes.Class{}, false, err
	}
	if found {
		return own.definition(), true, nil
	}
	for _, class := range classes.Builtin() {
		if class.Code == code {
			return class, true, nil
		}
	}
	return classes.Class{}, false, nil
}

// FindApplication finds one application, by a code as typed.
func FindApplication(tx *store.Tx, code string) (Application, bool, error) {
	code = LookupCode(code)
	own, found, err := store.One[Application](tx, `SELECT * FROM applications WHERE code = $1`, code)
	if err != nil {
		return Application{}, false, err
	}
	if found {
		return own, true, nil
	}
	builtin, found := BuiltinApplications()[code]
	return builtin, found, nil
}
