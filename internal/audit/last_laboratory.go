package audit

import "github.com/labgate/labgate/internal/store"

// LastLaboratory gives the laboratory that a user last logged in, or changed, to. It is empty if
// there is none.
func LastLaboratory(tx *store.Tx, user string) (string, error) {
	// Each event is found through the index, as in LastLogin.
	code, _, err := store.One[string](tx, `SELECT laboratory FROM (
		SELECT * FROM (SELECT user_code, event, sequence, laboratory FROM audit_trail
			WHERE (user_code, event) <= ($1, $2)
			ORDER BY user_code DESC, event DESC, sequence DESC LIMIT 1) AS login
		UNION ALL
		SELECT * FROM (SELECT user_code, event, sequence, laboratory FROM audit_trail
			WHERE (user_code, event) <= ($1, $3)
			ORDER BY user_code DESC, event DESC, sequence DESC LIMIT 1) AS changed
		) AS latest WHERE user_code = $1 AND event IN ($2, $3) ORDER BY sequence DESC LIMIT 1`,
		user, Login, LaboratoryChanged)
	return code, err
}
