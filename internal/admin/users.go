package admin

import (
	"cmp"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
)

func userLedger() ledger {
	return reading(ledger{
		byAction: []string{suspended, permissions, password},
		file: func(code string, g given) site.File {
			return site.File{Users: []site.UserEntry{{Code: code, Name: g.text(classes.Name), UPN: g.text(upn), DefaultLaboratory: g.text("default_laboratory")}}}
		},
		actions: slices.Concat([]action{{
			Action: client.Action{Method: client.ActionPermissions, Summary: "Grant, suspend and revoke roles"},
			needs:  []need{here(classes.User, classes.Read, permissions)},
		}, {
			Action: client.Action{Method: client.ActionEndSessions, Summary: "End all the user's sessions that you may end", Warning: "Their unsaved work is lost."},
			needs:  []need{here(classes.Session, classes.Delete)},
			run:    endSessionsOf,
		}}, signInActions(), suspension(classes.User,
			client.Action{Summary: "Stop the user from logging in", Warning: "Their sessions end at once."},
			client.Action{Summary: "Let the user log in again"},
			func(r *Register, f found, suspend, _ bool) (client.Outcome, error) {
				return r.outcome(f.code, r.edit(site.File{Users: []site.UserEntry{{Code: f.code, Suspended: &suspend}}}))
			})),
		classActions: []action{{
			Action: client.Action{Method: client.ActionImportUsers, Summary: "Add users and permissions from a CSV file"},
			needs:  importingUsers,
		}},
	},
		func(_ *Desk, s *site.Site) map[string]site.User { return s.Users },
		userValues)
}

func userValues(d *Desk, u site.User) client.Values {
	var held []string
	for _, p := range d.visible(u.Permissions) {
		held = append(held, p.String())
	}
	values := named(u.Code, u.Name)
	values[upn], values["default_laboratory"] = client.Value(u.UPN), client.Value(u.DefaultLaboratory)
	values[suspended], values[permissions] = yesNo(u.Suspended), listOf(held)
	return values
}

// visible keeps the permissions that bear on the session's laboratory, unless it
// reads users site-wide.
func (d *Desk) visible(all []site.Permission) []site.Permission {
	if d.can(siteWide(classes.User, classes.Read, permissions)) {
		return all
	}
	return d.heldHere(all)
}

// heldHere keeps the permissions for the session's laboratory and for all.
func (d *Desk) heldHere(all []site.Permission) []site.Permission {
	return slices.DeleteFunc(slices.Clone(all), func(p site.Permission) bool {
		return p.Laboratory != d.session.Laboratory.Code && p.Laboratory != access.Wildcard
	})
}

func (r *Register) searchUsers(search client.Search, sort string, descending bool) (client.Page, error) {
	pager := newPager(search)
	query := site.UserSearch{Words: pager.words, Sort: sort, Descending: descending, Offset: pager.skip, Limit: pager.space + 1}
	for _, a := range r.attributes() {
		query.Columns = append(query.Columns, a.Name)
	}
	users, err := site.SearchUsers(r.tx, query)
	page := client.Page{Records: []client.Record{}, More: len(users) > pager.space}
	for _, user := range users[:min(len(users), pager.space)] {
		page.Records = append(page.Records, r.view(userValues(r.Desk, user)))
	}
	return page, err
}

// requireExplaining guards the answers that show users' permissions and roles' entries.
func (d *Desk) requireExplaining(method string, question *client.Question) error {
	question.Laboratory = cmp.Or(site.Code(question.Laboratory), d.session.Laboratory.Code)
	return d.require(
		d.in(question.Laboratory, here(classes.User, method, classes.Code, permissions, suspended)),
		here(classes.Role, classes.Read, classes.Code, "methods", suspended))
}

// Explain says whether a user may run a method, and why.
func (d *Desk) Explain(user string, question client.Question) (client.Explanation, error) {
	if err := d.requireExplaining(classes.Read, &question); err != nil {
		return client.Explanation{}, err
	}
	return explain(d.tx, user, question)
}

// WhoCan lists the users who may run a method.
func (d *Desk) WhoCan(question client.Question) (client.Report, error) {
	if err := cmp.Or(d.requireExplaining(classes.Search, &question), d.requireExplaining(classes.Read, &question)); err != nil {
		return client.Report{}, err
	}
	return whoCan(d.tx, question, d.shows(classes.User, classes.Name))
}
