package site

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/labgate/labgate/internal/site/roster"
	"github.com/labgate/labgate/internal/text/sheet"
	"github.com/labgate/labgate/internal/text/textfile"
)

// The limits on a list of users.
const (
	MaxUserListBytes = 128 * textfile.Megabyte
	MaxUserListRows  = roster.MaxRows
)

// maxRowsReported bounds a report; the first mistakes often explain the rest.
const maxRowsReported = 20

// ListOptions is what a person says of a list of users, beyond what the file does.
type ListOptions struct {
	// Sheet names one of a workbook's sheets.
	Sheet string
	// Columns settles what headings stand for, each as "code=Employee ID".
	Columns []string
	// Role and Laboratory are for the rows that name none.
	Role, Laboratory string
}

// UserList is a CSV file or workbook of users, with one row for each permission.
type UserList struct {
	roster.Reading
	options ListOptions
	users   []*listedUser
	byCode  map[string]*listedUser
	report  rowReport
	// Sets is what the list sets beyond names, UPNs, default laboratories and permissions.
	Sets struct{ Suspension, FirstDay, LastDay, Account bool }
	// guests counts the rows that did not get the role of the options, being from outside the tenant.
	guests int
}

type listedUser struct {
	code string
	// row is where the user first stands.
	row                          int
	name, upn, defaultLaboratory cell
	permissions                  []listedPermission
	// further is nil for most users of a long list.
	further *furtherCells
}

type furtherCells struct {
	joinedName, objectID, standing  cell
	validFrom, validUntil, leavesOn cell
	expires                         time.Time
}

// cell is a value with the row that gave it; the zero value was not given.
type cell struct {
	value string
	row   int
}

// listedPermission has a role and a laboratory by code or by name.
type listedPermission struct {
	role, laboratory string
	period           Period
	row              int
}

var standings = map[roster.Standing]string{roster.Current: "current", roster.Left: hasLeft}

const hasLeft = "left"

// ReadUserList reads a file's content. Its errors are safe to show, unless ctx is done; one about columns
// is a *roster.DoubtError. Mistakes in rows are reported by Edit.
func ReadUserList(ctx context.Context, content []byte, options ListOptions) (*UserList, error) {
	options.Role = strings.TrimSpace(options.Role)
	options.Laboratory = strings.TrimSpace(options.Laboratory)
	list := &UserList{options: options, byCode: map[string]*listedUser{}}
	reading, err := roster.Read(ctx, sheet.File{Content: content, Sheet: options.Sheet}, options.Columns, list.add)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	list.Reading = reading
	return list, nil
}

var scientific = regexp.MustCompile(`^\d([.,]\d+)?E\+\d+$`)

func (l *UserList) add(row roster.Row) {
	code := Code(row.Code)
	if scientific.MatchString(code) {
		l.report.add(row.Line, fmt.Sprintf("the code %.64q is a number that a spreadsheet has rounded; "+
			"format the column as text, and type it again", code))
		return
	}
	if err := CheckCode(code); err != nil {
		l.report.add(row.Line, err.Error())
		return
	}
	if row.Mistake != nil {
		l.report.add(row.Line, "user "+code+": "+row.Mistake.Error())
		return
	}
	user := l.byCode[code]
	if user == nil {
		user = &listedUser{code: code, row: row.Line}
		l.byCode[code] = user
		l.users = append(l.users, user)
	}
	cells := rowCells{report: &l.report, code: code, row: row.Line}
	cells.keep("name", &user.name, row.Name)
	cells.keepInAnyCase("upn", &user.upn, row.UPN)
	cells.keepInAnyCase("default_laboratory", &user.defaultLaboratory, row.DefaultLaboratory)
	if permission, given := l.permissionIn(row); given {
		user.permissions = append(user.permissions, permission)
		row.ValidFrom, row.ValidUntil = "", "" // They are the permission's, and not the user's.
	}
	l.addFurther(user, cells, row)
}

// permissionIn gives a row's permission. The role of the options goes to no leaver and no guest.
func (l *UserList) permissionIn(row roster.Row) (p listedPermission, given bool) {
	p = listedPermission{role: row.Role, laboratory: row.Laboratory, row: row.Line}
	p.period = Period{ValidFrom: Date(row.ValidFrom), ValidUntil: Date(row.ValidUntil)}
	if p.role == "" && l.options.Role != "" {
		if row.Standing == roster.Left {
			return p, false
		}
		if roster.IsGuest(row.UPN) {
			l.guests++
			return p, false
		}
		p.role = l.options.Role
	}
	if p.role != "" && p.laboratory == "" {
		p.laboratory = row.Site
	}
	return p, p.role != "" || p.laboratory != ""
}

func (l *UserList) addFurther(user *listedUser, cells rowCells, row roster.Row) {
	hasText := row.JoinedName+row.ObjectID+row.ValidFrom+row.ValidUntil+row.LeavingDay != ""
	if !hasText && row.Standing == roster.Unsaid && row.Expires.IsZero() {
		return
	}
	if user.further == nil {
		user.further = &furtherCells{}
	}
	if row.ObjectID != "" {
		id, err := uuid.Parse(row.ObjectID)
		if err != nil {
			cells.reject(fmt.Sprintf("the object ID %.60q is not a GUID; copy it from Entra", row.ObjectID))
		} else {
			cells.keep("object_id", &user.further.objectID, id.String())
		}
	}
	cells.keep("name", &user.further.joinedName, row.JoinedName)
	cells.keep("status", &user.further.standing, standings[row.Standing])
	cells.keep("valid_from", &user.further.validFrom, row.ValidFrom)
	cells.keep("valid_until", &user.further.validUntil, row.ValidUntil)
	cells.keep("last day", &user.further.leavesOn, row.LeavingDay)
	if !row.Expires.IsZero() && (user.further.expires.IsZero() || row.Expires.Before(user.further.expires)) {
		user.further.expires = row.Expires
	}
	l.Sets.Account = l.Sets.Account || row.ObjectID != ""
	l.Sets.Suspension = l.Sets.Suspension || row.Standing == roster.Left
	l.Sets.FirstDay = l.Sets.FirstDay || row.ValidFrom != ""
	l.Sets.LastDay = l.Sets.LastDay || row.ValidUntil+row.LeavingDay != "" || !row.Expires.IsZero()
}

// rowCells keeps the values of one row, and reports those that differ from an earlier row of the user's.
type rowCells struct {
	report *rowReport
	code   string
	row    int
}

func (r rowCells) reject(message string) { r.report.add(r.row, "user "+r.code+": "+message) }

func (r rowCells) keep(column string, kept *cell, value string) {
	value = norm.NFC.String(value)
	switch {
	case value == "":
	case kept.row == 0:
		*kept = cell{value, r.row}
	case kept.value != value:
		const format = "the %s is %.60q here, but %.60q on row %d; make them the same"
		r.reject(fmt.Sprintf(format, column, value, kept.value, kept.row))
	}
}

func (r rowCells) keepInAnyCase(column string, kept *cell, value string) {
	if kept.row == 0 || !strings.EqualFold(kept.value, norm.NFC.String(value)) {
		r.keep(column, kept, value)
	}
}

func (c *cell) valueOrNil() *string {
	if c.row == 0 {
		return nil
	}
	return &c.value
}

func (u *listedUser) hasLeft() bool { return u.further != nil && u.further.standing.value == hasLeft }

// Note tells of what was guessed or passed over, and of who has left. It may be "".
func (l *UserList) Note() string {
	var notes, leavers []string
	for _, user := range l.users {
		if user.hasLeft() {
			leavers = append(leavers, user.code)
		}
	}
	if leavers != nil {
		named := strings.Join(leavers[:min(len(leavers), maxRowsReported)], ", ")
		if more := len(leavers) - maxRowsReported; more > 0 {
			named += fmt.Sprintf(", and %d more", more)
		}
		notes = append(notes, "The list marks these as disabled or gone, which suspends them: "+named+".")
	}
	if l.guests > 0 {
		notes = append(notes, fmt.Sprintf("Guests from outside the tenant, who get no role: %d.", l.guests))
	}
	return strings.Join(append(notes, l.Notes...), " ")
}
