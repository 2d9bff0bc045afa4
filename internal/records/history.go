package records

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/audit"
)

const maxRevisions = 500

// History gives a record's latest changes, as far as Disclose shows them. It takes
// the right to Read the record.
func (repo *Repository) History(code string) (client.History, error) {
	history := client.History{Revisions: []client.Revision{}}
	r, err := repo.fetch(classes.Read, code, 0)
	if err != nil {
		return history, err
	}
	entries, err := audit.OfRecord(repo.tx, r.ID, maxRevisions)
	if err != nil {
		return history, err
	}
	for _, entry := range entries {
		shown, err := repo.Disclose(entry)
		if err != nil {
			return history, err
		}
		if shown.Readable && !shown.onlyHiddenChanged {
			history.Revisions = append(history.Revisions, shown.Revision)
		}
	}
	return history, nil
}
