package admin

import (
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
)

func applicationMapping() mapping {
	return reading(mapping{
		choices: map[string][]string{"kind": {string(client.KindProgram), string(client.KindLink), string(client.KindRecords)}},
		file: func(code string, g given) site.File {
			return site.File{Applications: []site.ApplicationEntry{{
				Code: code, Name: g.text(classes.Name), Description: g.text(classes.Description), Group: g.text("group"),
				Kind: g.text("kind"), Class: g.text("class"), URL: g.text("url"),
			}}}
		},
		actions: []action{{
			Action:  client.Action{Method: classes.Delete, Summary: "Remove it; a built-in one goes back to its own name and group", Warning: "This cannot be undone."},
			needs:   []need{siteWide(classes.Application, classes.Delete)},
			offered: func(_ *Repository, f found) bool { return f.site.Applications[f.code].Code != "" },
			run:     deleteApplication,
		}},
	},
		func(_ *Administrator, s *site.Site) map[string]site.Application { return s.Catalog().Applications },
		func(_ *Administrator, a site.Application) client.Values {
			values := named(a.Code, a.Name)
			maps.Copy(values, client.Values{
				classes.Description: client.Value(a.Description), "group": client.Value(a.Group),
				"kind": client.Value(a.Kind), "class": client.Value(a.Class), "url": client.Value(a.URL),
			})
			return values
		})
}

// deleteApplication refuses while a role lists the code, which would grant the
// next application to take it.
func deleteApplication(r *Repository, f found, _ client.Arguments) (none client.Outcome, err error) {
	_, builtIn := site.BuiltinApplications()[f.code]
	if _, own := f.site.Applications[f.code]; !own {
		return none, fault.New(client.CodeWrongStatus, "A built-in application cannot be deleted. Take it out of the roles instead.")
	}
	before, err := site.Load(r.tx)
	if err != nil {
		return none, err
	}
	after := before.Clone()
	delete(after.Applications, f.code)
	if builtIn {
		return none, r.commit(sitechange.Between(before, after))
	}
	for _, role := range before.Roles {
		if slices.Contains(role.Applications, f.code) {
			return none, fault.New(client.CodeReferredTo, "A role still lists this application. Take it out of every role first.")
		}
	}
	for key, p := range after.Preferences {
		if codes := strings.Fields(p.Value); p.Name == site.HomeFavourites && slices.Contains(codes, f.code) {
			p.Value = strings.Join(slices.DeleteFunc(codes, func(code string) bool { return code == f.code }), " ")
			after.Preferences[key] = p
		}
	}
	return none, r.commit(sitechange.Between(before, after))
}
