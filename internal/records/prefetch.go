package records

import (
	"slices"

	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/store"
)

// prefetched is otherRecords for all the rows of an import, read in one round trip.
type prefetched struct {
	// visible holds, by sharingKey, where the records are that the rows may refer to.
	visible map[string]record
	// These two are by the codes of the imported class.
	taken           map[string]bool
	deletedVersions map[string]int64
}

// placed is a record without its values.
type placed struct {
	record
	Code string `db:"code"`
}

func (repo *Repository) prefetch(rows []importRow) (*prefetched, error) {
	// Each list has the codes that the rows give for one attribute.
	codesOf := func(attribute string) []string {
		codes := make([]string, len(rows))
		for i, row := range rows {
			codes[i] = row.record.Values[attribute]
		}
		slices.Sort(codes)
		return slices.Compact(codes)
	}
	var taken []string
	var deleted []placed
	codes := codesOf(classes.Code)
	into := rows[0].record
	queries := []store.Select{
		store.Into(&taken, `SELECT code FROM records WHERE class = $1 AND code = ANY($2)
			AND ($3 = '' OR organisation IN ($3, '')) AND ($4 = '' OR laboratory IN ($4, ''))`,
			into.Class, codes, into.Organisation, into.Laboratory),
		store.Into(&deleted, `SELECT code, version FROM deleted_versions WHERE class = $1 AND organisation = $2`,
			into.Class, into.Organisation),
	}
	targets := make([][]placed, len(repo.attributes))
	for i, attribute := range repo.attributes {
		if attribute.Type == classes.Reference {
			queries = append(
				queries,
				store.Into(&targets[i], `SELECT id, class, organisation, laboratory, code FROM records
				WHERE class = $1 AND code = ANY($2) AND organisation IN ($3, '') AND laboratory IN ($4, '')`,
					attribute.Refers, codesOf(attribute.Name), repo.caller.Organisation, repo.caller.Actor.Laboratory),
			)
		}
	}
	if err := repo.tx.Select(queries...); err != nil {
		return nil, err
	}
	known := &prefetched{visible: map[string]record{}, taken: map[string]bool{}, deletedVersions: map[string]int64{}}
	for _, code := range taken {
		known.taken[code] = true
	}
	for _, gone := range deleted {
		known.deletedVersions[gone.Code] = gone.Version
	}
	for _, target := range slices.Concat(targets...) {
		known.visible[sharingKey(target.Class, target.Code)] = target.record
	}
	return known, nil
}

// add lets later rows find a row that has passed.
func (p *prefetched) add(r record) {
	p.taken[r.code()] = true
	p.visible[sharingKey(r.Class, r.code())] = r
}

func (p *prefetched) lookUp(class, code string) (record, bool, error) {
	r, found := p.visible[sharingKey(class, code)]
	return r, found, nil
}

func (p *prefetched) isCodeTaken(r record) (bool, error) { return p.taken[r.code()], nil }
