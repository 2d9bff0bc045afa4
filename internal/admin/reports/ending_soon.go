package reports

import (
	"cmp"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/store"
)

// endingWithinDays leaves time to renew a competence before its holder is warned.
const endingWithinDays = 30

func endingSoon(tx *store.Tx, s session.Session) (client.Report, error) {
	review, err := openReview(tx, s)
	if err != nil {
		return client.Report{}, err
	}
	report := newReport(
		client.Column{Name: "last_day", Label: "Last day", Type: client.TypeDate},
		textColumn("user", "User"),
		textColumn("name", "Name"),
		textColumn("laboratory", "Lab"),
		textColumn("role", "Role"),
	)
	err = review.EachUser(func(user admin.Reviewed) bool {
		if user.Suspended {
			return true
		}
		if review.ShowsLastDays && user.EndsWithin(user.Today, endingWithinDays) {
			addRow(&report, maxUserRows, string(user.ValidUntil), user.Code, user.Name, "", "the whole account")
		}
		for _, p := range user.Permissions {
			if !p.Suspended && p.EndsWithin(user.Today, endingWithinDays) {
				addRow(&report, maxUserRows, string(p.ValidUntil), user.Code, user.Name, p.Laboratory, p.Role)
			}
		}
		return !report.Truncated
	})
	slices.SortStableFunc(report.Rows, func(a, b []client.Value) int { return cmp.Compare(a[0], b[0]) })
	return report, err
}
