package records

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// formTarget is a method that needs a form. It holds no data of a record, so it can
// outlive a session.
type formTarget struct {
	class, method string
	// code is empty for a method of the class.
	code string
	// version is the one that a draft was typed against, or zero.
	version int64
}

// methodForm is a formTarget with what the server says of it now.
type methodForm struct {
	formTarget
	env        *screen.Env
	definition client.Class
	record     client.Record
	action     client.Action
}

// load asks the server how things stand.
func (t formTarget) load(ctx context.Context, env *screen.Env) (m methodForm, err error) {
	m = methodForm{formTarget: t, env: env}
	m.definition, err = env.Client.Class(ctx, t.class)
	if err != nil {
		return m, err
	}
	if t.code == "" {
		m.action = findAction(m.definition.Actions, t.method)
		return m, nil
	}
	m.record, err = env.Client.Record(ctx, t.class, t.code)
	m.action = findAction(m.record.Actions, t.method)
	return m, err
}

// open shows the form, with a draft in it.
func (t formTarget) open(env *screen.Env, draft form.Draft) {
	load := func(ctx context.Context) (methodForm, error) { return t.load(ctx, env) }
	screen.Fetch(env, "Loading", load, func(m methodForm) {
		overtaken := t.version != 0 && t.version != m.record.Version
		m.version = m.record.Version
		switch {
		case m.action.Refusal != "":
			env.Notify(screen.Failure, m.action.Refusal)
			if len(draft.Edits) == 0 {
				return
			}
		case overtaken:
			env.Notify(screen.Failure, "Someone else changed this record first, so yours is not saved. "+
				"Your edits now lie over their version: check them, and save again.")
		}
		if t.class == "RESULT" && t.method == update {
			draft.Focus = cmp.Or(draft.Focus, "value")
		}
		spec := m.spec()
		spec.Reopen = m.open
		form.Open(env, spec, draft)
	})
}

func (m methodForm) spec() form.Spec {
	spec := form.Spec{Title: label(m.method), Verb: "save", Submit: m.submit}
	switch {
	case m.method == updatePrices:
		spec.Intro, spec.Verb = "Reprice every line of "+m.code+".", "reprice"
		spec.Fields = []form.Field{{
			Name:     percentField,
			Label:    "Percent",
			Required: true,
			Hint:     "Such as 3.5, or -10 to lower the prices.",
		}}
	case m.isImport():
		return m.importSpec()
	case m.method == update:
		spec.Fields = m.attributeFields()
	default:
		spec.Fields = append(m.attributeFields(), m.scopeField()...)
	}
	return spec
}

func (m methodForm) isImport() bool { return strings.HasPrefix(m.method, "Import") }

func (m methodForm) submit(f *form.Form) {
	draft := f.Draft()
	arguments := client.Arguments{Scope: client.Scope(f.Value(scopeField)), Attributes: client.Values{}}
	if m.method == updatePrices {
		arguments.Percent = client.Value(f.Value(percentField))
	}
	for _, a := range m.definition.Attributes {
		if edit, edited := draft.Edits[a.Name]; edited {
			arguments.Attributes[a.Name] = client.Value(edit)
		} else if m.method == create && a.Choices != nil && a.Writable {
			arguments.Attributes[a.Name] = client.Value(f.Value(a.Name))
		}
	}
	send := func(ctx context.Context) (client.Outcome, error) { return m.send(ctx, arguments) }
	screen.Call(m.env, "Saving", send, func(outcome client.Outcome, err error) {
		switch {
		case client.CodeOf(err) == client.CodeVersionConflict:
			f.Refuse(err)
			m.env.Then(func() { m.open(m.env, draft) })
			m.env.Then(func() { m.env.Remove(f) })
		case err != nil:
			f.Refuse(err)
		default:
			m.env.Remove(f)
			m.finish(outcome)
		}
	})
}

func (m methodForm) send(ctx context.Context, arguments client.Arguments) (client.Outcome, error) {
	api := m.env.Client
	switch m.method {
	case create:
		newRecord := client.NewRecord{Scope: arguments.Scope, Attributes: arguments.Attributes}
		record, err := api.Create(ctx, m.class, newRecord)
		return client.Outcome{Record: &record}, err
	case update:
		change := client.RecordChange{Version: m.version, Attributes: arguments.Attributes}
		record, err := api.Update(ctx, m.class, m.code, change)
		return client.Outcome{Record: &record}, err
	default:
		arguments.Version = m.version
		return api.Run(ctx, m.class, cmp.Or(m.code, client.NoRecord), m.method, arguments)
	}
}

var nextSteps = map[string]string{
	"USER." + create:        "To log in, they need a permission, and a password or UPN.",
	"USER." + saveAs:        "To log in, they need a password or UPN.",
	"ROLE." + create:        "It gives nothing until you choose its Rights.",
	"APPLICATION." + create: "A role that lists it brings it to Home, at the next login.",
}

func (m methodForm) finish(outcome client.Outcome) {
	if m.method == updatePrices {
		m.env.Notify(screen.Success, fmt.Sprintf("Lines repriced: %d.", outcome.Count))
		return
	}
	m.env.Notify(screen.Success, strings.TrimSpace("Saved. "+nextSteps[m.class+"."+m.method]))
	if m.method != update && outcome.Record != nil && outcome.Code() != "" {
		showDetail(m.env, m.definition, outcome.Code(), *outcome.Record)
	}
}
