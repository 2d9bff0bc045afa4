package records_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
)

// BenchmarkSearch times a page from 100,000 records, over HTTP on loopback.
func BenchmarkSearch(b *testing.B) {
	site := newBench(b)
	var csv strings.Builder
	csv.WriteString("code,name,grade,shelf_life_days,description\n")
	for i := range 100_000 {
		fmt.Fprintf(
			&csv,
			"P%06d,Concentrate lot %d,Grade %c,%d,Shipped from pit %d\n",
			i,
			i*7919%100_000,
			'A'+i%5,
			i%720,
			i%40,
		)
	}
	patient, err := client.New(site.HTTP.URL, client.WithTimeout(10*time.Minute))
	require.NoError(b, err)
	started := time.Now()
	_, err = patient.WithToken(
		site.Open("ADMIN1", "PER").Token,
	).Run(
		b.Context(),
		"PRODUCT",
		client.NoRecord,
		"ImportProducts",
		client.Arguments{CSV: csv.String()},
	)
	require.NoError(b, err)
	b.Log("the import took", time.Since(started))
	restricted := site.with(`"*" = "full"`, all+`, "PRODUCT.description" = "none"`)

	started = time.Now()
	_, err = restricted.Search(b.Context(), "PRODUCT", client.Search{Sort: "grade"})
	require.NoError(b, err)
	b.Log("the first search that needed the index took", time.Since(started))

	for _, tc := range []struct {
		name   string
		api    *client.Client
		search client.Search
		found  int
	}{
		{"first page", site.admin, client.Search{}, 100},
		{"last page", site.admin, client.Search{Offset: 99_900}, 100},
		{"common word", site.admin, client.Search{Query: "concentrate"}, 100},
		{"common word, last page", site.admin, client.Search{Query: "concentrate", Offset: 99_900}, 100},
		{"one match", site.admin, client.Search{Query: "p099999"}, 1},
		{"no match", site.admin, client.Search{Query: "zircon"}, 0},
		{"hidden word", restricted, client.Search{Query: "shipped"}, 0},
		{"word that none holds, with one hidden", restricted, client.Search{Query: "zirconi"}, 0},
		{"by text, last page", site.admin, client.Search{Sort: "grade", Offset: 99_900}, 100},
		{"by name", site.admin, client.Search{Sort: "-name"}, 100},
		{"by a decimal", site.admin, client.Search{Sort: "shelf_life_days"}, 100},
	} {
		b.Run(tc.name, func(b *testing.B) {
			for b.Loop() {
				page, err := tc.api.Search(b.Context(), "PRODUCT", tc.search)
				require.NoError(b, err)
				require.Len(b, page.Records, tc.found)
			}
		})
	}
}
