package records_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/booktest"
	"github.com/labgate/labgate/internal/text/xlsx"
)

func TestAnImportPassesOverRemarksAndJoinsLines(t *testing.T) {
	b := newBench(t)
	outcome, err := b.importProducts(
		"code,name,description,Remarks\r\nA,One,\"fine,\r\n\r\n very\tdry\",\"x\r\ny\"\r\n",
	)
	require.NoError(t, err)
	require.Equal(t, `These columns were not imported: "Remarks".`, outcome.Note)
	require.EqualValues(t, "fine, very dry", b.read("PRODUCT", "A").Attributes["description"])
}

func TestAnImportReadsAWorkbookWithinItsLimits(t *testing.T) {
	b := newBench(t)
	importing := func(file []byte) (client.Outcome, error) {
		return b.admin.Run(t.Context(), "PRODUCT", client.NoRecord, "ImportProducts", client.Arguments{XLSX: file})
	}
	book := booktest.New(t, []any{"Code", "Name", "Shelf life days"}, []any{7, "One", 1.5}, []any{"B", "Two", 1234})
	book.Format("C2", "0.000")
	book.Format("C3", "#,##0")
	require.NoError(t, book.SetRowVisible(booktest.Sheet, 3, false))
	outcome, err := importing(book.Bytes())
	require.NoError(t, err)
	require.Contains(t, outcome.Note, "hidden or struck through, and were imported too: 1.")
	require.EqualValues(t, "1.500", b.read("PRODUCT", "7").Attributes["shelf_life_days"])
	require.EqualValues(t, "1234", b.read("PRODUCT", "B").Attributes["shelf_life_days"])

	_, err = importing(booktest.FromXML(t, strings.Repeat(" ", xlsx.MaxUnpackedBytes), ""))
	require.Contains(t, b.invalid(err), "unpacks to more than the limit of 64 MB")
}
