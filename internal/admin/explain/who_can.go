package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// WhoCan lists the users who may run a method. It goes by live permissions alone:
// sessions outlast the closing of a laboratory.
func WhoCan(tx *store.Tx, question client.Question, withNames bool) (client.Report, error) {
	q, err := checkQuestion(tx, question)
	if err != nil {
		return client.Report{}, err
	}
	roles, err := site.Roles(tx)
	if err != nil {
		return client.Report{}, err
	}
	report := client.Report{
		Title: fmt.Sprintf("Who can run %s%s in %s", q.method, scopePhrases[q.scope], q.laboratory.Code),
		Rows:  [][]client.Value{},
	}
	if !q.laboratory.AvailableForLogin {
		report.Title += ", once it is available for login"
	}
	for _, label := range []string{"User", "Name", "Level", "Roles"} {
		column := client.Column{Name: strings.ToLower(label), Label: label, Type: client.TypeText}
		report.Columns = append(report.Columns, column)
	}
	levels := map[string]access.Level{}
	levelOf := func(roles ...access.Role) access.Level {
		key := site.RolesKey(roles)
		if _, known := levels[key]; !known {
			levels[key] = q.level(roles)
		}
		return levels[key]
	}
	for user, err := range site.EachUser(tx, q.laboratory.Code, access.Wildcard) {
		if err != nil {
			return report, err
		}
		live := site.Member{User: user, Roles: roles}.LiveRoles(q.countsFrom())
		giving := slices.DeleteFunc(live, func(role access.Role) bool { return levelOf(role) == access.None })
		level := levelOf(giving...)
		inScope := q.scope == client.ScopeAny || level.Reaches(records.RuleScope(q.scope))
		if level == access.None || !inScope {
			continue
		}
		if !withNames {
			user.Name = ""
		}
		codes := strings.Join(strings.Fields(site.RolesKey(giving)), ", ")
		report.Rows = append(report.Rows, []client.Value{
			client.Value(user.Code), client.Value(user.Name), client.Value(level.String()), client.Value(codes),
		})
	}
	return report, nil
}
