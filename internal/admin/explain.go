package admin

import (
	"cmp"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/admin/explain"
	"github.com/labgate/labgate/internal/site"
)

// requireExplaining guards the answers that show users' permissions and roles' entries.
func (adm *Administrator) requireExplaining(method string, question *client.Question) error {
	question.Laboratory = cmp.Or(site.Code(question.Laboratory), adm.session.Laboratory.Code)
	return adm.require(
		adm.in(question.Laboratory, here(classes.User, method, classes.Code, permissions, suspended)),
		here(classes.Role, classes.Read, classes.Code, "methods", suspended))
}

// Explain says whether a user may run a method, and why.
func (adm *Administrator) Explain(user string, question client.Question) (client.Explanation, error) {
	if err := adm.requireExplaining(classes.Read, &question); err != nil {
		return client.Explanation{}, err
	}
	return explain.Decision(adm.tx, user, question)
}

// WhoCan lists the users who may run a method.
func (adm *Administrator) WhoCan(question client.Question) (client.Report, error) {
	if err := cmp.Or(adm.requireExplaining(classes.Search, &question), adm.requireExplaining(classes.Read, &question)); err != nil {
		return client.Report{}, err
	}
	return explain.WhoCan(adm.tx, question, adm.shows(classes.User, classes.Name))
}
