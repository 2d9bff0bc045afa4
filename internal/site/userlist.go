package site

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/text/sheet"
	"github.com/labgate/labgate/internal/text/textfile"
)

// The limits on a list of users.
const (
	MaxUserListBytes = 128 * textfile.Megabyte
	MaxUserListRows  = 1_000_000
)

// These bound a report; the first mistakes often explain the rest.
const (
	maxRowsReported    = 20
	maxColumnsReported = 100
)

var userColumns = []sheet.Column{
	{Name: "code", Aliases: []string{"user code", "user", "user id", "login", "login code"}},
	{Name: "name", Aliases: []string{"user name", "full name", "display name"}},
	{Name: "upn", Aliases: []string{"user principal name", "principal name", "user principal name (upn)"}},
	{Name: "default_laboratory", Aliases: []string{"default lab", "default laboratory code", "default lab code"}},
	{Name: "role", Aliases: []string{"role code"}},
	{Name: "laboratory", Aliases: []string{"lab", "laboratory code", "lab code"}},
}

// UserList is a CSV file of users, with one row for each permission.
type UserList struct {
	// ignored lists the headings of columns that were passed over.
	ignored []string
	users   []*listedUser
	byCode  map[string]*listedUser
	report  rowReport
}

type listedUser struct {
	code string
	// row is where the user first stands.
	row                          int
	name, upn, defaultLaboratory cell
	permissions                  []listedPermission
}

// cell is a value with the row that gave it; the zero value was not given.
type cell struct {
	value string
	row   int
}

type listedPermission struct {
	role, laboratory string
	row              int
}

// ReadUserList reads a file's text. Mistakes in its rows are reported by Edit.
func ReadUserList(ctx context.Context, text []byte) (*UserList, error) {
	list := &UserList{byCode: map[string]*listedUser{}}
	layout := sheet.Layout{Columns: userColumns, MaxRows: MaxUserListRows, Ignore: list.ignore}
	_, err := sheet.Each(ctx, text, layout, list.add)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fault.New(client.CodeInvalidRequest, err.Error())
	}
	return list, nil
}

// bearsOnAccess is a heading that must not be passed over: the file's author
// would take a user for barred, or a permission for limited, when it is not.
var bearsOnAccess = regexp.MustCompile(
	`(?i)suspend|enabl|disabl|activ|status|lock|expir|until|end.?date|password|role|permission|\blab`)

func (l *UserList) ignore(heading string) bool {
	l.ignored = append(l.ignored, fmt.Sprintf("%.40q", heading))
	return !bearsOnAccess.MatchString(heading)
}

// Note tells of columns that were passed over, if any were.
func (l *UserList) Note() string {
	if l.ignored == nil {
		return ""
	}
	named := l.ignored[:min(len(l.ignored), maxColumnsReported)]
	note := "These columns were not imported: " + strings.Join(named, ", ")
	if more := len(l.ignored) - len(named); more > 0 {
		note += fmt.Sprintf(", and %d more", more)
	}
	return note + "."
}

var scientific = regexp.MustCompile(`^\d([.,]\d+)?E\+\d+$`)

func (l *UserList) add(row sheet.Row) {
	code := Code(row.Cells["code"])
	if scientific.MatchString(code) {
		l.report.add(row.Line, fmt.Sprintf("the code %.64q is a number that a spreadsheet has rounded; "+
			"format the column as text, and type it again", code))
		return
	}
	if err := CheckCode(code); err != nil {
		l.report.add(row.Line, err.Error())
		return
	}
	user := l.byCode[code]
	if user == nil {
		user = &listedUser{code: code, row: row.Line}
		l.byCode[code] = user
		l.users = append(l.users, user)
	}
	take := func(column string, kept *cell, same func(a, b string) bool) {
		value := row.Cells[column]
		switch {
		case value == "":
		case kept.row == 0:
			*kept = cell{norm.NFC.String(value), row.Line}
		case !same(kept.value, norm.NFC.String(value)):
			const format = "user %s: the %s is %.60q here, but %.60q on row %d; make them the same"
			l.report.add(row.Line, fmt.Sprintf(format, code, column, value, kept.value, kept.row))
		}
	}
	take("name", &user.name, func(a, b string) bool { return a == b })
	take("upn", &user.upn, strings.EqualFold)
	take("default_laboratory", &user.defaultLaboratory, strings.EqualFold)
	role := row.Cells["role"]
	laboratory := row.Cells["laboratory"]
	if role != "" || laboratory != "" {
		permission := listedPermission{role: Code(role), laboratory: Code(laboratory), row: row.Line}
		user.permissions = append(user.permissions, permission)
	}
}

// Edit gives the list as a change to a site that holds all its users. It adds
// permissions and replaces the values that are given; it takes nothing away, and
// lifts no suspension.
func (l *UserList) Edit(s *Site) Edit {
	report := &rowReport{mistakes: slices.Clone(l.report.mistakes), count: l.report.count, list: l}
	entries := make([]UserEntry, len(l.users))
	report.permissionRows = make([][]int, len(l.users))
	padded := l.zeroPaddedElsewhere(s)
	for i, listed := range l.users {
		stored, exists := s.Users[listed.code]
		if other := padded[strings.TrimLeft(listed.code, "0")]; !exists && other != "" {
			report.add(listed.row, fmt.Sprintf("user %s: the site has the user %s, and a spreadsheet drops "+
				"leading zeros; format the column as text, and check the code", listed.code, other))
		}
		if listed.isAnotherPerson(stored) {
			report.add(listed.row, fmt.Sprintf("user %s: this looks like another person than the stored user, "+
				"and a code is never given to someone else; use a new code, or rename the user first", listed.code))
		}
		entries[i] = UserEntry{
			Code:              listed.code,
			Name:              listed.name.valueOrNil(),
			UPN:               listed.upn.valueOrNil(),
			DefaultLaboratory: listed.defaultLaboratory.valueOrNil(),
		}
		if len(listed.permissions) > 0 {
			permissions, rows := listed.addPermissionsTo(stored)
			entries[i].Permissions = &permissions
			report.permissionRows[i] = rows
		}
	}
	return Edit{File: File{Users: entries}, Report: report}
}

// addPermissionsTo gives the stored permissions and then the new ones, and the row of each.
func (u *listedUser) addPermissionsTo(stored User) (permissions []PermissionEntry, rows []int) {
	permissions = stored.PermissionEntries()
	rows = make([]int, len(permissions))
	held := map[Permission]bool{}
	for _, p := range permissions {
		held[Permission{Role: p.Role, Laboratory: p.Laboratory}] = true
	}
	for _, p := range u.permissions {
		key := Permission{Role: p.role, Laboratory: p.laboratory}
		if !held[key] {
			held[key] = true
			permissions = append(permissions, PermissionEntry{Role: p.role, Laboratory: p.laboratory})
			rows = append(rows, p.row)
		}
	}
	return permissions, rows
}

// zeroPaddedElsewhere maps "7" to a user "007" whom the list does not name.
func (l *UserList) zeroPaddedElsewhere(s *Site) map[string]string {
	padded := map[string]string{}
	for code := range s.Users {
		if code[0] == '0' && strings.Trim(code, "0123456789") == "" && l.byCode[code] == nil {
			padded[strings.TrimLeft(code, "0")] = code
		}
	}
	return padded
}

func (u *listedUser) isAnotherPerson(stored User) bool {
	renamed := stored.Code != "" && u.name.row > 0 && !strings.EqualFold(u.name.value, stored.Name)
	otherUPN := u.upn.row > 0 && stored.UPN != "" && upnKey(u.upn.value) != upnKey(stored.UPN)
	return renamed && (stored.Suspended || otherUPN)
}

func (c *cell) valueOrNil() *string {
	if c.row == 0 {
		return nil
	}
	return &c.value
}
