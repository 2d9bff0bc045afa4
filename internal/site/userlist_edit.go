package site

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/labgate/labgate/internal/access"
)

// Account is a list's word on which Entra object a user is.
type Account struct {
	// User is a stored code, and ObjectID a GUID in lower case.
	User, ObjectID string
	Row            int
}

// Edit gives the list as a change to a site that holds all its users. It adds permissions, replaces
// the values that are given, and suspends those who have left. It takes nothing away, and lifts no suspension.
func (l *UserList) Edit(s *Site) Edit {
	e := newListEditor(l, s)
	if !e.checkOptions() {
		return Edit{Report: e.report}
	}
	edit := Edit{File: File{Users: make([]UserEntry, len(l.users))}, Report: e.report}
	for i, listed := range l.users {
		stored := e.storedAs(listed)
		entry := e.entry(listed, stored)
		if len(listed.permissions) > 0 {
			permissions, rows := e.permissions(listed, stored)
			entry.Permissions = &permissions
			e.report.permissionRows[i] = rows
		}
		if listed.further != nil && listed.further.objectID.row > 0 {
			id := listed.further.objectID
			edit.Accounts = append(edit.Accounts, Account{User: entry.Code, ObjectID: id.value, Row: id.row})
		}
		edit.Users[i] = entry
	}
	return edit
}

// listEditor fits a list to a site.
type listEditor struct {
	*UserList
	site                *Site
	calendar            Calendar
	report              *rowReport
	roles, laboratories names
	// padded maps "7" to a user "007" whom the list does not name.
	padded map[string]string
	// byUPN is filled only where codes are made from UPNs.
	byUPN map[string]string
	// laboratory is for a role that has none.
	laboratory string
	// toldOfLaboratory marks that the list's want of one has been reported.
	toldOfLaboratory bool
}

func newListEditor(l *UserList, s *Site) *listEditor {
	e := &listEditor{
		UserList:     l,
		site:         s,
		calendar:     s.Calendar(),
		report:       &rowReport{mistakes: slices.Clone(l.report.mistakes), count: l.report.count, list: l},
		roles:        namesOf("role", s.Roles, func(r Role) string { return r.Name }),
		laboratories: namesOf("laboratory", s.Laboratories, func(lab Laboratory) string { return lab.Name }),
		padded:       map[string]string{},
		byUPN:        map[string]string{},
		laboratory:   l.options.Laboratory,
	}
	e.report.permissionRows = make([][]int, len(l.users))
	for code, user := range s.Users {
		if code[0] == '0' && strings.Trim(code, "0123456789") == "" && l.byCode[code] == nil {
			e.padded[strings.TrimLeft(code, "0")] = code
		}
		if l.CodesFromUPN && user.UPN != "" {
			e.byUPN[upnKey(user.UPN)] = code
		}
	}
	if e.laboratory == "" && !l.NamesLaboratories && len(s.Laboratories) == 1 {
		e.laboratory = inKeyOrder(s.Laboratories)[0].Code
	}
	return e
}

// checkOptions reports a wrong role or laboratory once, and not for every row.
func (e *listEditor) checkOptions() (sound bool) {
	before := e.report.count
	if e.options.Role != "" {
		e.roles.require(e.report, e.options.Role)
	}
	if e.options.Laboratory != "" && e.options.Laboratory != access.Wildcard {
		e.laboratories.require(e.report, e.options.Laboratory)
	}
	return e.report.count == before
}

// storedAs gives the stored user whom a listed one is, if any, and reports one who looks mistaken for another.
func (e *listEditor) storedAs(listed *listedUser) User {
	code, sameUPN := e.byUPN[upnKey(listed.upn.value)]
	reject := func(message string) { e.report.add(listed.row, "user "+listed.code+": "+message) }
	stored, exists := e.site.Users[cmp.Or(code, listed.code)]
	if !exists {
		if other := e.padded[strings.TrimLeft(listed.code, "0")]; other != "" {
			reject("the site has the user " + other + ", and a spreadsheet drops leading zeros; " +
				"format the column as text, and check the code")
		}
		return stored
	}
	name := listed.anyName()
	sameName := name.row > 0 && strings.EqualFold(name.value, stored.Name)
	renamed := name.row > 0 && !sameName
	otherUPN := listed.upn.row > 0 && stored.UPN != "" && upnKey(listed.upn.value) != upnKey(stored.UPN)
	gone := stored.Suspended || stored.EndedBefore(e.calendar.DateOf(e.site.Now))
	switch {
	case e.CodesFromUPN && !sameUPN && (otherUPN || !sameName):
		reject("the code that the address gives is a stored user's, who may be another person; " +
			"if they are the same, give that user this name and UPN first, or else add a column of codes")
	case renamed && (gone || otherUPN):
		reject("this looks like another person than the stored user, " +
			"and a code is never given to someone else; use a new code, or rename the user first")
	}
	return stored
}

// anyName gives the whole name, or else the first and last.
func (u *listedUser) anyName() *cell {
	if u.name.row == 0 && u.further != nil {
		return &u.further.joinedName
	}
	return &u.name
}

func (e *listEditor) entry(listed *listedUser, stored User) UserEntry {
	entry := UserEntry{
		Code: cmp.Or(stored.Code, listed.code),
		Name: listed.name.valueOrNil(),
		UPN:  listed.upn.valueOrNil(),
	}
	home := listed.defaultLaboratory
	if stored.Code == "" {
		entry.Name = listed.anyName().valueOrNil()
		home.value = cmp.Or(home.value, e.homeOf(listed))
	}
	if home.value != "" {
		entry.DefaultLaboratory = new(e.laboratories.code(e.report, home))
	}
	if listed.hasLeft() {
		entry.Suspended = new(true)
	}
	if listed.further != nil {
		entry.ValidFrom = unlessEmpty(Date(listed.further.validFrom.value))
		entry.ValidUntil = unlessEmpty(e.lastDay(listed.further, stored))
	}
	return entry
}

// homeOf gives the laboratory of the options, unless the user's rows name their own.
func (e *listEditor) homeOf(listed *listedUser) string {
	namesOne := slices.ContainsFunc(listed.permissions, func(p listedPermission) bool { return p.laboratory != "" })
	if namesOne || e.options.Laboratory == access.Wildcard {
		return ""
	}
	return e.options.Laboratory
}

// lastDay gives the earliest that the list has for a user. An account's last is its last whole day.
// Only valid_until can put a stored one off: a directory knows nothing of an end that was set here.
func (e *listEditor) lastDay(cells *furtherCells, stored User) Date {
	days := []Date{Date(cells.validUntil.value), Date(cells.leavesOn.value)}
	if !cells.expires.IsZero() {
		local := e.calendar.Local(cells.expires)
		days = append(days, Date(local.AddDate(0, 0, -1).Format(time.DateOnly)))
	}
	if cells.validUntil.value == "" {
		days = append(days, stored.ValidUntil)
	}
	days = slices.DeleteFunc(days, func(day Date) bool { return day == "" })
	if len(days) == 0 {
		return ""
	}
	return slices.Min(days)
}

// permissions gives the stored permissions and then the new ones, and the row of each; zero for one not listed.
func (e *listEditor) permissions(listed *listedUser, stored User) (entries []PermissionEntry, rows []int) {
	type pair struct{ role, laboratory string }
	entries = stored.PermissionEntries()
	rows = make([]int, len(entries))
	places := map[pair]int{}
	for i, p := range entries {
		places[pair{p.Role, p.Laboratory}] = i
	}
	periods := map[pair]Period{}
	for _, p := range listed.permissions {
		laboratory := cmp.Or(p.laboratory, e.laboratory)
		if laboratory == "" && !e.NamesLaboratories {
			e.tellOfLaboratory(p.row)
			continue
		}
		key := pair{e.roles.code(e.report, cell{p.role, p.row}), e.laboratories.code(e.report, cell{laboratory, p.row})}
		at, held := places[key]
		if !held {
			at = len(entries)
			places[key] = at
			entries = append(entries, PermissionEntry{Role: key.role, Laboratory: key.laboratory})
			rows = append(rows, 0)
		}
		if rows[at] == 0 {
			rows[at] = p.row
			entries[at].ValidFrom = unlessEmpty(p.period.ValidFrom)
			entries[at].ValidUntil = unlessEmpty(p.period.ValidUntil)
			if p.period != (Period{}) {
				periods[key] = p.period
			}
		} else if periods[key] != p.period {
			const format = "user %s: row %d gives the same permission for other days; make them the same"
			e.report.add(p.row, fmt.Sprintf(format, listed.code, rows[at]))
		}
	}
	return entries, rows
}

func (e *listEditor) tellOfLaboratory(row int) {
	if !e.toldOfLaboratory {
		e.report.add(row, "the laboratory is missing, as no column is known to hold it; "+
			"give one for all rows (--laboratory), or say which column does (--column laboratory=HEADING)")
	}
	e.toldOfLaboratory = true
}
