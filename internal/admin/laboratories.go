package admin

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
)

func organisationMapping() mapping {
	organisations := func(s *site.Site) map[string]site.Organisation { return s.Organisations }
	return withReaders(mapping{file: organisationFile}, organisations, organisationValues)
}

func organisationFile(code string, form formValues) site.File {
	return site.File{Organisations: []site.OrganisationEntry{{Code: code, Name: form.text(classes.Name)}}}
}

func organisationValues(_ *Administrator, o site.Organisation) client.Values {
	return named(o.Code, o.Name)
}

func laboratoryMapping() mapping {
	m := mapping{
		choices: map[string][]string{"available_for_login": {"yes", "no"}},
		file:    laboratoryFile,
	}
	laboratories := func(s *site.Site) map[string]site.Laboratory { return s.Laboratories }
	return withReaders(m, laboratories, laboratoryValues)
}

func laboratoryFile(code string, form formValues) site.File {
	return site.File{Laboratories: []site.LaboratoryEntry{
		{
			Code:              code,
			Name:              form.text(classes.Name),
			Organisation:      form.text("organisation"),
			AvailableForLogin: form.flag("available_for_login"),
		},
	}}
}

func laboratoryValues(_ *Administrator, lab site.Laboratory) client.Values {
	values := named(lab.Code, lab.Name)
	values["organisation"] = client.Value(lab.Organisation)
	values["available_for_login"] = yesNo(lab.AvailableForLogin)
	return values
}
