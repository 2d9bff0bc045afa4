package records

import (
	"slices"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/store"
)

const (
	resultClass = "RESULT"
	resultValue = "value"

	pending   = "pending"
	entered   = "entered"
	validated = "validated"
)

// stampResult keeps a result's status, and who entered it, up to date. Another
// unit, sample or analyte makes it another result, as another value does.
func (repo *Repository) stampResult(before, after record) {
	if repo.class.Code != resultClass {
		return
	}
	changed := func(name string) bool { return after.Values[name] != before.Values[name] }
	switch {
	case after.Values[resultValue] == "":
		after.set(classes.Status, pending)
		after.set("entered_by", "")
		after.set("entered_at", "")
	case slices.ContainsFunc([]string{resultValue, "unit", "sample", "analyte"}, changed):
		repo.stamp(after, entered)
	}
}

// stamp sets a status, with who gave it and when.
func (repo *Repository) stamp(r record, newStatus string) {
	r.set(classes.Status, newStatus)
	r.set(newStatus+"_by", repo.caller.Actor.User)
	r.set(newStatus+"_at", repo.tx.Now().Format(time.RFC3339))
}

func (repo *Repository) requireValueReadable(record) error {
	if repo.canRead(resultValue) {
		return nil
	}
	return fault.New(client.CodeForbidden,
		"Your roles here do not allow reading RESULT.value, so you cannot validate it.")
}

func (repo *Repository) requireEntered(r record) error {
	switch status(r) {
	case entered:
		return nil
	case validated:
		return repo.wrongStatus("This result is already validated.")
	default:
		return repo.wrongStatus("This result has no value yet. Enter one first.")
	}
}

func (repo *Repository) validate(method string, r record, _ client.Arguments) (client.Outcome, error) {
	return repo.change(method, r, func(after *record) { repo.stamp(*after, validated) })
}

// AwaitingValidation gives up to limit results that are entered and not validated.
func AwaitingValidation(tx *store.Tx, caller Caller, limit int) (client.Class, client.Page, error) {
	repo, err := Open(tx, caller, resultClass)
	if err != nil {
		return client.Class{}, client.Page{}, err
	}
	class, err := repo.Describe()
	if err != nil {
		return class, client.Page{}, err
	}
	page, err := repo.search(client.Search{Limit: limit}, entered)
	return class, page, err
}
