package server_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin/sitechange"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// racetrack is two servers on one database.
type racetrack struct {
	*sitetest.Site
	t     *testing.T
	other *sitetest.Site
}

// racer is one request, which may be made through either server.
type racer func(server *client.Client) error

func newRacetrack(t *testing.T, more ...string) racetrack {
	t.Helper()
	t.Parallel()
	s := sitetest.New(t, more...)
	t.Cleanup(func() {
		_, err := s.VerifyTrail(context.WithoutCancel(t.Context()), audit.Head{})
		require.NoError(t, err)
	})
	return racetrack{Site: s, t: t, other: s.Another()}
}

// inOneTurn lines the racers up, in order, behind a write on one server, so that they share a turn if they can.
func (r racetrack) inOneTurn(racers ...racer) []client.Code {
	codes := make([]client.Code, len(racers))
	var running sync.WaitGroup
	require.NoError(r.t, r.DB.Write(r.t.Context(), func(*store.Tx) error {
		for i, race := range racers {
			running.Go(func() { codes[i] = codeOf(race(r.Client)) })
			r.awaitWaiting(i + 1)
		}
		return nil
	}))
	running.Wait()
	return codes
}

func (r racetrack) awaitWaiting(count int) {
	require.Eventually(r.t, func() bool { return r.DB.Waiting() == count }, time.Minute, time.Millisecond)
}

// onBothServers starts the racers together, on one server and the other by turns.
func (r racetrack) onBothServers(racers ...racer) []client.Code {
	codes := make([]client.Code, len(racers))
	servers := []*client.Client{r.Client, r.other.Client}
	var running sync.WaitGroup
	for i, race := range racers {
		running.Go(func() { codes[i] = codeOf(race(servers[i%2])) })
	}
	running.Wait()
	return codes
}

// eachWay runs a race in one turn, and then some rounds of it across the servers.
func (r racetrack) eachWay(round func(name string, race func(...racer) []client.Code)) {
	round("TURN", r.inOneTurn)
	for i := range 10 {
		round(fmt.Sprint("BOTH", i), r.onBothServers)
	}
}

const passed client.Code = "passed"

func codeOf(err error) client.Code {
	if err == nil {
		return passed
	}
	return client.CodeOf(err)
}

func (r racetrack) create(token, class string, attributes client.Values) racer {
	return func(server *client.Client) error {
		_, err := server.WithToken(token).Create(r.t.Context(), class, client.NewRecord{Attributes: attributes})
		return err
	}
}

func named(code string) client.Values {
	return client.Values{"code": client.Value(code), "name": "Sample"}
}

func TestOnlyOneOfManyTakesACode(t *testing.T) {
	r := newRacetrack(t)
	token := r.Open("ADMIN1", "PER").Token
	r.eachWay(func(code string, race func(...racer) []client.Code) {
		inLaboratory := r.create(token, "UNIT", named(code))
		inOrganisation := func(server *client.Client) error {
			record := client.NewRecord{Scope: client.ScopeOrg, Attributes: named(strings.ToLower(code))}
			_, err := server.WithToken(token).Create(t.Context(), "UNIT", record)
			return err
		}
		want := []client.Code{passed, client.CodeCodeInUse, client.CodeCodeInUse, client.CodeCodeInUse}
		require.ElementsMatch(t, want, race(inLaboratory, inOrganisation, inOrganisation, inLaboratory))
	})
}

func TestOnlyOneOfManyChangesAVersion(t *testing.T) {
	r := newRacetrack(t)
	token := r.Open("ADMIN1", "PER").Token
	r.eachWay(func(code string, race func(...racer) []client.Code) {
		require.NoError(t, r.create(token, "UNIT", named(code))(r.Client))
		names := []client.Value{"First", "Second", "Third"}
		var racers []racer
		for _, name := range names {
			racers = append(racers, func(server *client.Client) error {
				change := client.RecordChange{Version: 1, Attributes: client.Values{"name": name}}
				_, err := server.WithToken(token).Update(t.Context(), "UNIT", code, change)
				return err
			})
		}
		codes := race(racers...)
		require.ElementsMatch(t, []client.Code{passed, client.CodeVersionConflict, client.CodeVersionConflict}, codes)
		stored, err := r.Client.WithToken(token).Record(t.Context(), "UNIT", code)
		require.NoError(t, err)
		require.Equal(t, names[slices.Index(codes, passed)], stored.Attributes["name"])
	})
}

func TestARecordIsNotBothDeletedAndReferredTo(t *testing.T) {
	r := newRacetrack(t)
	token := r.Open("ADMIN1", "PER").Token
	r.eachWay(func(code string, race func(...racer) []client.Code) {
		require.NoError(t, r.create(token, "CLIENT", named(code))(r.Client))
		product := named(code)
		product["client"] = client.Value(code)
		remove := func(server *client.Client) error {
			return server.WithToken(token).Delete(t.Context(), "CLIENT", code, 0)
		}
		require.Contains(t,
			[][]client.Code{{passed, client.CodeReferredTo}, {client.CodeInvalidRequest, passed}},
			race(r.create(token, "PRODUCT", product), remove))
	})
}

func TestAnImportAndASaveDoNotBothPassACheck(t *testing.T) {
	r := newRacetrack(t)
	token := r.Open("ADMIN1", "PER").Token
	importing := func(row string) racer {
		return func(server *client.Client) error {
			file := client.Arguments{CSV: "code,name,client\n" + row}
			_, err := server.WithToken(token).Run(t.Context(), "PRODUCT", client.NoRecord, "ImportProducts", file)
			return err
		}
	}
	for round := range 20 {
		code := fmt.Sprint("C", round)
		// An import has further to go, so each round gives it a longer start.
		late := func(race racer) racer {
			return func(server *client.Client) error {
				time.Sleep(time.Duration(round) * time.Millisecond / 2)
				return race(server)
			}
		}
		require.Contains(t,
			[][]client.Code{{passed, client.CodeCodeInUse}, {client.CodeInvalidRequest, passed}},
			r.onBothServers(importing(code+",Sample,"), late(r.create(token, "PRODUCT", named(code)))))

		require.NoError(t, r.create(token, "CLIENT", named(code))(r.Client))
		remove := func(server *client.Client) error {
			return server.WithToken(token).Delete(t.Context(), "CLIENT", code, 0)
		}
		require.Contains(t,
			[][]client.Code{{passed, client.CodeReferredTo}, {client.CodeInvalidRequest, passed}},
			r.onBothServers(importing("FOR"+code+",Sample,"+code), late(remove)))
	}
}

func TestTwoAdministratorsCannotBothStepDown(t *testing.T) {
	const both = `users = [
		{ code = "ADMIN1", permissions = [{ role = "ADMIN", laboratory = "*" }] },
		{ code = "ADMIN2", name = "Sample", permissions = [{ role = "ADMIN", laboratory = "*" }] }]`
	r := newRacetrack(t)
	r.eachWay(func(_ string, race func(...racer) []client.Code) {
		r.Apply(both)
		stepDown := func(user string) racer {
			token := r.Open(user, "PER").Token
			return func(server *client.Client) error {
				return server.WithToken(token).RevokePermission(t.Context(), user, "*", "ADMIN")
			}
		}
		want := []client.Code{passed, client.CodeLastAdministrator}
		require.ElementsMatch(t, want, race(stepDown("ADMIN1"), stepDown("ADMIN2")))
	})
}

func TestATicketIsSpentOnce(t *testing.T) {
	r := newRacetrack(t)
	r.eachWay(func(_ string, race func(...racer) []client.Code) {
		login, err := r.Client.Login(t.Context(), "OPER1", sitetest.Password)
		require.NoError(t, err)
		spend := func(server *client.Client) error {
			_, err := server.OpenSession(t.Context(), login.Ticket, "PER")
			return err
		}
		want := []client.Code{passed, client.CodeTicketExpired, client.CodeTicketExpired}
		require.ElementsMatch(t, want, race(spend, spend, spend))
	})
}

func TestNothingIsSavedAfterALogoutInTheSameTurn(t *testing.T) {
	r := newRacetrack(t)
	token := r.Open("OPER1", "PER").Token
	logOut := func(server *client.Client) error { return server.WithToken(token).Logout(t.Context()) }
	require.Equal(t,
		[]client.Code{passed, passed, client.CodeSessionEnded, client.CodeSessionEnded},
		r.inOneTurn(r.create(token, "UNIT", named("BEFORE")), logOut, r.create(token, "UNIT", named("AFTER")), logOut))
	require.Len(t, r.Trail(audit.Logout), 1)
}

func TestActivityThatWasAcknowledgedIsNeverOvertakenByATimeout(t *testing.T) {
	r := newRacetrack(t)
	if r.DB.Engine() == store.Postgres {
		// There activity takes no turn. Slowed down, it is still under way when the sweep looks.
		r.SQL(
			`CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.03); RETURN NEW; END';
			CREATE TRIGGER slow BEFORE UPDATE OF active_at ON sessions FOR EACH ROW EXECUTE FUNCTION dawdle()`,
		)
	}
	for round := range 20 {
		token := r.Open("OPER1", "PER").Token
		r.Clock.Advance(15*time.Minute - time.Millisecond)
		act := func(server *client.Client) error {
			_, err := server.WithToken(token).Activity(t.Context())
			return err
		}
		sweep := func(*client.Client) error {
			time.Sleep(time.Duration(round*round) * 30 * time.Microsecond)
			r.Clock.Advance(time.Millisecond)
			return r.other.Server.SweepOnce(t.Context())
		}
		codes := r.onBothServers(act, sweep)
		_, err := r.other.Client.WithToken(token).Session(t.Context())
		require.Equal(t, codes[0], codeOf(err))
	}
}

func TestNoOneIsTimedOutByWaitingForATurn(t *testing.T) {
	r := newRacetrack(t)
	token := r.Open("OPER1", "PER").Token
	r.Clock.Advance(15*time.Minute - time.Second)
	saved := make(chan error)
	require.NoError(t, r.DB.Write(t.Context(), func(*store.Tx) error {
		go func() { saved <- r.create(token, "UNIT", named("UG"))(r.Client) }()
		r.awaitWaiting(1)
		r.Clock.Advance(10 * time.Second)
		return nil
	}))
	require.NoError(t, <-saved)
	state, err := r.other.Client.WithToken(token).Session(t.Context())
	require.NoError(t, err)
	require.InDelta(t, 15*60, state.SecondsLeft, 0)
}

func TestPeopleWorkWhileTheSiteIsImported(t *testing.T) {
	r := newRacetrack(t)
	if r.DB.Engine() != store.Postgres {
		t.Skip("SQLite has one writer at a time")
	}
	admin := r.As("ADMIN1", "PER")
	granted := make(chan error, 1)
	require.NoError(t, r.other.DB.WriteBulk(t.Context(), sitechange.Areas(), func(tx *store.Tx) error {
		go func() {
			granted <- admin.SetPermission(t.Context(), "OPER1", "AKL", "OPERATOR", client.PermissionState{})
		}()
		require.NoError(t, tx.Exec(`UPDATE users SET name = 'Renamed'`))
		token := r.Open("OPER1", "PER").Token
		_, err := r.Client.WithToken(token).Activity(t.Context())
		require.NoError(t, err)
		require.NoError(t, r.create(token, "UNIT", named("UG"))(r.Client))
		require.NoError(t, r.Client.WithToken(token).Logout(t.Context()))
		require.Empty(t, granted, "a change to the site waits")
		return nil
	}))
	require.NoError(t, <-granted)
	require.Equal(t, "Renamed", r.Open("OPER1", "AKL").User.Name)
}

func TestAPlanIsMadeAnewIfTheSiteChangesBeforeItIsWritten(t *testing.T) {
	r := newRacetrack(t)
	edit, err := site.ParseFile("site.toml", []byte(`users = [{ code = "OPER1", name = "Renamed" }]`))
	require.NoError(t, err)
	draft, err := sitechange.NewDraft(t.Context(), r.DB, sitechange.FromFile(edit))
	require.NoError(t, err)
	r.other.Apply(`users = [{ code = "OPER1", suspended = true }]`)
	plan, err := store.Result(t.Context(), r.DB.Write, draft.Plan)
	require.NoError(t, err)
	require.True(t, plan.After.Users["OPER1"].Suspended, "the draft must not lift the suspension")
}
