// Package records is the one engine behind every class of records. It checks
// each call against the caller's rights to methods and attributes, and the
// record's scope, and audits each change.
//
// No value of an attribute that the caller may not read leaves this package,
// not even in an error.
package records

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Caller is who works on records, where, and with what rights.
type Caller struct {
	Actor        audit.Actor
	Organisation string
	Rights       *access.Rights
}

// Repository is one caller's work on one class, within one transaction.
type Repository struct {
	tx         *store.Tx
	caller     Caller
	class      classes.Class
	attributes []classes.Attribute
}

var errNotFound = fault.New(client.CodeNotFound, "There is no such record in this laboratory or its organisation. It may have been deleted.")

// Open finds a class by its code as typed.
func Open(tx *store.Tx, caller Caller, class string) (*Repository, error) {
	definition, found, err := site.FindClass(tx, class)
	if err != nil {
		return nil, err
	}
	if !found || definition.Administration {
		return nil, fault.New(client.CodeNotFound, "There is no such class of records.")
	}
	return &Repository{tx: tx, caller: caller, class: definition, attributes: definition.AllAttributes()}, nil
}

// RuleScope gives a scope as the access rules know it. Any other than lab and
// org needs the level full.
func RuleScope(scope client.Scope) access.Scope {
	switch scope {
	case client.ScopeLab:
		return access.LabScope
	case client.ScopeOrg:
		return access.OrgScope
	default:
		return access.AnyScope
	}
}

var scopeWords = map[client.Scope]string{
	client.ScopeLab: "this laboratory's", client.ScopeOrg: "the organisation's", client.ScopeInstance: "site-wide",
}

// scopes lists those that the class's records can have.
func (repo *Repository) scopes() []client.Scope {
	switch {
	case repo.class.LabScopeOnly:
		return []client.Scope{client.ScopeLab}
	case repo.class.FurtherScopes:
		return []client.Scope{client.ScopeLab, client.ScopeOrg, client.ScopeInstance}
	default:
		return []client.Scope{client.ScopeLab, client.ScopeOrg}
	}
}

func (repo *Repository) can(method string, scope client.Scope) bool {
	return repo.caller.Rights.Can(repo.class.Code+"."+method, RuleScope(scope))
}

// allowedScopes lists those in which the caller may run a method, or refuses.
func (repo *Repository) allowedScopes(method string) ([]client.Scope, error) {
	allowed := slices.DeleteFunc(repo.scopes(), func(scope client.Scope) bool { return !repo.can(method, scope) })
	if len(allowed) == 0 {
		return nil, fault.New(client.CodeForbidden, fmt.Sprintf("Your roles here do not allow %s.%s.", repo.class.Code, method))
	}
	return allowed, nil
}

// require refuses unless the caller may run a method in a scope.
func (repo *Repository) require(method string, scope client.Scope) error {
	switch _, err := repo.allowedScopes(method); {
	case err != nil:
		return err
	case !slices.Contains(repo.scopes(), scope):
		return refuseValues(client.CodeInvalidRequest, mistake{"scope", fmt.Sprintf("%s records cannot have the scope %s; use lab", repo.class.Code, scope)})
	case !repo.can(method, scope):
		return fault.New(client.CodeForbidden,
			fmt.Sprintf("Your roles here do not allow %s.%s on %s records.", repo.class.Code, method, scopeWords[scope]))
	}
	return nil
}

// fetch finds the record for a method that the caller may run on it. A caller
// with no right to the method does not learn whether the record exists. Unless
// version is zero, the record must be at it.
func (repo *Repository) fetch(method, code string, version int64) (record, error) {
	if _, err := repo.allowedScopes(method); err != nil {
		return record{}, err
	}
	r, found, err := repo.lookUp(repo.class.Code, code)
	if err != nil || !found {
		return record{}, cmp.Or(err, error(errNotFound))
	}
	if err := repo.require(method, r.scope()); err != nil {
		return record{}, err
	}
	if version != 0 && version != r.Version {
		return record{}, fault.New(client.CodeVersionConflict,
			"Someone else has changed this record since you read it, so nothing was saved. Read it again first.")
	}
	return r, nil
}

func (repo *Repository) level(attribute string) access.AttributeLevel {
	return repo.caller.Rights.Attributes[repo.class.Code+"."+attribute]
}

func (repo *Repository) canRead(attribute string) bool { return repo.level(attribute) >= access.Read }

func (repo *Repository) canWrite(attribute classes.Attribute) bool {
	return repo.level(attribute.Name) == access.ReadWrite && !attribute.Computed
}

func (repo *Repository) readable() []classes.Attribute {
	return slices.DeleteFunc(slices.Clone(repo.attributes), func(a classes.Attribute) bool { return !repo.canRead(a.Name) })
}

// attribute finds one by its name in any letter case.
func (repo *Repository) attribute(name string) (classes.Attribute, bool) {
	i := slices.IndexFunc(repo.attributes, func(a classes.Attribute) bool { return strings.EqualFold(a.Name, name) })
	if i < 0 {
		return classes.Attribute{}, false
	}
	return repo.attributes[i], true
}

// view is the only way from a stored record to the caller.
func view(r record, readable []classes.Attribute) client.Record {
	shown := client.Record{Scope: r.scope(), Version: r.Version, Attributes: make(client.Values, len(readable))}
	for _, attribute := range readable {
		shown.Attributes[attribute.Name] = client.Value(r.Values[attribute.Name])
	}
	return shown
}

// detail is view with the actions. Without the right to Read it has no values,
// so that a change is no way round that right.
func (repo *Repository) detail(r record) client.Record {
	if !repo.can(classes.Read, r.scope()) {
		return view(r, nil)
	}
	shown := view(r, repo.readable())
	shown.Actions = repo.actionsOn(r)
	return shown
}

// Read gives one record.
func (repo *Repository) Read(code string) (client.Record, error) {
	r, err := repo.fetch(classes.Read, code, 0)
	if err != nil {
		return client.Record{}, err
	}
	return repo.detail(r), nil
}

// mistake is what is wrong with one value.
type mistake struct{ attribute, message string }

func refuseValues(code client.Code, mistakes ...mistake) error {
	if len(mistakes) == 0 {
		return nil
	}
	refusal := &fault.Error{Code: code, Fields: map[string]string{}}
	var sentences []string
	for _, m := range mistakes {
		refusal.Fields[m.attribute] = m.message
		sentences = append(sentences, classes.Attribute{Name: m.attribute}.Label()+": "+m.message+".")
	}
	refusal.Message = strings.Join(sentences, " ")
	return refusal
}
