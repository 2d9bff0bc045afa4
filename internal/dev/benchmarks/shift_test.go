//go:build linux

package benchmarks

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/proctest"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/local"
)

// timings is how long each kind of call took.
type timings struct {
	mu     sync.Mutex
	byName map[string][]time.Duration
}

func (t *timings) time(name string, call func() error) error {
	began := time.Now()
	err := call()
	took := time.Since(began)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byName == nil {
		t.byName = map[string][]time.Duration{}
	}
	t.byName[name] = append(t.byName[name], took)
	return err
}

// report gives some percentiles of each kind, in milliseconds.
func (t *timings) report(b *testing.B, percentiles ...int) {
	for name, times := range t.byName {
		slices.Sort(times)
		for _, percentile := range percentiles {
			took := times[(len(times)-1)*percentile/100]
			b.ReportMetric(took.Seconds()*1000, fmt.Sprintf("%s-p%d-ms", name, percentile))
		}
	}
	b.ReportMetric(0, "ns/op")
}

// logIn takes both steps of a login, and gives the token.
func (w *wire) logIn(u user, took *timings, name string) (string, error) {
	post := func(name, path, body string, reply any) error {
		return took.time(name, func() error {
			content, err := w.send("POST "+path, "", body)
			if err != nil {
				return err
			}
			return json.Unmarshal(content, reply)
		})
	}
	var login client.Login
	credentials := fmt.Sprintf(`{"user": %q, "password": %q}`, u.code, sitetest.Password)
	if err := post(name, "/v1/logins", credentials, &login); err != nil {
		return "", err
	}
	var opened client.NewSession
	choice := fmt.Sprintf(`{"ticket": %q, "laboratory": %q}`, login.Ticket, u.laboratory)
	if err := post("open", "/v1/sessions", choice, &opened); err != nil {
		return "", err
	}
	if opened.Token == "" {
		return "", fmt.Errorf("%s could not log in: %s", u.code, w.buffer)
	}
	return opened.Token, nil
}

// habits is how often a terminal makes each call while someone types at it without a break.
var habits = map[call]time.Duration{
	stateCall:    2 * time.Second,
	activityCall: 5 * time.Second,
	homeCall:     time.Minute,
	saveCall:     30 * time.Second,
}

// work opens Home, and then keeps to the habits until a time.
func (w *wire) work(token string, until time.Time, took *timings) error {
	due := map[call]time.Time{}
	for c, every := range habits {
		due[c] = time.Now().Add(rand.N(every)) //nolint:gosec // It only spreads the calls.
	}
	due[homeCall] = time.Now()
	for next := homeCall; due[next].Before(until); {
		time.Sleep(time.Until(due[next]))
		if err := took.time(next.name, func() error { return w.make(next, token) }); err != nil {
			return err
		}
		due[next] = due[next].Add(habits[next])
		for c := range due {
			if due[c].Before(due[next]) {
				next = c
			}
		}
	}
	return nil
}

// hashRealPasswords gives as many users a password at the real cost as a quarter of the cores can
// check while they arrive. It gives n, for every nth user.
func hashRealPasswords(b *testing.B, s *sitetest.Site, users []user, arriving time.Duration) int {
	var stored local.Password
	cost := time.Hour
	for range 5 {
		began := time.Now()
		var err error
		stored, err = local.Prepare(b.Context(), s.DB, users[0].code, sitetest.Password)
		require.NoError(b, err)
		cost = min(cost, time.Since(began))
	}
	affordable := int(arriving * time.Duration(runtime.NumCPU()) / 4 / cost)
	every := (len(users) + affordable - 1) / affordable
	var codes []string
	for i := 0; i < len(users); i += every {
		codes = append(codes, users[i].code)
	}
	s.SQL(`UPDATE passwords SET hash = $1 WHERE user_code = ANY($2)`, stored.Hash, codes)
	b.ReportMetric(cost.Seconds()*1000, "hash-ms")
	b.ReportMetric(float64(len(codes)), "real-hashes")
	return every
}

var terminalCount = flag.Int("terminals", 5000, "how many log in at a shift change")

// BenchmarkShiftChange has terminals log in to two servers at the rate of 5,000 in two minutes, each on a
// connection of its own. Each works from then on, until half a minute after the last has arrived.
func BenchmarkShiftChange(b *testing.B) {
	const between, working = 2 * time.Minute / 5000, 30 * time.Second
	terminals := *terminalCount
	arriving := between * time.Duration(terminals)
	labgate := proctest.Build(b, labgateFolder)
	for _, d := range databases {
		b.Run(d.name, func(b *testing.B) {
			w := newWorkload(terminals)
			s, served := d.withSite(b, staffedSite(w))
			realEvery := hashRealPasswords(b, s, w.users, arriving)
			servers := []*proctest.Server{
				proctest.ServeSite(b, labgate, served),
				proctest.ServeSite(b, labgate, served),
			}
			urls := []string{servers[0].Logged("url"), servers[1].Logged("url")}
			var took timings
			began := time.Now()
			sit := func(ctx context.Context, i int) error {
				conn, err := dial(ctx, urls[i/realEvery%len(urls)])
				if err != nil {
					return err
				}
				defer conn.Close()
				name := "login"
				if i%realEvery == 0 {
					name = "login-hashed"
				}
				token, err := conn.logIn(w.users[i], &took, name)
				if err != nil {
					return err
				}
				return conn.work(token, began.Add(arriving+working), &took)
			}
			group, ctx := errgroup.WithContext(b.Context())
			for i := 0; i < terminals && ctx.Err() == nil; i++ {
				time.Sleep(time.Until(began.Add(between * time.Duration(i))))
				group.Go(func() error { return sit(ctx, i) })
			}
			cpuBefore, arrived := servers[0].CPUTime()+servers[1].CPUTime(), time.Now()
			require.NoError(b, group.Wait())
			cpu := servers[0].CPUTime() + servers[1].CPUTime() - cpuBefore
			b.ReportMetric(cpu.Seconds()/time.Since(arrived).Seconds(), "server-cores-at-work")
			b.ReportMetric(max(servers[0].Megabytes("VmHWM"), servers[1].Megabytes("VmHWM")), "peak-MB")
			took.report(b, 50, 99)
		})
	}
}
