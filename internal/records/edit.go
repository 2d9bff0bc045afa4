package records

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/store"
)

// Create makes a record.
func (repo *Repository) Create(given client.NewRecord) (client.Record, error) {
	r := repo.blank(cmp.Or(given.Scope, client.ScopeLab))
	if err := repo.require(classes.Create, r.scope()); err != nil {
		return client.Record{}, err
	}
	return repo.saved(repo.add(classes.Create, r, given.Attributes))
}

// saved gives the caller a record, unless saving it failed.
func (repo *Repository) saved(r record, err error) (client.Record, error) {
	if err != nil {
		return client.Record{}, err
	}
	return repo.detail(r), nil
}

// add fills in a new record and stores it. The caller has checked the method.
func (repo *Repository) add(method string, r record, given client.Values) (record, error) {
	mistakes, err := repo.assign(r, given)
	if err != nil {
		return r, err
	}
	if r.Version, err = repo.firstVersion(r); err != nil {
		return r, err
	}
	if repo.class.HasLifecycle() {
		r.set(classes.Status, draft)
	}
	repo.stampResult(record{}, r)
	return r, repo.save(method, nil, r, mistakes...)
}

// Update changes a record that is still at the version that the caller read.
func (repo *Repository) Update(code string, change client.RecordChange) (client.Record, error) {
	before, err := repo.fetch(classes.Update, code, max(change.Version, 1))
	if err != nil {
		return client.Record{}, err
	}
	after := before.next()
	mistakes, err := repo.assign(after, change.Attributes)
	// Where the status is hidden the lock speaks last, so that only a change that
	// would otherwise be made can tell of it.
	lock := repo.requireUnlocked(before)
	if err != nil || lock != nil && repo.canRead(classes.Status) {
		return client.Record{}, cmp.Or(err, lock)
	}
	if after.code() != before.code() {
		mistakes = append(mistakes, mistake{classes.Code, "a code never changes; use Save as to make a copy under another"})
	}
	if len(mistakes) == 0 && maps.Equal(before.Values, after.Values) {
		return repo.detail(before), nil
	}
	repo.stampResult(before, after)
	return repo.saved(after, cmp.Or(repo.save(classes.Update, &before, after, mistakes...), lock))
}

// readsSource keeps a copy from being a way to read the original.
func (repo *Repository) readsSource(source record) error {
	return repo.require(classes.Read, source.scope())
}

// saveAs copies a record. It needs the right at the scopes of both.
func (repo *Repository) saveAs(method string, source record, arguments client.Arguments) (client.Outcome, error) {
	copied := repo.blank(cmp.Or(arguments.Scope, source.scope()))
	if err := repo.require(method, copied.scope()); err != nil {
		return client.Outcome{}, err
	}
	for _, attribute := range repo.attributes {
		if !attribute.Computed && !attribute.NotCopied {
			copied.set(attribute.Name, source.Values[attribute.Name])
		}
	}
	return outcome(repo.saved(repo.add(method, copied, arguments.Attributes)))
}

// assign puts the given values in r, and lists those that are malformed. It
// refuses outright a change that the caller has no right to. Giving the value
// that an attribute already has is no change, unless that would confirm a guess
// at a hidden one.
func (repo *Repository) assign(r record, given client.Values) (mistakes []mistake, err error) {
	seen := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		attribute, known := repo.attribute(name)
		if !known || seen[attribute.Name] {
			return nil, fault.New(client.CodeInvalidRequest, fmt.Sprintf("%s has no attribute %.70q, or it is given twice.", repo.class.Code, name))
		}
		seen[attribute.Name] = true
		value, malformed := Parse(attribute, string(given[name]))
		switch unchanged := malformed == nil && value == r.Values[attribute.Name]; {
		case unchanged && repo.canRead(attribute.Name):
		case attribute.Computed && repo.canRead(attribute.Name):
			return nil, refuseValues(client.CodeForbidden, mistake{attribute.Name, "it is set by the record's actions, never by hand"})
		case !repo.canWrite(attribute):
			return nil, repo.errNotWritable(attribute.Name)
		case malformed != nil:
			mistakes = append(mistakes, mistake{attribute.Name, malformed.Error()})
		default:
			r.set(attribute.Name, value)
		}
	}
	return mistakes, nil
}

func (repo *Repository) errNotWritable(attribute string) error {
	return refuseValues(client.CodeForbidden, mistake{attribute, fmt.Sprintf("your roles here do not allow changing %s.%s", repo.class.Code, attribute)})
}

// save checks the record as a whole, and writes it if there is no mistake.
func (repo *Repository) save(method string, before *record, after record, mistakes ...mistake) error {
	references := map[string]string{}
	for _, attribute := range repo.attributes {
		value := after.Values[attribute.Name]
		switch {
		case slices.ContainsFunc(mistakes, func(m mistake) bool { return m.attribute == attribute.Name }):
		case value == "" && attribute.Required && !repo.canWrite(attribute):
			return repo.errNotWritable(attribute.Name)
		case value == "" && attribute.Required:
			mistakes = append(mistakes, mistake{attribute.Name, "it is required"})
		case value != "" && attribute.Type == classes.Reference:
			target, found, err := repo.lookUp(attribute.Refers, value)
			if err != nil {
				return err
			}
			if fault := referenceFault(attribute, after, target, found); fault != "" && !repo.canRead(attribute.Name) {
				return errHiddenObstacle
			} else if fault != "" {
				mistakes = append(mistakes, mistake{attribute.Name, fault})
			}
			references[attribute.Name] = target.ID
		case repo.putsOutOfOrder(attribute, before, after):
			mistakes = append(mistakes, mistake{attribute.Name, fmt.Sprintf("it must not come before the value of %q", classes.Attribute{Name: attribute.NotBelow}.Label())})
		}
	}
	if err := refuseValues(client.CodeInvalidRequest, mistakes...); err != nil {
		return err
	}
	if before == nil || before.scope() != after.scope() {
		if err := repo.requireFreeCode(after); err != nil {
			return err
		}
	}
	return repo.write(method, before, after, references)
}

// putsOutOfOrder reports whether a change puts a value below the one that bounds it. A
// pair that is left as it was stored stops no other change, and a hidden one is not given away.
func (repo *Repository) putsOutOfOrder(attribute classes.Attribute, before *record, after record) bool {
	if !repo.canRead(attribute.Name) || !repo.canRead(attribute.NotBelow) {
		return false
	}
	value, bound := after.Values[attribute.Name], after.Values[attribute.NotBelow]
	if before != nil && value == before.Values[attribute.Name] && bound == before.Values[attribute.NotBelow] {
		return false
	}
	return isBelow(attribute.Type, value, bound)
}

var errHiddenObstacle = fault.New(client.CodeForbidden, "Something that your roles here do not let you see prevents this. Ask someone who can see the whole record.")

// referenceFault says what is wrong with a reference, without its value.
func referenceFault(attribute classes.Attribute, from, to record, found bool) string {
	switch {
	case !found:
		return fmt.Sprintf("no %s here has that code; correct it, or create that record first", attribute.Refers)
	case to.ID == from.ID:
		return "a record cannot refer to itself; choose another"
	case attribute.SameScope && from.scope() != to.scope():
		return "this record must have the same scope as that one; change one of the two"
	case from.scope() != client.ScopeLab && to.scope() == client.ScopeLab:
		return "an organisation's record cannot refer to a laboratory's; choose one that the organisation shares"
	}
	return ""
}

// Delete removes a record that nothing refers to.
func (repo *Repository) Delete(code string, version int64) error {
	r, err := repo.fetch(classes.Delete, code, version)
	if err != nil {
		return err
	}
	if err := cmp.Or(repo.requireUnlocked(r), repo.requireUnreferenced(r)); err != nil {
		return err
	}
	return repo.erase(r)
}

// requireUnreferenced names a referring record only if the caller could have
// read the reference.
func (repo *Repository) requireUnreferenced(r record) error {
	type referrer struct {
		record
		Attribute string `db:"attribute"`
	}
	by, found, err := store.One[referrer](repo.tx, `SELECT id, class, organisation, laboratory, version, attributes, attribute
		FROM record_references JOIN records ON id = from_id WHERE to_id = $1 LIMIT 1`, r.ID)
	if err != nil || !found {
		return err
	}
	theirs, err := Open(repo.tx, repo.caller, by.Class)
	if err != nil {
		return err
	}
	who := "Another record"
	if seen, err := theirs.fetch(classes.Read, by.code(), 0); err == nil && seen.ID == by.ID && theirs.canRead(classes.Code) && theirs.canRead(by.Attribute) {
		who = by.Class + " " + by.code()
	}
	return fault.New(client.CodeReferredTo, who+" refers to this record, so it cannot be deleted. Remove that reference first.")
}
