package records

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
)

const defaultPage = 100

// Search gives a page of the records in the scopes that the caller may search, and refuses if there
// are none. It matches, sorts by and shows only the attributes that the caller may read.
func (repo *Repository) Search(search client.Search) (client.Page, error) {
	return repo.search(search, "")
}

// search keeps to records with a status, if one is given.
func (repo *Repository) search(search client.Search, withStatus string) (client.Page, error) {
	page := client.Page{Records: []client.Record{}}
	words := strings.Fields(plaintext.Fold(plaintext.Line(search.Query)))
	limit := cmp.Or(search.Limit, defaultPage)
	q, err := repo.selection(words, withStatus)
	if err != nil {
		return page, err
	}
	order, err := repo.order(q, search.Sort)
	if err != nil {
		return page, err
	}
	// The database matches words in every stored value. If some may not be
	// readable, each match is checked here, and so must be counted off here too.
	// A site's own class may hold values of attributes that it has since dropped.
	readable := repo.readable()
	skip := search.Offset
	mayHoldHidden := len(readable) < len(repo.attributes) || repo.class.Application == ""
	recheck := len(words) > 0 && mayHoldHidden
	if !recheck {
		order += fmt.Sprintf(" LIMIT %s OFFSET %s", q.Arg(limit+1), q.Arg(skip))
		skip = 0
	}
	for r, err := range store.Each[record](repo.tx, selectRecords+q.Where()+order, q.Args...) {
		if err != nil {
			return page, err
		}
		if recheck && !holdsAll(searchText(r, readable), words) {
			continue
		}
		if skip > 0 {
			skip--
			continue
		}
		if len(page.Records) == limit {
			page.More = true
			break
		}
		page.Records = append(page.Records, view(r, readable))
	}
	return page, nil
}

func holdsAll(text string, words []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

func (repo *Repository) selection(words []string, withStatus string) (*store.Query, error) {
	scopes, err := repo.allowedScopes(classes.Search)
	if err != nil {
		return nil, err
	}
	q := &store.Query{}
	organisations, laboratories := []string{repo.caller.Organisation}, []string{}
	if slices.Contains(scopes, client.ScopeInstance) {
		organisations = append(organisations, "")
	}
	if slices.Contains(scopes, client.ScopeLab) {
		laboratories = append(laboratories, "laboratory = "+q.Arg(repo.caller.Actor.Laboratory))
	}
	if slices.Contains(scopes, client.ScopeOrg) {
		laboratories = append(laboratories, "laboratory = ''")
	}
	q.And("class = " + q.Arg(repo.class.Code))
	q.And(store.In(q, "organisation", organisations))
	for _, word := range words {
		q.And(q.Holds("search_text", word))
	}
	q.And(strings.Join(laboratories, " OR "))
	if withStatus != "" {
		if !repo.canRead(classes.Status) {
			return nil, repo.errNotReadable(classes.Status)
		}
		q.And(repo.tx.Member("attributes", "'status'") + " = " + q.Arg(withStatus))
	}
	return q, nil
}

// order sorts by an attribute that the caller may read. Where the code is
// hidden, even the default order must not follow it.
func (repo *Repository) order(q *store.Query, sort string) (clause string, err error) {
	name, descending := strings.CutPrefix(sort, "-")
	attribute, known := repo.attribute(cmp.Or(name, classes.Code))
	var keys []string
	switch {
	case !known:
		message := fmt.Sprintf("%s has no attribute %q to sort by.", repo.class.Code, name)
		return "", fault.New(client.CodeInvalidRequest, message)
	case !repo.canRead(attribute.Name) && name != "":
		return "", repo.errNotReadable(attribute.Name)
	case !repo.canRead(attribute.Name):
		keys = []string{"id"}
	case attribute.Name == classes.Code:
		keys = []string{"code"}
	case attribute.Name == classes.Name:
		keys = []string{"name_key", "id"}
	case attribute.Type == classes.Decimal:
		value := repo.tx.Member("attributes", q.Arg(attribute.Name))
		keys = []string{"CAST(NULLIF(" + value + ", '') AS NUMERIC)", "id"}
	default:
		keys = []string{"LOWER(" + repo.tx.Member("attributes", q.Arg(attribute.Name)) + ")", "id"}
	}
	direction, nulls := "", " NULLS FIRST"
	if descending {
		direction, nulls = " DESC", " NULLS LAST"
	}
	if strings.HasSuffix(keys[0], ")") {
		// The engines differ on where a missing value goes.
		return "ORDER BY " + keys[0] + direction + nulls + ", id" + direction, nil
	}
	return "ORDER BY " + strings.Join(keys, direction+", ") + direction, nil
}
