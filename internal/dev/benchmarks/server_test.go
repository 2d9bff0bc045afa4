//go:build linux

package benchmarks

import (
	"bufio"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/proctest"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func onEachEngine(b *testing.B, users int, run func(*testing.B, *workload, *proctest.Server, *client.Client)) {
	labgate, engines := proctest.Build(b, labgateFolder), proctest.Engines()
	for _, name := range slices.Sorted(maps.Keys(engines)) {
		b.Run(fmt.Sprint(users, "/", name), func(b *testing.B) {
			w, database := newWorkload(users), engines[name](b)
			w.site = sitetest.In(b, database, w.siteFile())
			analyse(w.site)
			server := proctest.ServeSite(b, labgate, database)
			api, err := client.New(server.Logged("url"))
			require.NoError(b, err)
			run(b, w, server, api)
		})
	}
}

func logIn(b *testing.B, api *client.Client, u user) (token string) {
	login, err := api.Login(b.Context(), u.code, sitetest.Password)
	require.NoError(b, err)
	opened, err := api.OpenSession(b.Context(), login.Ticket, u.laboratory)
	require.NoError(b, err)
	return opened.Token
}

// BenchmarkLogin has passwords that cost next to nothing to check.
func BenchmarkLogin(b *testing.B) {
	for _, users := range sizes {
		onEachEngine(b, users, func(b *testing.B, w *workload, _ *proctest.Server, api *client.Client) {
			for _, filtered := range []bool{false, true} {
				b.Run(fmt.Sprint("scope filter ", filtered), func(b *testing.B) {
					w.site.Apply(
						fmt.Sprintf(
							`preferences = [{ name = "ENABLE_USER_LOGIN_SCOPE_FILTER", value = %t }]`,
							filtered,
						),
					)
					for range 200 {
						logIn(b, api, w.users[w.random.IntN(users)])
					}
					for b.Loop() {
						logIn(b, api, w.users[w.random.IntN(users)])
					}
				})
			}
		})
	}
}

// throughput gives answers a second. Its client is as light as can be, as it shares the cores.
func throughput(b *testing.B, url string, requests [][]byte, allowed func(int) bool) float64 {
	const connections, lasts = 64, 5 * time.Second
	var (
		group    errgroup.Group
		answered atomic.Int64
	)
	end := time.Now().Add(lasts)
	for range connections {
		conn, err := new(net.Dialer).DialContext(b.Context(), "tcp", strings.TrimPrefix(url, "http://"))
		require.NoError(b, err)
		group.Go(func() error {
			defer conn.Close()
			for replies := bufio.NewReader(conn); time.Now().Before(end); {
				i := int(answered.Add(1)) % len(requests)
				if _, err := conn.Write(requests[i]); err != nil {
					return err
				}
				reply, err := replies.ReadString('}')
				want := `"allowed":false}`
				if allowed(i) {
					want = `"allowed":true}`
				}
				if err != nil || !strings.HasSuffix(reply, want) {
					return fmt.Errorf("wanted %s, got %q (%w)", want, reply, err)
				}
			}
			return nil
		})
	}
	require.NoError(b, group.Wait())
	return float64(answered.Load()) / lasts.Seconds()
}

// BenchmarkCan asks for 10,000 live sessions in turn, and checks each answer.
func BenchmarkCan(b *testing.B) {
	const rounds = 6
	bare := proctest.Serve(b, proctest.Build(b, bareFolder), "-http").Logged("url")
	onEachEngine(b, 10_000, func(b *testing.B, w *workload, server *proctest.Server, api *client.Client) {
		requests, wanted := make([][]byte, len(w.users)), make([]bool, len(w.users))
		for i, u := range w.users {
			method := w.methods[w.random.IntN(methodCount)]
			wanted[i] = u.may(method)
			requests[i] = fmt.Appendf(
				nil,
				"GET /v1/session/can?method=%s&scope=lab HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer %s\r\n\r\n",
				method,
				logIn(b, api, u),
			)
		}
		ask := func() float64 { return throughput(b, api.Server(), requests, func(i int) bool { return wanted[i] }) }
		ask() // The first question about a session reads its rights.
		var ours, theirs float64
		for range rounds {
			ours, theirs = ours+ask(), theirs+throughput(b, bare, requests, func(int) bool { return true })
		}
		b.ReportMetric(ours/rounds, "answers/s")
		b.ReportMetric(theirs/rounds, "bare-answers/s")
		b.ReportMetric(server.Megabytes("VmHWM"), "peak-MB")
		b.ReportMetric(0, "ns/op")
	})
}
