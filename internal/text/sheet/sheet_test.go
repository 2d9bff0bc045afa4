package sheet_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/text/sheet"
)

var layout = sheet.Layout{Columns: []sheet.Column{{Name: "code"}, {Name: "name"}}, MaxRows: 1000}

func TestWhatStandsBesideAQuotedCellIsDropped(t *testing.T) {
	for cell, want := range map[string]string{
		` "a,b" `: "a,b", `="007"`: "007", `"say ""a"""`: `say "a"`, "\"a\nb\"": "a\nb", `plain`: "plain", `""`: "",
	} {
		var got string
		_, err := sheet.Each(
			t.Context(),
			[]byte("name,code\n"+cell+",X"),
			layout,
			func(row sheet.Row) { got = row.Cells["name"] },
		)
		require.NoError(t, err, cell)
		require.Equal(t, want, got)
	}
}

func TestARowOfTooManyCellsIsRefused(t *testing.T) {
	row := func(cells int) []byte { return []byte("code,name\nA,B\nC,D" + strings.Repeat(",", cells-2)) }
	_, err := sheet.Each(t.Context(), row(sheet.MaxColumns), layout, func(sheet.Row) {})
	require.NoError(t, err)
	_, err = sheet.Each(t.Context(), row(sheet.MaxColumns+1), layout, func(sheet.Row) {})
	require.ErrorContains(t, err, "row 3 has more than 16384 cells")
}

func TestReadingStopsOnceItsCallerHasGone(t *testing.T) {
	ctx, leave := context.WithCancel(t.Context())
	rows := 0
	_, err := sheet.Each(ctx, []byte("code,name\nA,B\nC,D\n"), layout, func(sheet.Row) {
		rows++
		leave()
	})
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, 1, rows)
}
