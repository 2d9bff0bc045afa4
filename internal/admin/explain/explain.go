// Package explain says why a login made now would allow a method or not, and who may run
// one. It checks no right: packages admin and console decide who may ask.
package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// asked is a client.Question that has been checked.
type asked struct {
	catalog    *site.Catalog
	laboratory site.Laboratory
	method     string
	rule       access.Method
	scope      client.Scope
}

func ask(tx *store.Tx, question client.Question) (a asked, err error) {
	a.scope = question.Scope
	if a.laboratory, err = site.RequireLaboratory(tx, question.Laboratory); err != nil {
		return a, err
	}
	if a.catalog, err = site.LoadCatalog(tx); err != nil {
		return a, err
	}
	if !strings.Contains(question.Method, ".") || strings.Contains(question.Method, access.Wildcard) {
		return a, fault.Invalid("method", "Name one method with its class, such as UNIT.Update.")
	}
	if a.method, err = a.catalog.MethodPattern(question.Method); err != nil {
		return a, fault.Invalid("method", "An unknown method is denied to everyone: "+err.Error()+".")
	}
	a.rule, _ = a.catalog.Method(a.method)
	return a, nil
}

func (a asked) level(roles []access.Role) access.Level {
	return a.catalog.Overlay(roles...).Methods[a.method]
}

// countsFrom is the laboratory whose permissions can give the method. Most changes
// to the site are site-wide whatever they are made to, and so only * can.
func (a asked) countsFrom() string {
	hasLocalUse := a.method == "USER.Update" || a.method == "SESSION.Delete" || strings.HasPrefix(a.method, classes.Preference+".")
	if a.rule.Administers && !hasLocalUse {
		return access.Wildcard
	}
	return a.laboratory.Code
}

// Decision says whether a user may run a method, and why.
func Decision(tx *store.Tx, user string, question client.Question) (e client.Explanation, err error) {
	member, err := site.RequireMember(tx, user)
	if err != nil {
		return e, err
	}
	a, err := ask(tx, question)
	if err != nil {
		return e, err
	}
	_, err = session.Admit(tx, member, a.laboratory.Code)
	refusal, refused := fault.As(err)
	if err != nil && !refused {
		return e, err
	}
	level, reach := a.level(member.LiveRoles(a.laboratory.Code)), a.level(member.LiveRoles(a.countsFrom()))
	e = client.Explanation{
		User: member.Code, Laboratory: a.laboratory.Code, Method: a.method, Scope: a.scope, Level: level.String(),
		CanLogIn: !refused, Allowed: !refused && reach.Reaches(records.RuleScope(a.scope)), Roles: []client.Contribution{},
	}
	var counted []access.Level
	for _, c := range a.catalog.Explain(member.Holder(), a.laboratory.Code, a.method) {
		e.Roles = append(e.Roles, client.Contribution{
			Role: c.Role.Code, Laboratory: c.Laboratory, Entry: c.Entry, Level: c.Written.String(), Counts: c.Counted.String(),
			Suspended: member.Suspension(site.Permission{Role: c.Role.Code, Suspended: c.Suspended}),
		})
		if c.Counted != access.None && !slices.Contains(counted, c.Counted) {
			counted = append(counted, c.Counted)
		}
	}
	e.Verdict, e.Overlay = a.verdict(e, reach), a.overlaySteps(counted, level)
	if siteWide := session.SiteWide(member); a.rule.Administers && level != access.None && siteWide.Methods[a.method] == access.None {
		e.Overlay = append(e.Overlay, "No permission for every laboratory gives it, so it allows no site-wide change.")
	}
	if refused {
		e.Overlay = append(e.Overlay, "A login would be refused: "+refusal.Cause()+".")
	}
	return e, nil
}

var scopePhrases = map[client.Scope]string{client.ScopeLab: " on lab-scope objects", client.ScopeOrg: " on org-scope objects"}

var reaches = map[access.Level]string{
	access.LabOnly: "on lab-scope objects", access.OrgOnly: "on org-scope objects", access.LabAndOrg: "on lab-scope and org-scope objects",
}

func (a asked) verdict(e client.Explanation, level access.Level) string {
	what := fmt.Sprintf("run %s%s in %s", e.Method, scopePhrases[e.Scope], e.Laboratory)
	switch {
	case e.Allowed:
		return fmt.Sprintf("Allowed: %s may %s.", e.User, what)
	case e.CanLogIn && e.Scope == client.ScopeAny && level != access.None:
		return fmt.Sprintf("Denied with no scope named: %s may %s only %s.", e.User, what, reaches[level])
	default:
		return fmt.Sprintf("Denied: %s may not %s.", e.User, what)
	}
}

func (a asked) overlaySteps(counted []access.Level, level access.Level) (steps []string) {
	var (
		union access.Level
		names []string
	)
	for _, l := range counted {
		union, names = union|l, append(names, l.String())
	}
	switch len(counted) {
	case 0:
		return []string{"No live permission here gives it, and what no role grants is denied."}
	case 1:
		steps = []string{"The live permissions give " + union.String() + "."}
	default:
		steps = []string{"The overlay of " + strings.Join(names, " and ") + " is " + union.String() + "."}
	}
	if union != level {
		steps = append(steps, "On this class, lab-and-org becomes full.")
	} else if level == access.LabAndOrg {
		steps = append(steps, "This class has further scopes, which only full reaches, so it stays lab-and-org.")
	}
	return steps
}

// WhoCan lists the users who may run a method. It goes by live permissions alone: sessions outlast the closing of a laboratory.
func WhoCan(tx *store.Tx, question client.Question, withNames bool) (client.Report, error) {
	a, err := ask(tx, question)
	if err != nil {
		return client.Report{}, err
	}
	roles, err := site.Roles(tx)
	if err != nil {
		return client.Report{}, err
	}
	report := client.Report{Title: fmt.Sprintf("Who can run %s%s in %s", a.method, scopePhrases[a.scope], a.laboratory.Code), Rows: [][]client.Value{}}
	if !a.laboratory.AvailableForLogin {
		report.Title += ", once it is available for login"
	}
	for _, label := range []string{"User", "Name", "Level", "Roles"} {
		report.Columns = append(report.Columns, client.Column{Name: strings.ToLower(label), Label: label, Type: client.TypeText})
	}
	levels := map[string]access.Level{}
	levelOf := func(roles ...access.Role) access.Level {
		key := site.RolesKey(roles)
		if _, known := levels[key]; !known {
			levels[key] = a.level(roles)
		}
		return levels[key]
	}
	for user, err := range site.EachUser(tx, a.laboratory.Code, access.Wildcard) {
		if err != nil {
			return report, err
		}
		live := site.Member{User: user, Roles: roles}.LiveRoles(a.countsFrom())
		giving := slices.DeleteFunc(live, func(role access.Role) bool { return levelOf(role) == access.None })
		level := levelOf(giving...)
		if level == access.None || a.scope != client.ScopeAny && !level.Reaches(records.RuleScope(a.scope)) {
			continue
		}
		if !withNames {
			user.Name = ""
		}
		report.Rows = append(report.Rows, []client.Value{
			client.Value(user.Code), client.Value(user.Name), client.Value(level.String()), client.Value(strings.Join(strings.Fields(site.RolesKey(giving)), ", ")),
		})
	}
	return report, nil
}
