package console_test

import (
	"fmt"
	"io"
	"maps"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/local"
)

// largeSite has a laboratory and a role for every 50 users, and three permissions a user.
func largeSite(users int) (frame, siteFile, list string) {
	var f, s, l strings.Builder
	groups := users / 50
	f.WriteString("[[organisations]]\ncode = 'O'\nname = 'Sample'\n")
	for i := range groups {
		fmt.Fprintf(
			&f,
			"[[laboratories]]\ncode = 'L%d'\nname = 'Sample'\norganisation = 'O'\n[[roles]]\ncode = 'R%[1]d'\nname = 'Sample'\nmethods = { 'UNIT.*' = 'lab-only' }\n",
			i,
		)
	}
	l.WriteString("code,name,upn,default_laboratory,role,laboratory\n")
	for i := range users {
		fmt.Fprintf(
			&s,
			"[[users]]\ncode = 'U%06d'\nname = 'Sample %[1]d'\nupn = 'u%[1]d@acme.example'\ndefault_laboratory = 'L%d'\npermissions = [",
			i,
			i%groups,
		)
		for j := range 3 {
			fmt.Fprintf(&s, "{ role = 'R%d', laboratory = 'L%d' },", (i*7+j)%groups, (i+j)%groups)
			fmt.Fprintf(
				&l,
				"U%06d,Sample %[1]d,u%[1]d@acme.example,L%d,R%d,L%d\n",
				i,
				i%groups,
				(i*7+j)%groups,
				(i+j)%groups,
			)
		}
		s.WriteString("]\n")
	}
	return f.String(), s.String(), l.String()
}

// measure reports the most that the live heap grew by during work.
func measure(b *testing.B, work func() error) {
	b.Helper()
	heap := func() uint64 {
		sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	runtime.GC()
	base, done := heap(), make(chan error)
	peak := base
	b.StartTimer()
	go func() { done <- work() }()
	for ticks := time.Tick(5 * time.Millisecond); ; {
		select {
		case <-ticks:
			peak = max(peak, heap())
		case err := <-done:
			b.StopTimer()
			require.NoError(b, err)
			b.ReportMetric(float64(peak-base)/(1<<20), "peak-heap-MB")
			return
		}
	}
}

func BenchmarkLargeSite(b *testing.B) {
	for _, users := range []int{10_000, 100_000} {
		steps := map[string]func(s *sitetest.Site) func() error{
			"import": func(s *sitetest.Site) func() error {
				_, _, list := largeSite(users)
				return func() error { return second(importUsers(b.Context(), s, list)) }
			},
			"apply": func(s *sitetest.Site) func() error {
				_, file, _ := largeSite(users)
				return func() error { return second(s.Try(file)) }
			},
		}
		for name, read := range map[string]func(*sitetest.Site) error{
			"site export": func(s *sitetest.Site) error { return s.Export(b.Context(), io.Discard) },
			"audit export": func(s *sitetest.Site) error {
				return s.ExportTrail(b.Context(), io.Discard, console.CSV, audit.Filter{})
			},
			"audit verify": func(s *sitetest.Site) error { return second(s.VerifyTrail(b.Context(), audit.Head{})) },
		} {
			steps[name] = func(s *sitetest.Site) func() error {
				require.NoError(b, steps["import"](s)())
				return func() error { return read(s) }
			}
		}
		for _, name := range slices.Sorted(maps.Keys(steps)) {
			b.Run(fmt.Sprintf("%s/%d", name, users), func(b *testing.B) {
				b.StopTimer()
				for range b.N {
					frame, _, _ := largeSite(users)
					measure(b, steps[name](sitetest.With(b, local.New(), frame)))
				}
			})
		}
	}
}
