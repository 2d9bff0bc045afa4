package site

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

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
		Code:        client.AppEndingSoon,
		Name:        "Access ending soon",
		Group:       "Audit",
		Kind:        client.KindReport,
		Description: "Users and permissions with under a month left",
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

	inHomeOrder []client.Application
}

// InHomeOrder lists the applications by group and name. The list must not be changed.
func (c *Catalog) InHomeOrder() []client.Application { return c.inHomeOrder }

func byGroupAndName(a, b client.Application) int {
	return cmp.Or(
		cmp.Compare(strings.ToLower(a.Group), strings.ToLower(b.Group)),
		cmp.Compare(a.Group, b.Group),
		cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)),
		cmp.Compare(a.Code, b.Code))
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
	for _, app := range c.Applications {
		c.inHomeOrder = append(c.inHomeOrder, app.Wire())
	}
	slices.SortFunc(c.inHomeOrder, byGroupAndName)
	return c
}

// LoadCatalog gives the site's catalog, which is shared and must not be changed.
func LoadCatalog(tx *store.Tx) (*Catalog, error) { return store.Cached(tx, readCatalog) }

// CatalogSince is LoadCatalog for a caller with no transaction.
func CatalogSince(ctx context.Context, db *store.DB, stamp store.Stamp) (*Catalog, error) {
	return store.CachedSince(ctx, db, stamp, readCatalog)
}

func readCatalog(tx *store.Tx) (*Catalog, error) {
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

// FindClass finds one class, by a code as typed.
func FindClass(tx *store.Tx, code string) (classes.Class, bool, error) {
	catalog, err := LoadCatalog(tx)
	if err != nil {
		return classes.Class{}, false, err
	}
	class, found := catalog.Classes[LookupCode(code)]
	return class, found, nil
}

// FindApplication finds one application, by a code as typed.
func FindApplication(tx *store.Tx, code string) (Application, bool, error) {
	catalog, err := LoadCatalog(tx)
	if err != nil {
		return Application{}, false, err
	}
	app, found := catalog.Applications[LookupCode(code)]
	return app, found, nil
}
