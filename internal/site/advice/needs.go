// Package advice knows what each application needs of a role. From that it says why a role
// cannot work, and what to add to one. It decides no access, and does no I/O.
package advice

import (
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
)

const (
	resultClass = "RESULT"
	// The attributes that the needs name.
	value       = "value"
	locked      = "locked"
	permissions = "permissions"
	suspended   = "suspended"
)

// need is some methods of a class, with attributes to read.
type need struct {
	class               string
	methods, attributes []string
}

// screen is what a built-in application that lists no class of records takes.
type screen struct {
	// least is what it is refused without.
	least []need
	// also is what it is better with, and changes nothing.
	also []need
	// edits is the class that it changes, if it does.
	edits string
}

var (
	read          = []string{classes.Read}
	search        = []string{classes.Search}
	searchAndRead = []string{classes.Search, classes.Read}
	everything    = []string{access.Wildcard}
	codeAndName   = []string{classes.Code, classes.Name}
	userStanding  = []string{classes.Code, permissions, suspended}

	readUsers   = need{classes.User, read, userStanding}
	searchUsers = need{classes.User, searchAndRead, userStanding}
	readRoles   = need{classes.Role, read, []string{classes.Code, "methods", suspended}}
	searchTrail = need{class: classes.Audit, methods: search}
	userNames   = need{classes.User, searchAndRead, codeAndName}

	review = screen{
		least: []need{searchUsers, searchTrail},
		also:  []need{userNames, {classes.Role, read, []string{classes.Code, suspended}}},
	}
)

// screens is by application. One that is not here needs nothing.
var screens = map[string]screen{
	client.AppAwaitingValidation: {
		least: []need{{resultClass, search, []string{classes.Code, classes.Status}}},
		also:  []need{{resultClass, read, everything}},
	},
	client.AppPreferences: {
		least: []need{{classes.Preference, search, []string{value, locked}}},
		also:  []need{{classes.Preference, read, everything}},
		edits: classes.Preference,
	},
	client.AppSessions: {least: []need{{class: classes.Session, methods: search}}},
	client.AppAuditTrail: {
		least: []need{searchTrail},
		also:  []need{{class: classes.Audit, methods: read}},
	},
	client.AppExplainAccess:   {least: []need{readUsers, readRoles}, also: []need{userNames}},
	client.AppWhoCan:          {least: []need{searchUsers, readRoles}, also: []need{userNames}},
	client.AppFailedLogins:    {least: []need{searchTrail}},
	client.AppAccessReview:    review,
	client.AppDormantAccounts: review,
	client.AppEndingSoon: {
		least: review.least,
		also:  []need{userNames, {classes.User, read, []string{"valid_until"}}},
	},
}

// screenOf goes by the kind too, as a site may have given a built-in code to a program or a link.
func screenOf(kind client.Kind, code string) screen {
	if kind != client.KindBuiltin && kind != client.KindReport {
		return screen{}
	}
	return screens[code]
}

// holds reports whether the rights give a method in any scope.
func holds(rights access.Rights, class, method string) bool {
	return rights.Methods[class+"."+method] != access.None
}

// holdsAny is holds for one of several methods.
func holdsAny(rights access.Rights, class string, methods ...string) bool {
	return slices.ContainsFunc(methods, func(method string) bool { return holds(rights, class, method) })
}

// lackingAttributes names, as a role does, those that the rights give below a level.
func lackingAttributes(rights access.Rights, class string, names []string, level access.AttributeLevel) []string {
	var lacking []string
	for _, name := range names {
		if rights.Attributes[class+"."+name] < level {
			lacking = append(lacking, class+"."+name)
		}
	}
	return lacking
}
