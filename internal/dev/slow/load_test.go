//go:build slow && linux

package slow

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/proctest"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/store"
)

func onEachEngine(t *testing.T, test func(t *testing.T, labgate, database string)) {
	labgate := proctest.Build(t, "../../..")
	for name, empty := range proctest.Engines() {
		t.Run(name, func(t *testing.T) { test(t, labgate, withSite(t, empty(t))) })
	}
}

// withSite leaves the database closed, so that only the servers hold it.
func withSite(t *testing.T, database string) string {
	t.Helper()
	require.NoError(t, sitetest.In(t, database, sitetest.Standard).DB.Close())
	return database
}

func clientOf(t *testing.T, servers ...*proctest.Server) *client.Client {
	t.Helper()
	var urls []string
	for _, server := range servers {
		urls = append(urls, server.Logged("url"))
	}
	api, err := client.New(strings.Join(urls, ","))
	require.NoError(t, err)
	return api
}

func logIn(t *testing.T, api *client.Client, user string) (token string) {
	t.Helper()
	login, err := api.Login(t.Context(), user, sitetest.Password)
	require.NoError(t, err)
	opened, err := api.OpenSession(t.Context(), login.Ticket, "PER")
	require.NoError(t, err)
	return opened.Token
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	require.Eventually(t, holds, time.Minute, time.Millisecond, what)
}

// load is an operator who creates units, reports activity, logs in and out and asks for rights,
// on enough connections to share turns, while faults go on. It fails the test at any wrong answer.
type load struct {
	t            *testing.T
	token, ended string
	turns        atomic.Int64
	failures     atomic.Int64

	mu           sync.Mutex
	acknowledged []string
	// loggedOut holds the tokens whose logout was acknowledged.
	loggedOut []string
	// active is a time before the latest activity that was acknowledged for the token idler.
	active time.Time
	idler  string
}

func newLoad(t *testing.T, api *client.Client) *load {
	t.Helper()
	l := &load{t: t, token: logIn(t, api, "OPER1"), ended: logIn(t, api, "OPER1")}
	l.idler = logIn(t, api, "SPLIT1")
	require.NoError(t, api.WithToken(l.ended).Logout(t.Context()))
	return l
}

func (l *load) start(api *client.Client) (stop func()) {
	ctx, cancel := context.WithCancel(l.t.Context())
	var workers sync.WaitGroup
	for range 16 {
		workers.Go(func() {
			for ctx.Err() == nil {
				l.turn(ctx, api)
			}
		})
	}
	stop = func() {
		cancel()
		workers.Wait()
	}
	l.t.Cleanup(stop)
	return stop
}

func (l *load) turn(ctx context.Context, api *client.Client) {
	turn, operator := l.turns.Add(1), api.WithToken(l.token)
	code := fmt.Sprint("U", turn)
	_, err := operator.Create(
		ctx,
		"UNIT",
		client.NewRecord{
			Attributes: client.Values{
				"code":        client.Value(code),
				"name":        "Sample",
				"description": client.Value(strings.Repeat("x", 500)),
			},
		},
	)
	if err == nil {
		l.mu.Lock()
		l.acknowledged = append(l.acknowledged, code)
		l.mu.Unlock()
	} else {
		l.failures.Add(1)
		if assert.True(l.t, client.IsOutage(err), "%v", err) {
			time.Sleep(5 * time.Millisecond)
		}
	}
	switch turn % 8 {
	case 0, 4:
		l.askRights(ctx, api)
	case 1:
		l.logInAndOut(ctx, api)
	case 2, 6:
		l.reportActivity(ctx, api)
	}
}

func (l *load) logInAndOut(ctx context.Context, api *client.Client) {
	login, err := api.Login(ctx, "ADMIN1", sitetest.Password)
	var opened client.NewSession
	if err == nil {
		opened, err = api.OpenSession(ctx, login.Ticket, "PER")
	}
	if err == nil {
		err = api.WithToken(opened.Token).Logout(ctx)
	}
	if err != nil {
		// A logout that was cut off is sent to the next server, and may have been stored.
		assert.True(l.t, client.IsOutage(err) || client.CodeOf(err) == client.CodeSessionEnded, "%v", err)
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.loggedOut = append(l.loggedOut, opened.Token)
}

func (l *load) reportActivity(ctx context.Context, api *client.Client) {
	sent := time.Now()
	if _, err := api.WithToken(l.idler).Activity(ctx); err != nil {
		assert.True(l.t, client.IsOutage(err), "%v", err)
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if sent.After(l.active) {
		l.active = sent
	}
}

func (l *load) askRights(ctx context.Context, api *client.Client) {
	operator := api.WithToken(l.token)
	for method, want := range map[string]bool{"UNIT.Update": true, "UNIT.Delete": false} {
		allowed, err := operator.Can(ctx, method, client.ScopeLab)
		assert.True(
			l.t,
			err == nil && allowed == want || !allowed && client.IsOutage(err),
			"%s: %t, %v",
			method,
			allowed,
			err,
		)
	}
	_, err := api.WithToken(l.ended).Can(ctx, "UNIT.Update", client.ScopeLab)
	assert.True(l.t, client.IsLoggedOut(err) || client.IsOutage(err), "an ended session: %v", err)
}

func (l *load) written() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.acknowledged)
}

func (l *load) awaitWrites(count int) {
	l.t.Helper()
	goal := l.written() + count
	eventually(l.t, "writes are acknowledged", func() bool { return l.written() >= goal })
}

func (l *load) awaitFailures() {
	l.t.Helper()
	goal := l.failures.Load() + 10
	eventually(l.t, "writes are refused", func() bool { return l.failures.Load() >= goal })
}

// requireNothingLost checks that what was acknowledged is stored, that exactly what
// is stored is audited, and the chain.
func (l *load) requireNothingLost(database string) {
	t := l.t
	t.Helper()
	s := sitetest.In(t, database)
	stored, err := store.Result(t.Context(), s.DB.Read, func(tx *store.Tx) ([]string, error) {
		return store.All[string](tx, `SELECT code FROM records ORDER BY code`)
	})
	require.NoError(t, err)
	for _, code := range l.acknowledged {
		_, found := slices.BinarySearch(stored, code)
		require.True(t, found, "%s was lost", code)
	}
	l.requireSessionsAsAcknowledged(s)
	var audited []string
	for _, entry := range s.Trail(audit.Created) {
		if code, isUnit := strings.CutPrefix(entry.Subject, "UNIT "); isUnit {
			audited = append(audited, code)
		}
	}
	slices.Sort(audited)
	require.Equal(t, stored, audited)
	_, err = s.VerifyTrail(t.Context(), audit.Head{})
	require.NoError(t, err)
	t.Logf(
		"%d writes acknowledged, %d stored, %d refused or cut off",
		len(l.acknowledged),
		len(stored),
		l.failures.Load(),
	)
}

func (l *load) requireSessionsAsAcknowledged(s *sitetest.Site) {
	t := l.t
	require.NoError(t, s.DB.Read(t.Context(), func(tx *store.Tx) error {
		const query = `SELECT active_at FROM sessions WHERE token_digest = $1`
		activeAt, _, err := store.One[int64](tx, query, secret.Digest(l.idler))
		require.GreaterOrEqual(t, activeAt, l.active.UnixMilli(), "activity was lost")
		return err
	}))
	for _, token := range l.loggedOut {
		// By this site's clock, a session whose logout was lost would have timed out instead.
		_, err := s.Client.WithToken(token).Session(t.Context())
		require.Equal(t, client.CodeSessionEnded, client.CodeOf(err), "a logout was lost")
	}
}
