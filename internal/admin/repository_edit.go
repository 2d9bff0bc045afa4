package admin

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/text/plaintext"
)

// given is the values of a request, by attribute.
type given map[string]string

func (g given) text(attribute string) *string {
	if value, set := g[attribute]; set {
		return &value
	}
	return nil
}

func (g given) flag(attribute string) *bool {
	if value := g[attribute]; value != "" {
		return new(value == "yes")
	}
	return nil
}

// accept checks that the session may set each value with a method.
func (r *Repository) accept(method string, values client.Values, also ...string) (given, error) {
	g := given{}
	for _, typed := range slices.Sorted(maps.Keys(values)) {
		all := r.class.AllAttributes()
		i := slices.IndexFunc(all, func(a classes.Attribute) bool { return strings.EqualFold(a.Name, typed) })
		if i < 0 || all[i].Name == classes.Description && r.class.Code != classes.Application {
			return nil, fault.Invalid(plaintext.Clip(typed, site.MaxCode), fmt.Sprintf("%s has no attribute %.64q to set.", r.class.Code, typed))
		}
		a, value := all[i], string(values[typed])
		if err := r.require(siteWide(r.class.Code, method, a.Name)); err != nil {
			return nil, err
		}
		if !r.byHand(a.Name) {
			return nil, fault.Invalid(a.Name, a.Label()+" is changed by an action of its own.")
		}
		if a.Type == classes.YesNo {
			var err error
			if value, err = records.Parse(a, value); err != nil {
				return nil, fault.Invalid(a.Name, a.Label()+": "+err.Error()+".")
			}
		}
		g[a.Name] = value
	}
	return g, r.require(siteWide(r.class.Code, method, also...))
}

// requireFree keeps a new entry from changing one that exists.
func (r *Repository) requireFree(code string) error {
	_, exists, err := r.find(code)
	if err == nil && exists {
		message := "That code is in use. Choose another."
		return &fault.Error{Code: client.CodeCodeInUse, Message: message, Fields: map[string]string{classes.Code: message}}
	}
	return err
}

// Create adds an entry.
func (r *Repository) Create(record client.NewRecord) (client.Record, error) {
	g, err := r.accept(classes.Create, record.Attributes, classes.Code, classes.Name)
	if err == nil {
		err = r.requireFree(g[classes.Code])
	}
	if err == nil {
		err = r.edit(r.file(g[classes.Code], g))
	}
	return r.saved(g[classes.Code], err)
}

// Update changes an entry, unless someone else has since it was read.
func (r *Repository) Update(code string, change client.RecordChange) (client.Record, error) {
	g, err := r.accept(classes.Update, change.Attributes)
	if err != nil {
		return client.Record{}, err
	}
	f, err := r.fetch(siteWide(r.class.Code, classes.Update), code, max(1, change.Version))
	if err != nil {
		return client.Record{}, err
	}
	if typed, set := g[classes.Code]; set && site.Code(typed) != f.code {
		return client.Record{}, fault.Invalid(classes.Code, "A code never changes.")
	}
	for _, fixed := range []string{"kind", "class"} {
		value, set := g[fixed]
		if _, builtIn := site.BuiltinApplications()[f.code]; builtIn && set && !strings.EqualFold(value, string(f.values[fixed])) {
			return client.Record{}, fault.Invalid(fixed, "A built-in application can only be renamed or regrouped. Add another instead.")
		}
	}
	return r.saved(f.code, r.edit(r.file(f.code, g)))
}

// Delete removes a role or an application that nothing needs.
func (r *Repository) Delete(code string, version int64) error {
	if !slices.Contains(r.class.Methods(), classes.Delete) {
		return fault.New(client.CodeForbidden, r.class.Title+" are never deleted, so that a code in the audit trail keeps its meaning.")
	}
	_, err := r.Run(code, classes.Delete, client.Arguments{Version: version})
	return err
}

// action is something to do with an entry, or with the class.
type action struct {
	client.Action
	needs []need
	// offered leaves the action out where it makes no sense; nil never does.
	offered func(*Repository, found) bool
	// run is nil for an import, and for an action that has a route of its own.
	run func(*Repository, found, client.Arguments) (client.Outcome, error)
}

func (a action) describe(r *Repository) client.Action {
	a.Refusal = refusalText(r.require(a.needs...))
	return a.Action
}

// Authorise refuses a session that may not do an action, to an entry or to
// client.NoRecord. It needs no arguments, so they need not be read first.
func (r *Repository) Authorise(code, method string) error {
	_, err := r.permittedAction(code, method)
	return err
}

func (r *Repository) permittedAction(code, method string) (action, error) {
	offered := r.actions
	if code == client.NoRecord {
		offered = r.classActions
	}
	i := slices.IndexFunc(offered, func(a action) bool { return strings.EqualFold(a.Method, method) })
	if i < 0 || offered[i].run == nil && !r.IsImport(method) {
		return action{}, fault.New(client.CodeForbidden, r.class.Code+" has no such method.")
	}
	return offered[i], r.require(offered[i].needs...)
}

// Run does an action that Authorise allows, other than an import.
func (r *Repository) Run(code, method string, arguments client.Arguments) (none client.Outcome, err error) {
	a, err := r.permittedAction(code, method)
	if err != nil {
		return none, err
	}
	if arguments.DryRun && !a.Previewed {
		return none, fault.New(client.CodeInvalidRequest, a.Method+" has no dry run.")
	}
	if a.run == nil {
		return none, fmt.Errorf("%s was run without its file", a.Method)
	}
	var f found
	if code != client.NoRecord {
		if f, err = r.fetch(a.needs[0], code, arguments.Version); err != nil {
			return none, err
		}
	}
	return a.run(r, f, arguments)
}

// outcome gives an entry after an action.
func (r *Repository) outcome(code string, err error) (client.Outcome, error) {
	record, err := r.saved(code, err)
	return client.Outcome{Record: &record}, err
}

// suspension makes the actions Suspend and Reinstate of a class.
func suspension(class string, suspend, reinstate client.Action, set func(r *Repository, f found, suspended, dryRun bool) (client.Outcome, error)) []action {
	suspend.Method, reinstate.Method = client.ActionSuspend, client.ActionReinstate
	of := func(described client.Action, suspends bool) action {
		return action{
			Action: described, needs: []need{siteWide(class, classes.Update, suspended)},
			offered: func(r *Repository, f found) bool {
				return !r.reads(class, suspended) || f.values[suspended] != yesNo(suspends)
			},
			run: func(r *Repository, f found, arguments client.Arguments) (client.Outcome, error) {
				return set(r, f, suspends, arguments.DryRun)
			},
		}
	}
	return []action{of(suspend, true), of(reinstate, false)}
}
