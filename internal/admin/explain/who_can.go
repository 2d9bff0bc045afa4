package explain

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// holding is a user at a level. Within a day, someone may have had several.
type holding struct {
	user  string
	level access.Level
}

func compareHoldings(a, b holding) int {
	return cmp.Or(cmp.Compare(a.user, b.user), cmp.Compare(a.level, b.level))
}

// allowed is what is shown of a holding.
type allowed struct {
	name  string
	roles []string
	// until is the time of day at which they ceased to, if they did.
	until string
}

// finder finds who may run a method.
type finder struct {
	checkedQuestion
	found map[holding]allowed
	// levels is what each set of roles gives.
	levels map[string]access.Level
}

func (f *finder) levelOf(roles ...access.Role) access.Level {
	key := site.RolesKey(roles)
	if _, known := f.levels[key]; !known {
		f.levels[key] = f.level(roles)
	}
	return f.levels[key]
}

func (f *finder) consider(member site.Member, until string) {
	givesNothing := func(role access.Role) bool { return f.levelOf(role) == access.None }
	giving := slices.DeleteFunc(member.LiveRoles(f.countsFrom()), givesNothing)
	level := f.levelOf(giving...)
	inScope := f.scope == client.ScopeAny || level.Reaches(records.RuleScope(f.scope))
	if level != access.None && inScope {
		roles := strings.Fields(site.RolesKey(giving))
		f.found[holding{member.Code, level}] = allowed{name: member.Name, roles: roles, until: until}
	}
}

func (f *finder) findNow(tx *store.Tx) error {
	roles, err := site.Roles(tx)
	if err != nil {
		return err
	}
	today, err := site.Today(tx)
	if err != nil {
		return err
	}
	for user, err := range site.EachUser(tx, f.laboratory.Code, access.Wildcard) {
		if err != nil {
			return err
		}
		f.consider(site.Member{User: user, Roles: roles, Today: today}, "")
	}
	return nil
}

// findThen also finds whoever could for only a part of a day, by looking just before each change in it.
func (f *finder) findThen(tx *store.Tx) error {
	past, err := site.Replay(tx, f.moment.until, "", func(before *site.Site, step site.Step) {
		if !f.moment.isDay() || !step.At.After(f.moment.from) {
			return
		}
		if step.Other {
			step.Users = slices.Collect(maps.Keys(before.Users))
		}
		f.findIn(before, step.Users, f.moment.clock(step.At))
	})
	if err != nil {
		return err
	}
	f.findIn(past, slices.Collect(maps.Keys(past.Users)), "")
	return nil
}

func (f *finder) findIn(s *site.Site, users []string, until string) {
	if _, exists := s.Laboratories[f.laboratory.Code]; !exists {
		return
	}
	f.catalog = s.Catalog()
	clear(f.levels)
	today := s.Today()
	for _, code := range users {
		f.consider(site.Member{User: s.Users[code], Roles: s.Roles, Today: today}, until)
	}
}

// WhoCan lists the users who may run a method, or could at any time within the question's moment. It
// goes by live permissions alone: sessions outlast the closing of a laboratory.
func WhoCan(tx *store.Tx, question client.Question, withNames bool) (none client.Report, err error) {
	at, err := findLaboratory(tx, question.Laboratory, question.At)
	if err != nil {
		return none, err
	}
	f := &finder{found: map[holding]allowed{}, levels: map[string]access.Level{}}
	if f.checkedQuestion, err = checkQuestion(question, at); err != nil {
		return none, err
	}
	find := f.findThen
	if f.moment.isNow() {
		find = f.findNow
	}
	if err := find(tx); err != nil {
		return none, err
	}
	return f.report(withNames), nil
}

func (f *finder) title() string {
	can := "can"
	if f.moment.past {
		can = "could"
	}
	title := fmt.Sprintf("Who %s run %s%s in %s", can, f.method, scopePhrases[f.scope], f.laboratory.Code)
	if _, when, isGiven := strings.Cut(strings.TrimSpace(f.moment.words), " "); isGiven {
		title = when + ": " + title // A narrow screen cuts a title's end.
	}
	switch {
	case f.laboratory.AvailableForLogin:
		return title
	case f.moment.past:
		return title + ", had it been available for login"
	default:
		return title + ", once it is available for login"
	}
}

func (f *finder) report(withNames bool) client.Report {
	report := client.Report{Title: f.title(), Rows: [][]client.Value{}}
	labels := []string{"User", "Name", "Level", "Roles"}
	if f.moment.isDay() {
		labels = append(labels, "Until")
	}
	for _, label := range labels {
		column := client.Column{Name: strings.ToLower(label), Label: label, Type: client.TypeText}
		report.Columns = append(report.Columns, column)
	}
	for _, held := range slices.SortedFunc(maps.Keys(f.found), compareHoldings) {
		user := f.found[held]
		if !withNames {
			user.name = ""
		}
		row := []client.Value{
			client.Value(held.user), client.Value(user.name), client.Value(held.level.String()),
			client.Value(strings.Join(user.roles, ", ")), client.Value(user.until),
		}
		report.Rows = append(report.Rows, row[:len(labels)])
	}
	return report
}
