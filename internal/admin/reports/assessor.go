package reports

import (
	"fmt"
	"strings"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// maxUserRows lets a report on users cover a large site whole.
const maxUserRows = 400_000

func text(name, label string) client.Column {
	return client.Column{Name: name, Label: label, Type: client.TypeText}
}
func moment(name, label string) client.Column {
	return client.Column{Name: name, Label: label, Type: client.TypeTime}
}

func timeText(moment time.Time) string {
	if moment.IsZero() {
		return ""
	}
	return moment.Format(time.RFC3339)
}

// addRow reports whether there was room.
func addRow(report *client.Report, limit int, cells ...string) bool {
	if report.Truncated = len(report.Rows) == limit; !report.Truncated {
		row := make([]client.Value, len(cells))
		for i, cell := range cells {
			row[i] = client.Value(cell)
		}
		report.Rows = append(report.Rows, row)
	}
	return !report.Truncated
}

func newReport(columns ...client.Column) client.Report {
	return client.Report{Columns: columns, Rows: [][]client.Value{}}
}

func openReview(tx *store.Tx, s session.Session) (admin.Review, error) {
	adm, err := admin.Open(tx, s)
	if err != nil {
		return admin.Review{}, err
	}
	return adm.Review()
}

func lastLoginColumn(review admin.Review) client.Column {
	if review.Laboratory != "" {
		return moment("last_login", "Last login here")
	}
	return moment("last_login", "Last login")
}

// permissionStatus says "live" only where the session can know that.
func permissionStatus(review admin.Review, user admin.Reviewed, p site.Permission) string {
	if suspended := user.Suspension(p); suspended != "" {
		return suspended + " suspended"
	}
	if !review.KnowsSuspendedRoles {
		return "granted"
	}
	return "live"
}

func accessReview(tx *store.Tx, s session.Session) (client.Report, error) {
	review, err := openReview(tx, s)
	if err != nil {
		return client.Report{}, err
	}
	report := newReport(text("user", "User"), text("name", "Name"), text("laboratory", "Lab"), text("role", "Role"),
		text("status", "Status"), lastLoginColumn(review))
	err = review.EachUser(func(user admin.Reviewed) bool {
		lastLogin := timeText(user.LastLogin)
		if len(user.Permissions) == 0 {
			addRow(&report, maxUserRows, user.Code, user.Name, "", "", "no permission", lastLogin)
		}
		for _, p := range user.Permissions {
			status := permissionStatus(review, user, p)
			addRow(&report, maxUserRows, user.Code, user.Name, p.Laboratory, p.Role, status, lastLogin)
		}
		return !report.Truncated
	})
	return report, err
}

func dormantAccounts(tx *store.Tx, s session.Session) (client.Report, error) {
	review, err := openReview(tx, s)
	if err != nil {
		return client.Report{}, err
	}
	preferences, err := site.InstancePreferences(tx)
	if err != nil {
		return client.Report{}, err
	}
	held := text("permissions", "Live permissions")
	if !review.KnowsSuspendedRoles {
		held.Label = "Granted permissions"
	}
	report := newReport(text("user", "User"), text("name", "Name"), lastLoginColumn(review), text("idle", "Dormant for"), held)
	err = review.EachUser(func(user admin.Reviewed) bool {
		var live []string
		for _, p := range user.Permissions {
			if user.Suspension(p) == "" {
				live = append(live, p.String())
			}
		}
		days := int(tx.Now().Sub(user.LastLogin) / (24 * time.Hour))
		if len(live) == 0 || days < preferences.Count(site.DormantDays) {
			return true
		}
		idle := fmt.Sprintf("%d days", days)
		if user.LastLogin.IsZero() {
			idle = "never logged in"
		}
		return addRow(&report, maxUserRows, user.Code, user.Name, timeText(user.LastLogin), idle, strings.Join(live, ", "))
	})
	return report, err
}

func failedLogins(tx *store.Tx, s session.Session) (client.Report, error) {
	report := newReport(moment("time", "Time"), text("user", "User"), text("laboratory", "Lab"), text("origin", "From"), text("reason", "Reason"))
	adm, err := admin.Open(tx, s)
	if err != nil {
		return report, err
	}
	page, err := adm.Trail(client.AuditFilter{Event: string(audit.LoginFailed), Limit: MaxRows})
	for _, e := range page.Entries {
		addRow(&report, MaxRows, e.Time.Format(time.RFC3339), e.User, e.Laboratory, e.Origin, e.Reason)
	}
	report.Truncated = page.More
	return report, err
}
