package records

import (
	"cmp"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
)

// behaviour is what a method does. The right to it has been checked before run.
type behaviour struct {
	summary string
	// makes marks a method that makes records in a scope that the caller names.
	makes bool
	// noRecord marks a method of the class. It runs on a blank record in that scope.
	noRecord bool
	// imports marks a method that Import runs.
	imports bool
	// rights refuses a caller who lacks a further right that the method needs.
	rights func(d *Desk, r record) error
	// state refuses a record that the method makes no sense on.
	state func(d *Desk, r record) error
	// run is nil for an import, and for a method that has a route of its own.
	run func(d *Desk, method string, r record, arguments client.Arguments) (client.Outcome, error)
}

// behaviourOf is what the class's method does.
func (d *Desk) behaviourOf(method string) behaviour {
	if move, isMove := moves[method]; isMove {
		return behaviour{summary: move.summary, state: move.check, run: move.run}
	}
	switch d.class.Code + "." + method {
	case "RESULT.Validate":
		return behaviour{summary: "Confirm the value, and lock the result for good", rights: (*Desk).seesValue, state: (*Desk).awaitsValidation, run: (*Desk).validate}
	case "PRICE_BOOK.UpdatePrices":
		return behaviour{summary: "Raise or lower every line's price by a percentage", rights: (*Desk).setsPrices, run: (*Desk).updatePrices}
	case "SPECIFICATION_SCHEME_VERSION_ANALYTE.CreateFromAnalyte":
		return behaviour{summary: "Make one from a scheme version analyte", makes: true, noRecord: true, run: (*Desk).createFromAnalyte}
	}
	switch {
	case method == classes.Create:
		return behaviour{summary: "Make a record", makes: true, noRecord: true, rights: (*Desk).setsRequired}
	case method == classes.Update:
		return behaviour{summary: "Change this record", rights: (*Desk).setsAny, state: (*Desk).requireUnlocked}
	case method == classes.Delete:
		return behaviour{summary: "Remove this record for good", state: (*Desk).requireUnlocked}
	case method == classes.SaveAs:
		return behaviour{summary: "Make a copy under a new code", makes: true, rights: (*Desk).readsSource, run: (*Desk).saveAs}
	case method == classes.Promote:
		return behaviour{summary: "Share it with the whole organisation", rights: (*Desk).mayPromote, run: (*Desk).promote}
	case strings.HasPrefix(method, "Import"):
		return behaviour{summary: "Make records from a CSV file", makes: true, noRecord: true, imports: true}
	case method == classes.Read, method == classes.Search:
		return behaviour{}
	default:
		return behaviour{summary: "Note in the record's history that this was done", run: (*Desk).note}
	}
}

// findMethod gives a method, named in any letter case, as the class spells it.
func (d *Desk) findMethod(typed string) (string, error) {
	for _, method := range d.class.Methods() {
		if strings.EqualFold(method, typed) {
			return method, nil
		}
	}
	return "", fault.New(client.CodeForbidden, d.class.Code+" has no such method.")
}

// Authorise refuses a caller who may run a method in no scope. It needs no arguments,
// so they need not be read first. Run and Import still make every check.
func (d *Desk) Authorise(_, method string) error {
	method, err := d.findMethod(method)
	if err != nil {
		return err
	}
	_, err = d.allowedScopes(method)
	return err
}

// Run calls SaveAs or a further method other than an import, named in any letter case.
func (d *Desk) Run(code, method string, arguments client.Arguments) (none client.Outcome, err error) {
	method, err = d.findMethod(method)
	if err != nil {
		return none, err
	}
	b, r := d.behaviourOf(method), d.blank(cmp.Or(arguments.Scope, client.ScopeLab))
	switch {
	case arguments.DryRun:
		return none, fault.New(client.CodeInvalidRequest, method+" has no dry run.")
	case b.run == nil:
		return none, fault.New(client.CodeInvalidRequest, method+" has a route of its own. /openapi.json lists them.")
	case b.noRecord:
		err = d.require(method, r.scope())
	default:
		r, err = d.fetch(method, code, arguments.Version)
	}
	if err != nil {
		return none, err
	}
	if err := cmp.Or(d.check(b.rights, r), d.check(b.state, r)); err != nil {
		return none, err
	}
	return b.run(d, method, r, arguments)
}

func (d *Desk) check(condition func(*Desk, record) error, r record) error {
	if condition == nil {
		return nil
	}
	return condition(d, r)
}

func outcome(shown client.Record, err error) (client.Outcome, error) {
	return client.Outcome{Record: &shown}, err
}

// change stores a copy of r that edit has altered.
func (d *Desk) change(method string, r record, edit func(*record)) (client.Outcome, error) {
	after := r.next()
	edit(&after)
	return outcome(d.saved(after, d.save(method, &r, after)))
}

// note serves a method of a site's own, which only the site knows the meaning of.
func (d *Desk) note(method string, r record, _ client.Arguments) (client.Outcome, error) {
	return d.change(method, r, func(*record) {})
}

func (d *Desk) mayPromote(r record) error {
	if r.scope() != client.ScopeLab {
		return fault.New(client.CodeWrongStatus, "This record already belongs to the organisation.")
	}
	return d.require(classes.Promote, client.ScopeOrg)
}

func (d *Desk) promote(method string, r record, _ client.Arguments) (client.Outcome, error) {
	return d.change(method, r, func(after *record) { after.Laboratory = "" })
}
