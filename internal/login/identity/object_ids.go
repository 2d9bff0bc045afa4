package identity

import "github.com/labgate/labgate/internal/store"

// ObjectIDs gives the Entra object ID of each user who is bound.
func ObjectIDs(tx *store.Tx) (map[string]string, error) {
	stored, err := store.All[binding](tx, `SELECT * FROM entra_bindings`)
	if err != nil {
		return nil, err
	}
	byUser := make(map[string]string, len(stored))
	for _, b := range stored {
		byUser[b.User] = objectIDOf(b.Object)
	}
	return byUser, nil
}
