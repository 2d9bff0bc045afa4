//go:build linux

package benchmarks

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/proctest"
)

const importer = `
[[roles]]
code = "ADMIN"
name = "Sample"
methods = { "*" = "full" }
attributes = { "*" = "read-write" }
[[users]]
code = "ADMIN1"
name = "Sample"
permissions = [{ role = "ADMIN", laboratory = "*" }]
`

// importFile is 100,000 rows, each made from its number.
type importFile struct{ class, method, heading, row string }

var importFiles = []importFile{
	{
		"USER",
		client.ActionImportUsers,
		"code,name,upn,role,laboratory",
		"N%06d,Sample %[1]d,n%[1]d@acme.example,STAFF,L0",
	},
	{
		"PRODUCT",
		"ImportProducts",
		"code,name,grade,description",
		"P%06d,Concentrate lot %[1]d,Grade A,Shipped from pit 7",
	},
}

func (f importFile) csv() string {
	var text strings.Builder
	fmt.Fprintln(&text, f.heading)
	for i := range 100_000 {
		fmt.Fprintf(&text, f.row+"\n", i)
	}
	return text.String()
}

// BenchmarkImports gives the longest that anyone else waits while 100,000 rows are imported.
func BenchmarkImports(b *testing.B) {
	labgate := proctest.Build(b, labgateFolder)
	for _, d := range databases {
		for _, file := range importFiles {
			b.Run(d.name+"/"+file.class, func(b *testing.B) {
				w := newWorkload(200)
				_, served := d.withSite(b, staffedSite(w)+importer)
				server := proctest.ServeSite(b, labgate, served)
				url := server.Logged("url")
				tokens := logInAll(b, url, []user{{code: "ADMIN1", laboratory: "L0"}, w.users[0]})
				api, err := client.New(url, client.WithTimeout(time.Minute))
				require.NoError(b, err)
				arguments := client.Arguments{CSV: file.csv()}

				var took timings
				var others errgroup.Group
				imported := make(chan struct{})
				meanwhile := func(act func(*wire) error) {
					conn, err := dial(b.Context(), url)
					require.NoError(b, err)
					others.Go(func() error {
						defer conn.Close()
						return repeatUntil(imported, func() error { return act(conn) })
					})
				}
				meanwhile(func(conn *wire) error {
					return took.time("activity", func() error { return conn.make(activityCall, tokens[1]) })
				})
				meanwhile(func(conn *wire) error {
					_, err := conn.logIn(w.users[1], &took, "login")
					return err
				})
				meanwhile(func(conn *wire) error {
					token, err := conn.logIn(w.users[2], &took, "login")
					if err != nil {
						return err
					}
					return took.time(
						"logout",
						func() error { return conn.make(call{line: "DELETE /v1/session"}, token) },
					)
				})
				began := time.Now()
				_, err = api.WithToken(tokens[0]).Run(b.Context(), file.class, client.NoRecord, file.method, arguments)
				b.ReportMetric(time.Since(began).Seconds(), "import-s")
				close(imported)
				require.NoError(b, err)
				require.NoError(b, others.Wait())
				b.ReportMetric(server.Megabytes("VmHWM"), "peak-MB")
				took.report(b, 100)
			})
		}
	}
}

func repeatUntil(done <-chan struct{}, act func() error) error {
	for {
		select {
		case <-done:
			return nil
		case <-time.After(50 * time.Millisecond):
			if err := act(); err != nil {
				return err
			}
		}
	}
}
