package admin

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
)

func organisationMapping() mapping {
	return reading(mapping{file: func(code string, g given) site.File {
		return site.File{Organisations: []site.OrganisationEntry{{Code: code, Name: g.text(classes.Name)}}}
	}},
		func(_ *Administrator, s *site.Site) map[string]site.Organisation { return s.Organisations },
		func(_ *Administrator, o site.Organisation) client.Values { return named(o.Code, o.Name) })
}

func laboratoryMapping() mapping {
	return reading(mapping{
		choices: map[string][]string{"available_for_login": {"yes", "no"}},
		file: func(code string, g given) site.File {
			return site.File{Laboratories: []site.LaboratoryEntry{{
				Code: code, Name: g.text(classes.Name), Organisation: g.text("organisation"), AvailableForLogin: g.flag("available_for_login"),
			}}}
		},
	},
		func(_ *Administrator, s *site.Site) map[string]site.Laboratory { return s.Laboratories },
		func(_ *Administrator, l site.Laboratory) client.Values {
			values := named(l.Code, l.Name)
			values["organisation"], values["available_for_login"] = client.Value(l.Organisation), yesNo(l.AvailableForLogin)
			return values
		})
}
