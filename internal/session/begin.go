package session

import (
	"crypto/rand"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Begin works out the rights of someone whom Admit has let in, stores a session, and audits
// it as entry, in a write transaction. It refuses, and writes nothing, if the laboratory's
// session lifetime has already passed since authenticatedAt.
func Begin(tx *store.Tx, a Admission, authenticatedAt int64, entry audit.Entry) (none client.NewSession, err error) {
	t, err := termsFor(tx, a.Member, a.Laboratory)
	if err != nil {
		return none, err
	}
	if authenticatedAt+t.Lifetime <= tx.Now().UnixMilli() {
		return none, errTooOld
	}
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return none, err
	}
	rights, err := encodeRights(catalog, a.Member, a.Laboratory.Code)
	if err != nil {
		return none, err
	}
	if err := rights.save(tx); err != nil {
		return none, err
	}
	token := secret.SessionToken.New()
	err = tx.Exec(`INSERT INTO sessions (id, token_digest, user_code, laboratory, organisation, origin, rights_digest,
			rights_changed, can_change_laboratory, idle_timeout, lifetime,
			authenticated_at, active_at, ended_at, ending)
		VALUES ($1, $2, $3, $4, $5, $6, $7, FALSE, $8, $9, $10, $11, $12, 0, '')`,
		rand.Text()[:12], secret.Digest(token), a.Member.Code, a.Laboratory.Code, a.Laboratory.Organisation,
		entry.Origin, rights.digest, t.CanChangeLaboratory, t.IdleTimeout, t.Lifetime,
		authenticatedAt, tx.Now().UnixMilli())
	if err != nil {
		return none, err
	}
	r, _, err := findRow(tx, token)
	if err != nil {
		return none, err
	}
	entry.Subject = r.subject()
	opened := client.NewSession{Token: token, Session: r.state(tx.Now())}
	return opened, audit.Append(tx, entry)
}
