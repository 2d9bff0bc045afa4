package admin

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
)

// Repository is an Administrator's work on users, roles, laboratories, organisations or
// applications. It gives them the shape of records, all of instance scope, so
// that they share the records' routes and screens. Any change is site-wide.
type Repository struct {
	*Administrator
	class classes.Class
	mapping
}

// Repository opens a class by its code as typed, if it is one of those.
func (adm *Administrator) Repository(class string) (*Repository, bool) {
	code := site.LookupCode(class)
	l, found := mappings[code]
	return &Repository{adm, adm.catalog.Classes[code], l}, found
}

// HasClass reports whether a class, by its code as typed, has a Repository.
func HasClass(class string) bool {
	_, found := mappings[site.LookupCode(class)]
	return found
}

// maxRevisions bounds the changes that are read for one entry.
const maxRevisions = 500

var errNoEntry = fault.New(client.CodeNotFound, "There is nothing with that code. Check the code.")

// attributes lists those that the session may read. None of these classes stores a description but APPLICATION.
func (r *Repository) attributes() []classes.Attribute {
	return slices.DeleteFunc(r.class.AllAttributes(), func(a classes.Attribute) bool {
		return !r.reads(r.class.Code, a.Name) || a.Name == classes.Description && r.class.Code != classes.Application
	})
}

func (r *Repository) byHand(attribute string) bool { return !slices.Contains(r.byAction, attribute) }

func (r *Repository) sortable(attribute string) bool {
	return r.byHand(attribute) || attribute == suspended
}

// Describe gives the class as it stands for the session, which must have some right to it.
func (r *Repository) Describe() (client.Class, error) {
	if !slices.ContainsFunc(r.class.Methods(), func(method string) bool { return here(r.class.Code, method).lack(r.atLogin.here) == "" }) {
		return client.Class{}, fault.New(client.CodeForbidden, "Your roles here allow no method of "+r.class.Code+". Ask your Labgate administrator.")
	}
	class := client.Class{Code: r.class.Code, Title: r.class.Title, Scopes: []client.Scope{client.ScopeInstance}, Attributes: []client.Attribute{}}
	for _, a := range r.attributes() {
		class.Attributes = append(class.Attributes, client.Attribute{
			Name: a.Name, Label: a.Label(), Type: client.Type(a.Type), Refers: a.Refers, Required: a.Required, Computed: !r.byHand(a.Name),
			Writable: r.byHand(a.Name) && r.stillHeld.siteWide.Attributes[r.class.Code+"."+a.Name] == access.ReadWrite,
			Choices:  r.choices[a.Name], Unsorted: !r.sortable(a.Name),
		})
	}
	class.Actions = append(class.Actions, client.Action{
		Method: classes.Create, Summary: "Add one", Refusal: refusalText(r.require(siteWide(r.class.Code, classes.Create, classes.Code, classes.Name))),
	})
	for _, a := range r.classActions {
		class.Actions = append(class.Actions, a.describe(r))
	}
	return class, nil
}

// view is the only way from an entry to the session.
func (r *Repository) view(values client.Values) client.Record {
	shown := client.Values{}
	for _, a := range r.attributes() {
		shown[a.Name] = values[a.Name]
	}
	// A search does not say how a password stands, and anyone's guesses can change that.
	versioned := maps.Clone(shown)
	delete(versioned, password)
	return client.Record{Scope: client.ScopeInstance, Version: versionOf(versioned), Attributes: shown}
}

// Search gives a page of entries.
func (r *Repository) Search(search client.Search) (client.Page, error) {
	page := client.Page{Records: []client.Record{}}
	sort, descending := strings.CutPrefix(search.Sort, "-")
	if sort = cmp.Or(strings.ToLower(sort), classes.Code); !slices.Contains(r.class.ForAccess().Attributes, sort) || !r.sortable(sort) {
		return page, fault.New(client.CodeInvalidRequest, fmt.Sprintf("%s has no attribute %q to sort by.", r.class.Code, sort))
	}
	if err := r.require(here(r.class.Code, classes.Search, sort)); err != nil {
		return page, err
	}
	if r.class.Code == classes.User {
		return r.searchUsers(search, sort, descending)
	}
	s, err := site.LoadPart(r.tx, site.Part{})
	if err != nil {
		return page, err
	}
	var all []client.Record
	for _, values := range r.all(r.Administrator, s) {
		all = append(all, r.view(values))
	}
	slices.SortStableFunc(all, func(a, b client.Record) int {
		return strings.Compare(plaintext.Fold(string(a.Attributes[sort])), plaintext.Fold(string(b.Attributes[sort])))
	})
	if descending {
		slices.Reverse(all)
	}
	pager := newPager(search)
	for _, record := range all {
		var texts []string
		for name, value := range record.Attributes {
			if r.byHand(name) {
				texts = append(texts, string(value))
			}
		}
		if pager.takes(texts...) {
			page.Records = append(page.Records, record)
		}
	}
	page.More = pager.more
	return page, nil
}

// found is an entry, with the part of the site that it was found in.
type found struct {
	site   *site.Site
	code   string
	values client.Values
}

func (r *Repository) find(typed string) (f found, exists bool, err error) {
	f.code = site.LookupCode(typed)
	if f.site, err = site.LoadPart(r.tx, site.Part{Users: []string{f.code}}); err != nil {
		return f, false, err
	}
	if f.values, exists = r.one(r.Administrator, f.site, f.code); exists && r.class.Code == classes.User {
		f.values[password], err = signInState(r.tx, f.code)
	}
	return f, exists, err
}

// fetch finds an entry for a session that meets a need. Unless version is zero,
// the entry must be at it.
func (r *Repository) fetch(n need, code string, version int64) (found, error) {
	if err := r.require(n); err != nil {
		return found{}, err
	}
	switch f, exists, err := r.find(code); {
	case err != nil:
		return f, err
	case !exists:
		return f, errNoEntry
	case version != 0 && version != r.view(f.values).Version:
		return f, errOvertaken
	default:
		return f, nil
	}
}

// Read gives one entry, with its actions.
func (r *Repository) Read(code string) (client.Record, error) {
	f, err := r.fetch(here(r.class.Code, classes.Read), code, 0)
	if err != nil {
		return client.Record{}, err
	}
	record := r.view(f.values)
	record.Actions = []client.Action{{Method: classes.Update, Summary: "Change its name and other details", Refusal: refusalText(r.require(siteWide(r.class.Code, classes.Update)))}}
	for _, a := range r.actions {
		if a.offered == nil || a.offered(r, f) {
			record.Actions = append(record.Actions, a.describe(r))
		}
	}
	return record, nil
}

// saved gives an entry after a change. Without the right to Read it has no values.
func (r *Repository) saved(code string, err error) (client.Record, error) {
	if err != nil || !r.can(here(r.class.Code, classes.Read)) {
		return client.Record{Scope: client.ScopeInstance, Attributes: client.Values{}}, err
	}
	return r.Read(code)
}

// History gives an entry's latest changes, as far as the session may read them.
func (r *Repository) History(code string) (client.History, error) {
	history := client.History{Revisions: []client.Revision{}}
	f, err := r.fetch(here(r.class.Code, classes.Read), code, 0)
	if err != nil {
		return history, err
	}
	entries, err := audit.OfRecord(r.tx, r.class.Code+" "+f.code, maxRevisions)
	if err != nil {
		return history, err
	}
	methods := map[audit.Event]string{audit.Created: classes.Create, audit.Changed: classes.Update, audit.Deleted: classes.Delete}
	for _, entry := range entries {
		changes, err := r.changes(entry.Entry)
		if err != nil {
			return history, err
		}
		if len(changes) > 0 {
			history.Revisions = append(history.Revisions,
				client.Revision{Time: store.Time(entry.At), User: cmp.Or(entry.User, entry.Origin), Method: methods[entry.Event], Changes: changes})
		}
	}
	return history, nil
}

// changes gives the values in an audit entry that the session may read. Of a
// list it gives only the items that went and came.
func (r *Repository) changes(entry audit.Entry) (changes []client.Change, err error) {
	before, err := r.audited(r.Administrator, entry.Old)
	if err != nil {
		return nil, err
	}
	after, err := r.audited(r.Administrator, entry.New)
	for _, a := range r.attributes() {
		was, is := before[a.Name], after[a.Name]
		if !r.byHand(a.Name) {
			was, is = without(was, is), without(is, was)
		}
		if was != is {
			changes = append(changes, client.Change{Attribute: a.Name, Old: was, New: is})
		}
	}
	return changes, err
}

const listSeparator = ", "

func listOf(items []string) client.Value { return client.Value(strings.Join(items, listSeparator)) }

func without(list, others client.Value) client.Value {
	gone := map[string]bool{}
	for item := range strings.SplitSeq(string(others), listSeparator) {
		gone[item] = true
	}
	items := strings.Split(string(list), listSeparator)
	return listOf(slices.DeleteFunc(items, func(item string) bool { return gone[item] }))
}
