package home

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/site"
)

// lastDay is that of a user's permission, or with no role that of the user.
type lastDay struct {
	User       string `db:"user_code"`
	Role       string `db:"role"`
	Laboratory string `db:"laboratory"`
	site.Period
}

const selectLastDays = `SELECT code AS user_code, '' AS role, '*' AS laboratory, valid_from, valid_until
		FROM users WHERE code = ANY($1) AND valid_until <> ''
	UNION ALL SELECT user_code, role, laboratory, valid_from, valid_until
		FROM permissions WHERE user_code = ANY($1) AND valid_until <> '' AND NOT suspended
	ORDER BY valid_until, role`

// endingSoon keeps what the user has in a laboratory today, and will have lost in about a week.
func endingSoon(ends []lastDay, laboratory string, today site.Date) (soon []client.Ending) {
	for _, end := range ends {
		here := end.Laboratory == laboratory || end.Laboratory == access.Wildcard
		if here && end.Includes(today) && end.EndsWithin(today, site.SoonDays) {
			soon = append(soon, client.Ending{Role: end.Role, LastDay: string(end.ValidUntil)})
		}
	}
	return soon
}
