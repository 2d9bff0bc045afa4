package admin

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/userstate"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// SearchUsers is a Repository's Search of USER, among those in a state if one is given. That
// also takes USER.Read, with the attributes that tell of the state.
func (adm *Administrator) SearchUsers(search client.UserSearch) (none client.Page, err error) {
	r, _ := adm.Repository(classes.User)
	by, err := r.permittedOrder(search.Sort)
	if err != nil {
		return none, err
	}
	var among store.Query
	if search.State != "" {
		if err := adm.narrowToState(&among, search.State); err != nil {
			return none, err
		}
	}
	return r.searchUsers(search.Search, by, &among)
}

func readingState(state userstate.State) requirement {
	return inLaboratory(classes.User, classes.Read, state.Attributes...)
}

func (adm *Administrator) narrowToState(q *store.Query, typed string) error {
	state, err := userstate.Find(adm.tx, typed)
	if err != nil {
		return err
	}
	if err := adm.require(readingState(state)); err != nil {
		return err
	}
	if adm.seesAllPermissions() {
		return state.Narrow(adm.tx, q, "")
	}
	return state.Narrow(adm.tx, q, adm.session.Laboratory.Code)
}

// userStates lists those that the session may search by.
func (adm *Administrator) userStates() (readable []client.Named, err error) {
	states, err := userstate.OfSite(adm.tx)
	for _, state := range states {
		if adm.can(readingState(state)) {
			readable = append(readable, state.Named)
		}
	}
	return readable, err
}

func (r *Repository) searchUsers(search client.Search, by order, among *store.Query) (client.Page, error) {
	pager := newPager(search)
	query := site.UserSearch{
		Words:      pager.words,
		Sort:       by.attribute,
		Descending: by.descending,
		Offset:     pager.skip,
		Limit:      pager.space + 1,
	}
	for _, a := range r.attributes() {
		query.Columns = append(query.Columns, a.Name)
	}
	users, err := site.SearchUsers(r.tx, query, among)
	if err != nil {
		return client.Page{}, err
	}
	page := client.Page{Records: []client.Record{}, More: len(users) > pager.space}
	for _, user := range users[:min(len(users), pager.space)] {
		page.Records = append(page.Records, r.view(userValues(r.Administrator, user)))
	}
	return page, nil
}
