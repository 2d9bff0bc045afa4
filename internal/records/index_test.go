package records_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
)

type product struct{ code, grade, days, description string }

func (p product) shelfLife() float64 {
	days, err := strconv.ParseFloat(p.days, 64)
	if err != nil {
		return -1
	}
	return days
}

// One server searches, while products come, change and go on another.
func TestASearchFollowsEveryChangeOnAnyServer(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	searcher := b.with(`"*" = "full"`, all+`, "PRODUCT.description" = "none"`)
	editor := b.Another().As("ADMIN1", "PER")
	elsewhere := b.As("ADMIN1", "AKL")
	random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // Seeded on purpose.
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	stored := map[string]product{}
	change := func(step int) error {
		p := product{
			code:        fmt.Sprint("P", random.IntN(40)),
			grade:       pick("gold", "Silver", "GOLDEN", ""),
			days:        pick("", strconv.Itoa(step), fmt.Sprint(step, ".5")),
			description: pick("gold", "hidden"),
		}
		given := values{
			"code":            client.Value(p.code),
			"name":            "Sample",
			"grade":           client.Value(p.grade),
			"shelf_life_days": client.Value(p.days),
			"description":     client.Value(p.description),
		}
		_, _ = elsewhere.Create(t.Context(), "PRODUCT", client.NewRecord{Attributes: given})
		old, err := editor.Record(t.Context(), "PRODUCT", p.code)
		stored[p.code] = p
		switch {
		case err != nil:
			scope := client.Scope(pick("lab", "org"))
			_, err = editor.Create(t.Context(), "PRODUCT", client.NewRecord{Scope: scope, Attributes: given})
		case random.IntN(3) == 0:
			delete(stored, p.code)
			err = editor.Delete(t.Context(), "PRODUCT", p.code, 0)
		default:
			_, err = editor.Update(
				t.Context(),
				"PRODUCT",
				p.code,
				client.RecordChange{Version: old.Version, Attributes: given},
			)
		}
		return err
	}
	for step := range 150 {
		require.NoError(t, change(step))
		search := client.Search{
			Query:  pick("", "gold", "hidden", "SILVER"),
			Sort:   pick("shelf_life_days", "-shelf_life_days"),
			Offset: random.IntN(6),
			Limit:  1 + random.IntN(6),
		}
		matches := slices.DeleteFunc(slices.Collect(maps.Values(stored)), func(p product) bool {
			return !strings.Contains(strings.ToLower(p.grade), strings.ToLower(search.Query))
		})
		slices.SortFunc(matches, func(a, b product) int { return cmp.Compare(a.shelfLife(), b.shelfLife()) })
		if strings.HasPrefix(search.Sort, "-") {
			slices.Reverse(matches)
		}
		matches = matches[min(search.Offset, len(matches)):]

		page, err := searcher.Search(t.Context(), "PRODUCT", search)
		require.NoError(t, err)
		require.Equal(t, len(matches) > search.Limit, page.More, "step %d: %+v", step, search)
		require.Len(t, page.Records, min(len(matches), search.Limit), "step %d: %+v", step, search)
		for i, record := range page.Records {
			require.EqualValues(t, matches[i].days, record.Attributes["shelf_life_days"], "step %d: %+v", step, search)
			require.Contains(t, stored, string(record.Attributes["code"]))
		}
	}
}
