package admin

import (
	"cmp"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/explain"
	"github.com/labgate/labgate/internal/site"
)

// requireExplaining guards the answers that show users' permissions and roles' entries. One about
// another time is read from the audit trail, and takes the rights to that and to users' days too.
func (adm *Administrator) requireExplaining(method string, question client.Question) error {
	requirements := []requirement{
		adm.forLaboratory(question.Laboratory, classes.User, method, classes.Code, permissions, suspended),
		inLaboratory(classes.Role, classes.Read, classes.Code, "methods", suspended),
	}
	if question.At != "" {
		requirements = append(requirements,
			adm.forLaboratory(question.Laboratory, classes.User, method, validFrom, validUntil),
			adm.forLaboratory(question.Laboratory, classes.Audit, classes.Search),
			adm.forLaboratory(question.Laboratory, classes.Audit, classes.Read))
	}
	return adm.require(requirements...)
}

// Explain says whether a user may run a method, and why, in a read transaction. It takes
// USER.Read for the laboratory that is asked about, and ROLE.Read.
func (adm *Administrator) Explain(user string, question client.Question) (client.Explanation, error) {
	question.Laboratory = cmp.Or(site.Code(question.Laboratory), adm.session.Laboratory.Code)
	if err := adm.requireExplaining(classes.Read, question); err != nil {
		return client.Explanation{}, err
	}
	return explain.Decision(adm.tx, user, question)
}

// WhoCan lists the users who may run a method, in a read transaction. It takes what
// Explain does, and USER.Search.
func (adm *Administrator) WhoCan(question client.Question) (client.Report, error) {
	question.Laboratory = cmp.Or(site.Code(question.Laboratory), adm.session.Laboratory.Code)
	if err := adm.requireExplaining(classes.Search, question); err != nil {
		return client.Report{}, err
	}
	if err := adm.requireExplaining(classes.Read, question); err != nil {
		return client.Report{}, err
	}
	return explain.WhoCan(adm.tx, question, adm.shows(classes.User, classes.Name))
}
