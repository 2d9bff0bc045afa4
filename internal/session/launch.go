package session

import (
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

// RequireApplication refuses unless the session may use the application. It needs no transaction.
func (s Session) RequireApplication(code string) error {
	if s.Rights.CanLaunch(code) {
		return nil
	}
	const message = "Your roles here do not include that application. Ask your Labgate administrator."
	shown := plaintext.Line(fmt.Sprintf("%.64s", code))
	return fault.New(client.CodeForbidden, message).Because("no right to the application " + shown)
}

// Launch audits the opening of an application, in a write transaction. It refuses one that
// the session may not use, or that no longer exists. A program gets a token of its own.
func (s Session) Launch(tx *store.Tx, code string) (launch client.Launch, err error) {
	if err := s.RequireApplication(site.Code(code)); err != nil {
		return launch, err
	}
	app, found, err := site.FindApplication(tx, code)
	if err != nil {
		return launch, err
	}
	if !found {
		return launch, fault.New(client.CodeNotFound, "That application no longer exists.")
	}
	launch.Application = app.Wire()
	if app.Kind == client.KindProgram {
		launch.ID = rand.Text()
		launch.Token = secret.ProgramToken.New()
		err := tx.ExecShared(`INSERT INTO launches (id, token_digest, session_id, application) VALUES ($1, $2, $3, $4)`,
			launch.ID, secret.Digest(launch.Token), s.row.ID, app.Code)
		if err != nil {
			return launch, err
		}
	}
	entry := audit.Entry{Event: audit.Launched, Actor: s.Actor(), Subject: "APPLICATION " + app.Code}
	return launch, audit.Append(tx, entry)
}

// EndLaunch revokes the token of one of the session's programs, in a write transaction.
// It refuses a program of any other session.
func (s Session) EndLaunch(tx *store.Tx, id, outcome string) error {
	application, found, err := store.One[string](tx,
		`DELETE FROM launches WHERE id = $1 AND session_id = $2 RETURNING application`, plaintext.Line(id), s.row.ID)
	if err != nil {
		return err
	}
	if !found {
		return fault.New(client.CodeNotFound, "This session is running no such program.")
	}
	return audit.Append(tx, audit.Entry{
		Event:   audit.ProgramEnded,
		Actor:   s.Actor(),
		Subject: "APPLICATION " + application,
		Reason:  plaintext.Line(outcome),
	})
}

// Applications lists what the session may use, by group and name.
func (s Session) Applications(catalog *site.Catalog) []client.Application {
	list := make([]client.Application, 0, len(s.Rights.Applications))
	for _, app := range catalog.InHomeOrder() {
		if s.Rights.CanLaunch(app.Code) {
			list = append(list, app)
		}
	}
	return list
}
