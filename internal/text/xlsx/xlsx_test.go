package xlsx_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/labgate/labgate/internal/dev/booktest"
	"github.com/labgate/labgate/internal/text/xlsx"
)

func cellsOf(ctx context.Context, file []byte) (cells []xlsx.Cell, err error) {
	book, err := xlsx.Open(ctx, file)
	if err != nil || len(book.Sheets) == 0 {
		return nil, err
	}
	err = book.Sheets[0].Each(ctx, func(row xlsx.Row) bool {
		cells = append(cells, row.Cells...)
		return true
	})
	return cells, err
}

func TestACellKeepsItsValueAndTheZerosThatItShows(t *testing.T) {
	tenth := 0.1
	day := time.Date(2030, time.February, 1, 0, 0, 0, 0, time.UTC)
	for _, tc := range []struct {
		value        any
		format, want string
	}{
		{"Zoë <&>\r\nB", "@", "Zoë <&>\nB"},
		{true, "General", "TRUE"},
		{tenth + 0.2, "General", "0.3"},
		{7, "000", "007"},
		{1.5, "#,##0.000", "1.500"},
		{-1.2345, "0.00;[Red]-0.00", "-1.2345"},
		{12, `0 "days"`, "12"},
		{0.000012, "0.00E+00", "0.000012"},
		{0.25, "0%", "25%"},
		{int64(1234567890123456789), "0", "1.23456789012346E+18"},
		{day, "dd/mm/yy", "2030-02-01"},
		{day.Add(90 * time.Minute), "[$-409]m/d/yyyy h:mm", "2030-02-01 01:30:00"},
	} {
		book := booktest.New(t, []any{tc.value})
		book.Format("A1", tc.format)
		cells, err := cellsOf(t.Context(), book.Bytes())
		require.NoError(t, err)
		require.Equal(t, []xlsx.Cell{{Text: tc.want}}, cells, tc.format)
	}
}

func TestDatesMayCountFrom1904(t *testing.T) {
	book := booktest.New(t)
	require.NoError(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	book.Fill(booktest.Sheet, []any{time.Date(2030, time.February, 1, 0, 0, 0, 0, time.UTC)})
	cells, err := cellsOf(t.Context(), book.Bytes())
	require.NoError(t, err)
	require.Equal(t, "2030-02-01", cells[0].Text)
}

func TestACellWithNoSureValueSaysWhy(t *testing.T) {
	cells, err := cellsOf(t.Context(), booktest.FromXML(t, `<row><c t="e"><v>#N/A</v></c><c><f>A1</f></c>`+
		`<c t="str"><f>""</f><v/></c><c r="E1" t="s"><v>0</v></c></row><mergeCell ref="A1:B1"/><mergeCell ref="E1:E2"/>`,
		`<si><r><t>Sam</t></r><r><t>p_x006C_e</t></r><rPh><t>guide</t></rPh></si>`))
	require.NoError(t, err)
	require.Len(t, cells, 4)
	require.Contains(t, cells[0].Fault, "#N/A")
	require.Contains(t, cells[1].Fault, "never worked out")
	require.Equal(t, xlsx.Cell{Column: 4, Text: "Sample"}, cells[2])
	require.Contains(t, cells[3].Fault, "merged")
}

// understated claims in its table of contents that every large part is small.
func understated(file []byte) []byte {
	const sizeAt, small = 24, 1000
	for rest := file; ; rest = rest[1:] {
		at := bytes.Index(rest, []byte("PK\x01\x02"))
		if at < 0 {
			return file
		}
		rest = rest[at:]
		binary.LittleEndian.PutUint32(rest[sizeAt:], min(small, binary.LittleEndian.Uint32(rest[sizeAt:])))
	}
}

func TestASmallFileCannotUnpackIntoAHugeOne(t *testing.T) {
	half := strings.Repeat(" ", xlsx.MaxUnpackedBytes/2)
	_, err := xlsx.Open(t.Context(), booktest.FromXML(t, half, half))
	require.ErrorContains(t, err, "unpacks to more than the limit of 64 MB")

	_, err = cellsOf(t.Context(), understated(booktest.FromXML(t, strings.Repeat("<row/>", 1000), "")))
	require.ErrorContains(t, err, "damaged")

	long := "<si><t>" + strings.Repeat("x", xlsx.MaxTextBytes/1024) + "</t></si>"
	const use = `<row><c t="s"><v>0</v></c></row>`
	_, err = cellsOf(t.Context(), booktest.FromXML(t, strings.Repeat(use, 1024), long))
	require.NoError(t, err)
	_, err = cellsOf(t.Context(), booktest.FromXML(t, strings.Repeat(use, 1025), long))
	require.ErrorContains(t, err, "more than the limit of 16 MB of text")

	book := booktest.New(t)
	for i := range xlsx.MaxSheets {
		book.Fill(time.Duration(i).String())
	}
	_, err = xlsx.Open(t.Context(), book.Bytes())
	require.ErrorContains(t, err, "more than 100 sheets")
}

func TestADamagedWorkbookIsNeverReadInPart(t *testing.T) {
	for _, rows := range []string{
		`<row>`,
		`<row><c t="s"><v>1</v></c></row>`,
		`<row><c><v>NaN</v></c></row>`,
		`<row><c r="XFE1"/></row>`,
		`<row><c r="B1"/><c r="A1"/></row>`,
		`<row r="2"/><row r="1"/>`,
		`<row` + strings.Repeat(` a=""`, 300_000) + `/>`,
	} {
		_, err := cellsOf(t.Context(), booktest.FromXML(t, rows, "<si/>"))
		require.ErrorContains(t, err, "the workbook is damaged", "%.40s", rows)
	}
	_, err := xlsx.Open(t.Context(), []byte("\xd0\xcf\x11\xe0"))
	require.ErrorContains(t, err, "an old .xls workbook")
}

func FuzzRows(f *testing.F) {
	f.Add(`<row r="2"><c r="B2" t="s" s="1"><v>0</v></c><c><v>1e3</v></c></row>`, `<si><t>_x000D_</t></si>`)
	f.Fuzz(func(t *testing.T, rows, texts string) {
		cells, _ := cellsOf(t.Context(), booktest.FromXML(t, rows, texts))
		for _, cell := range cells {
			require.GreaterOrEqual(t, cell.Column, 0)
			require.NotEmpty(t, cell.Text+cell.Fault)
		}
	})
}
