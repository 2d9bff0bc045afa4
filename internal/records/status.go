package records

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
)

// The statuses of a class with a lifecycle.
const (
	draft     = "draft"
	approved  = "approved"
	active    = "active"
	suspended = "suspended"
	inactive  = "inactive"
)

// move is a method that changes the status.
type move struct {
	summary string
	from    []string
	to      string
}

var moves = map[string]move{
	classes.Approve:    {"Approve it, which locks it", []string{draft}, approved},
	classes.Unapprove:  {"Return it to draft, so that it can be edited", []string{approved, suspended, inactive}, draft},
	classes.Activate:   {"Put it into use", []string{approved, suspended, inactive}, active},
	classes.Suspend:    {"Take it out of use for now", []string{active}, suspended},
	classes.Deactivate: {"Retire it", []string{active, suspended}, inactive},
}

// status is draft for a record from before its class had a lifecycle.
func status(r record) string { return cmp.Or(r.Values[classes.Status], draft) }

// sources lists the statuses that the move starts from, among those that the
// class can reach. Without approval, a draft is activated directly.
func (m move) sources(class classes.Class) []string {
	sources := slices.DeleteFunc(slices.Clone(m.from), func(from string) bool {
		return from != draft && !slices.ContainsFunc(class.Further, func(method string) bool { return moves[method].to == from })
	})
	if m.to == active && !class.Has(classes.Approve) {
		return append([]string{draft}, sources...)
	}
	return sources
}

func (m move) check(repo *Repository, r record) error {
	sources := m.sources(repo.class)
	if slices.Contains(sources, status(r)) {
		return nil
	}
	return repo.wrongStatus(fmt.Sprintf("This record is %s; it must be %s for that.", status(r), strings.Join(sources, " or ")))
}

func (m move) run(repo *Repository, method string, r record, _ client.Arguments) (client.Outcome, error) {
	return repo.change(method, r, func(after *record) { after.set(classes.Status, m.to) })
}

// wrongStatus gives the message only to a caller who may read the status.
func (repo *Repository) wrongStatus(message string) error {
	if !repo.canRead(classes.Status) {
		message = "The record's status does not allow that now."
	}
	return fault.New(client.CodeWrongStatus, message)
}

// requireUnlocked keeps what was approved, is in use or was validated from
// being changed or deleted.
func (repo *Repository) requireUnlocked(r record) error {
	switch {
	case repo.class.Code == resultClass && status(r) == validated:
		return repo.wrongStatus("This result is validated, and so locked.")
	case repo.class.Has(classes.Approve) && status(r) == active:
		return repo.wrongStatus("This record is active, and so locked. Suspend it, then unapprove it.")
	case repo.class.Has(classes.Approve) && status(r) != draft:
		return repo.wrongStatus(fmt.Sprintf("This record is %s, and so locked. Only a draft can be changed: unapprove it first.", status(r)))
	case repo.class.Has(classes.Activate) && status(r) == active:
		return repo.wrongStatus("This record is active, and so locked. Suspend it first.")
	}
	return nil
}
