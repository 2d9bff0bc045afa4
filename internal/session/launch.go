package session

import (
	"cmp"
	"crypto/rand"
	"fmt"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
)

// RequireApplication refuses unless the session may use the application.
func (s Session) RequireApplication(code string) error {
	if s.Rights.CanLaunch(code) {
		return nil
	}
	return fault.New(client.CodeForbidden, "Your roles here do not include that application. Ask your Labgate administrator.").
		Because("no right to the application " + plaintext.Line(fmt.Sprintf("%.64s", code)))
}

// Launch authorises and audits the opening of an application. A program gets a
// token of its own.
func (s Session) Launch(tx *store.Tx, code string) (launch client.Launch, err error) {
	if err := s.RequireApplication(site.Code(code)); err != nil {
		return launch, err
	}
	app, found, err := site.FindApplication(tx, code)
	if err != nil || !found {
		return launch, cmp.Or(err, error(fault.New(client.CodeNotFound, "That application no longer exists.")))
	}
	launch.Application = app.Wire()
	if app.Kind == client.KindProgram {
		launch.ID, launch.Token = rand.Text(), secret.ProgramToken.New()
		err := tx.Exec(`INSERT INTO launches (id, token_digest, session_id, application) VALUES ($1, $2, $3, $4)`,
			launch.ID, secret.Digest(launch.Token), s.row.ID, app.Code)
		if err != nil {
			return launch, err
		}
	}
	return launch, audit.Append(tx, audit.Entry{Event: audit.Launched, Actor: s.Actor(), Subject: "APPLICATION " + app.Code})
}

// EndLaunch revokes the token of one of the session's programs.
func (s Session) EndLaunch(tx *store.Tx, id, outcome string) error {
	application, found, err := store.One[string](tx,
		`DELETE FROM launches WHERE id = $1 AND session_id = $2 RETURNING application`, plaintext.Line(id), s.row.ID)
	if err != nil || !found {
		return cmp.Or(err, error(fault.New(client.CodeNotFound, "This session is running no such program.")))
	}
	return audit.Append(tx, audit.Entry{
		Event: audit.ProgramEnded, Actor: s.Actor(), Subject: "APPLICATION " + application, Reason: plaintext.Line(outcome),
	})
}
