package sheet_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/booktest"
	"github.com/labgate/labgate/internal/text/sheet"
)

var layout = sheet.Layout{Columns: []sheet.Column{{Name: "code"}, {Name: "name"}}, MaxRows: 1000}

func TestWhatStandsBesideAQuotedCellIsDropped(t *testing.T) {
	for cell, want := range map[string]string{
		` "a,b" `: "a,b", `="007"`: "007", `"say ""a"""`: `say "a"`, "\"a\nb\"": "a\nb", `plain`: "plain", `""`: "",
	} {
		names, _, err := readAll(t, sheet.File{Content: []byte("name,code\n" + cell + ",X")})
		require.NoError(t, err, cell)
		require.Equal(t, []string{want}, names)
	}
}

func TestARowOfTooManyCellsIsRefused(t *testing.T) {
	row := func(cells int) []byte { return []byte("code,name\nA,B\nC,D" + strings.Repeat(",", cells-2)) }
	_, _, err := readAll(t, sheet.File{Content: row(sheet.MaxColumns)})
	require.NoError(t, err)
	_, _, err = readAll(t, sheet.File{Content: row(sheet.MaxColumns + 1)})
	require.ErrorContains(t, err, "row 3 has more than 16384 cells")
}

func TestReadingStopsOnceItsCallerHasGone(t *testing.T) {
	ctx, leave := context.WithCancel(t.Context())
	rows := 0
	_, err := layout.Read(ctx, sheet.File{Content: []byte("code,name\nA,B\nC,D\n")}, func(sheet.Entry) {
		rows++
		leave()
	})
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, 1, rows)
}

func readAll(t *testing.T, file sheet.File) (names []string, note string, err error) {
	reading, err := layout.Read(t.Context(), file, func(row sheet.Entry) { names = append(names, row.Cells["name"]) })
	return names, reading.Note, err
}

func TestAHeadingMayRunOverLines(t *testing.T) {
	_, _, err := readAll(t, sheet.File{Content: []byte("code,\"Remarks\nif any\",name\nA,,B\nC,,D,E")})
	require.ErrorContains(t, err, `row 4: "E" is under no heading`)
}

func TestAWorkbookIsReadFromItsOneSheetWithAHeader(t *testing.T) {
	book := booktest.New(t, []any{"How to fill this in"})
	book.Fill("Now", []any{"A title"}, nil, []any{nil, "Code", "Name", "Remarks"}, []any{nil, 7, " One ", "x"})
	names, note, err := readAll(t, sheet.File{Content: book.Bytes()})
	require.NoError(t, err)
	require.Equal(t, []string{"One"}, names)
	require.Equal(t, `The sheet "Now" was read, and not "Sheet1". These columns were not imported: "Remarks".`, note)

	book.Fill("Before", []any{"code", "name"}, []any{8, "Two"})
	_, _, err = readAll(t, sheet.File{Content: book.Bytes()})
	require.ErrorIs(t, err, sheet.ErrWhichSheet)
	names, _, err = readAll(t, sheet.File{Content: book.Bytes(), Sheet: "before"})
	require.NoError(t, err)
	require.Equal(t, []string{"Two"}, names)

	require.NoError(t, book.MergeCell("Before", "B2", "B3"))
	_, _, err = readAll(t, sheet.File{Content: book.Bytes(), Sheet: "before"})
	require.ErrorContains(t, err, `row 2: the cell under "name" is merged`)

	require.NoError(t, book.SetSheetVisible("Before", false))
	names, _, err = readAll(t, sheet.File{Content: book.Bytes()})
	require.NoError(t, err)
	require.Equal(t, []string{"One"}, names)
}
