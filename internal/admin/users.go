package admin

import (
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
)

func userMapping() mapping {
	return reading(mapping{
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
			func(r *Repository, f found, suspend, _ bool) (client.Outcome, error) {
				return r.outcome(f.code, r.edit(site.File{Users: []site.UserEntry{{Code: f.code, Suspended: &suspend}}}))
			})),
		classActions: []action{{
			Action: client.Action{Method: client.ActionImportUsers, Summary: "Add users and permissions from a CSV file"},
			needs:  importingUsers,
		}},
	},
		func(_ *Administrator, s *site.Site) map[string]site.User { return s.Users },
		userValues)
}

func userValues(adm *Administrator, u site.User) client.Values {
	var held []string
	for _, p := range adm.visible(u.Permissions) {
		held = append(held, p.String())
	}
	values := named(u.Code, u.Name)
	values[upn], values["default_laboratory"] = client.Value(u.UPN), client.Value(u.DefaultLaboratory)
	values[suspended], values[permissions] = yesNo(u.Suspended), listOf(held)
	return values
}

// visible keeps the permissions that bear on the session's laboratory, unless it
// reads users site-wide.
func (adm *Administrator) visible(all []site.Permission) []site.Permission {
	if adm.can(siteWide(classes.User, classes.Read, permissions)) {
		return all
	}
	return adm.heldHere(all)
}

// heldHere keeps the permissions for the session's laboratory and for all.
func (adm *Administrator) heldHere(all []site.Permission) []site.Permission {
	return slices.DeleteFunc(slices.Clone(all), func(p site.Permission) bool {
		return p.Laboratory != adm.session.Laboratory.Code && p.Laboratory != access.Wildcard
	})
}

func (r *Repository) searchUsers(search client.Search, sort string, descending bool) (client.Page, error) {
	pager := newPager(search)
	query := site.UserSearch{Words: pager.words, Sort: sort, Descending: descending, Offset: pager.skip, Limit: pager.space + 1}
	for _, a := range r.attributes() {
		query.Columns = append(query.Columns, a.Name)
	}
	users, err := site.SearchUsers(r.tx, query)
	page := client.Page{Records: []client.Record{}, More: len(users) > pager.space}
	for _, user := range users[:min(len(users), pager.space)] {
		page.Records = append(page.Records, r.view(userValues(r.Administrator, user)))
	}
	return page, err
}
