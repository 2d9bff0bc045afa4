package site

import "github.com/labgate/labgate/internal/store"

// CountHolders gives, by role, how many users have a permission for it, live or not.
func CountHolders(tx *store.Tx) (map[string]int, error) {
	type row struct {
		Role    string `db:"role"`
		Holders int    `db:"holders"`
	}
	rows, err := store.All[row](tx, `SELECT role, COUNT(DISTINCT user_code) AS holders FROM permissions GROUP BY role`)
	counts := make(map[string]int, len(rows))
	for _, r := range rows {
		counts[r.Role] = r.Holders
	}
	return counts, err
}
