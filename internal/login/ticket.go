package login

import (
	"cmp"
	"context"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/local"
	"github.com/labgate/labgate/internal/login/lockout"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/store"
)

// ticketLife is how long a user has to pick a laboratory.
const ticketLife = 2 * time.Minute

var errTicket = fault.New(client.CodeTicketExpired, "This login has lapsed. Enter your password again.")

var errTemporary = fault.New(client.CodePasswordChangeRequired,
	"Your password is temporary. Choose a new one to log in.")

// Login checks a user code and password, and gives a ticket for Open. A
// temporary password gives one only with a new password, which replaces it.
func (s *Service) Login(ctx context.Context, origin string, given client.Credentials) (login client.Login, err error) {
	var (
		replacement local.Password
		notReplaced error = errTemporary
	)
	err = s.withPassword(ctx, claim{typed: given.User, from: audit.Actor{Origin: origin}}, given.Password,
		func(c claimant) {
			if c.temporary && given.NewPassword != "" {
				replacement, notReplaced = s.replacement(ctx, c.Code, given.Password, given.NewPassword)
			}
		},
		func(tx *store.Tx, c claimant) (err error) {
			if c.temporary {
				if notReplaced != nil {
					return store.CommitThen(notReplaced)
				}
				if err := storePassword(tx, audit.Actor{User: c.Code, Origin: origin}, session.Selection{User: c.Code}, replacement); err != nil {
					return err
				}
				c.account.PasswordHash = replacement.Hash
			}
			login, err = s.issueTicket(tx, c)
			return err
		})
	if err != nil {
		return client.Login{}, err
	}
	return login, nil
}

func (s *Service) issueTicket(tx *store.Tx, c claimant) (login client.Login, err error) {
	login = client.Login{Ticket: secret.Ticket.New(), TicketSeconds: ticketLife.Seconds()}
	if login.LaboratoryChoice, err = s.sessions.LaboratoryChoice(tx, c.Member); err != nil {
		return login, err
	}
	return login, tx.Exec(`INSERT INTO tickets (digest, user_code, credential, authenticated_at) VALUES ($1, $2, $3, $4)`,
		secret.Digest(login.Ticket), c.Code, c.credential(), tx.Now().UnixMilli())
}

type ticket struct {
	Digest          string `db:"digest"`
	User            string `db:"user_code"`
	Credential      string `db:"credential"`
	AuthenticatedAt int64  `db:"authenticated_at"`
}

// Open spends a ticket on a session. A refused laboratory leaves the ticket good.
func (s *Service) Open(ctx context.Context, origin string, request client.SessionRequest) (client.NewSession, error) {
	return store.Result(ctx, s.db.Write, func(tx *store.Tx) (none client.NewSession, err error) {
		t, found, err := store.One[ticket](tx, `SELECT * FROM tickets WHERE digest = $1`, secret.Digest(request.Ticket))
		if err != nil || !found {
			return none, cmp.Or(err, error(errTicket))
		}
		c, err := s.findClaimant(tx, t.User)
		if err != nil {
			return none, err
		}
		by := audit.Actor{User: t.User, Origin: origin}
		if !tx.Now().Before(store.Time(t.AuthenticatedAt).Add(ticketLife)) || t.Credential != c.credential() {
			return none, errTicket
		}
		admission, err := session.Admit(tx, c.Member, request.Laboratory)
		by.Laboratory = admission.Laboratory.Code
		if err != nil {
			return none, audit.RecordRefusal(tx, audit.LoginFailed, by, err)
		}
		last, _, err := audit.LastLogin(tx, t.User)
		if err != nil {
			return none, err
		}
		opened, err := session.Begin(tx, admission, t.AuthenticatedAt, audit.Entry{Event: audit.Login, Actor: by})
		if err != nil {
			return none, audit.RecordRefusal(tx, audit.LoginFailed, by, err)
		}
		if opened.Previous = (&client.PreviousLogin{Origin: last.Origin}); last.Sequence > 0 {
			opened.Previous.Time = store.Time(last.At)
		}
		opened.Previous.Failures, err = lockout.TakeFailures(tx, t.User)
		return opened, cmp.Or(err, tx.Exec(`DELETE FROM tickets WHERE digest = $1`, t.Digest))
	})
}
