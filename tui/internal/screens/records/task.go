package records

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/adrg/xdg"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/text/textfile"
	"github.com/labgate/labgate/tui/internal/parts/form"
	"github.com/labgate/labgate/tui/internal/parts/screen"
)

// task is a method that needs a form. It holds no data of a record, so it can
// outlive a session.
type task struct {
	class, method string
	// code is empty for a method of the class.
	code string
	// version is the one that a draft was typed against, or zero.
	version int64
}

// job is a task with what the server says of it now.
type job struct {
	task
	env    *screen.Env
	about  client.Class
	record client.Record
	action client.Action
}

// open asks the server how things stand, and shows the form with a draft in it.
func (t task) open(env *screen.Env, draft form.Draft) {
	screen.Fetch(env, "Loading", func(ctx context.Context) (j job, err error) {
		j = job{task: t, env: env}
		if j.about, err = env.Client.Class(ctx, t.class); err != nil || t.code == "" {
			j.action = findAction(j.about.Actions, t.method)
			return j, err
		}
		j.record, err = env.Client.Record(ctx, t.class, t.code)
		j.action = findAction(j.record.Actions, t.method)
		return j, err
	}, func(j job) {
		overtaken := t.version != 0 && t.version != j.record.Version
		j.version = j.record.Version
		switch {
		case j.action.Refusal != "":
			env.Notify(screen.Failure, j.action.Refusal)
			if len(draft.Edits) == 0 {
				return
			}
		case overtaken:
			env.Notify(screen.Failure, "Someone else changed this record first, so yours is not saved. Your edits now lie over their version: check them, and save again.")
		}
		if t.class == "RESULT" && t.method == update {
			draft.Focus = cmp.Or(draft.Focus, "value")
		}
		spec := j.spec()
		spec.Reopen = j.open
		form.Open(env, spec, draft)
	})
}

func (j job) spec() form.Spec {
	spec := form.Spec{Title: label(j.method), Verb: "save", Submit: j.submit}
	switch {
	case j.method == updatePrices:
		spec.Intro, spec.Verb = "Reprice every line of "+j.code+".", "reprice"
		spec.Fields = []form.Field{{Name: percentField, Label: "Percent", Required: true, Hint: "Such as 3.5, or -10 to lower the prices."}}
	case j.isImport():
		spec.Verb = "import"
		spec.Intro, spec.Fields = j.importIntro(), append(importFields(j.env.Machine), j.scopeField()...)
	case j.method == update:
		spec.Fields = j.attributeFields()
	default:
		spec.Fields = append(j.attributeFields(), j.scopeField()...)
	}
	return spec
}

func (j job) isImport() bool { return strings.HasPrefix(j.method, "Import") }

func (j job) submit(f *form.Form) {
	draft := f.Draft()
	arguments := client.Arguments{Scope: client.Scope(f.Value(scopeField)), Attributes: client.Values{}}
	if j.method == updatePrices {
		arguments.Percent = client.Value(f.Value(percentField))
	}
	for _, a := range j.about.Attributes {
		if edit, edited := draft.Edits[a.Name]; edited {
			arguments.Attributes[a.Name] = client.Value(edit)
		} else if j.method == create && a.Choices != nil && a.Writable {
			arguments.Attributes[a.Name] = client.Value(f.Value(a.Name))
		}
	}
	path, encoding := f.Value(fileField), f.Value(encodingField)
	var encodingNote string
	screen.Call(j.env, "Saving", func(ctx context.Context) (outcome client.Outcome, err error) {
		if j.isImport() {
			if arguments.CSV, encodingNote, err = readImport(j.env.Machine, path, encoding); err != nil {
				return outcome, err
			}
		}
		return j.send(ctx, arguments)
	}, func(outcome client.Outcome, err error) {
		switch {
		case client.CodeOf(err) == client.CodeVersionConflict:
			f.Refuse(err)
			j.env.Then(func() { j.open(j.env, draft) })
			j.env.Then(func() { j.env.Remove(f) })
		case err != nil:
			f.Refuse(err)
		default:
			j.env.Remove(f)
			j.finish(outcome, encodingNote)
		}
	})
}

func (j job) send(ctx context.Context, arguments client.Arguments) (client.Outcome, error) {
	api := j.env.Client
	switch j.method {
	case create:
		record, err := api.Create(ctx, j.class, client.NewRecord{Scope: arguments.Scope, Attributes: arguments.Attributes})
		return client.Outcome{Record: &record}, err
	case update:
		record, err := api.Update(ctx, j.class, j.code, client.RecordChange{Version: j.version, Attributes: arguments.Attributes})
		return client.Outcome{Record: &record}, err
	default:
		arguments.Version = j.version
		return api.Run(ctx, j.class, cmp.Or(j.code, client.NoRecord), j.method, arguments)
	}
}

var nextSteps = map[string]string{
	"USER." + create:        "To log in, they need a permission, and a password or UPN.",
	"ROLE." + create:        "It gives nothing until you choose its Rights.",
	"APPLICATION." + create: "A role that lists it brings it to Home, at the next login.",
}

func (j job) finish(outcome client.Outcome, encodingNote string) {
	switch {
	case j.isImport():
		j.env.Notify(screen.Success, fmt.Sprintf("Records imported: %d. %s %s", outcome.Count, outcome.Note, encodingNote))
	case j.method == updatePrices:
		j.env.Notify(screen.Success, fmt.Sprintf("Lines repriced: %d.", outcome.Count))
	default:
		j.env.Notify(screen.Success, strings.TrimSpace("Saved. "+nextSteps[j.class+"."+j.method]))
		if j.method != update && outcome.Record != nil && outcome.Code() != "" {
			showDetail(j.env, j.about, outcome.Code(), *outcome.Record)
		}
	}
}

func readImport(machine screen.Machine, path, encoding string) (text, note string, err error) {
	if machine.Folder == "" {
		return path, "", nil // The field holds the text itself.
	}
	// File managers put quotes round a path that is dropped on a terminal.
	path = strings.Trim(strings.TrimSpace(path), `'"`)
	refuse := func(message string) error { return form.Mistake(fileField, message) }
	if rest, inHome := strings.CutPrefix(path, "~/"); inHome {
		path = filepath.Join(xdg.Home, rest)
	}
	if path == "" {
		return "", "", refuse("it is required")
	}
	content, note, err := textfile.ReadAs(path, client.MaxImportBytes, strings.TrimSpace(encoding))
	if err != nil {
		return "", "", refuse(err.Error())
	}
	return string(content), note, nil
}
