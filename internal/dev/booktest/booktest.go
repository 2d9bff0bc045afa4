// Package booktest makes .xlsx workbooks for tests.
package booktest

import (
	"archive/zip"
	"bytes"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

// Sheet is the name of a new workbook's only sheet.
const Sheet = "Sheet1"

// Book is a workbook that another library writes, so that the reader is not tested against itself.
type Book struct {
	*excelize.File
	t testing.TB
}

// New makes a workbook whose first sheet has rows of text, numbers, booleans and times.
func New(t testing.TB, rows ...[]any) Book {
	book := Book{File: excelize.NewFile(), t: t}
	book.Fill(Sheet, rows...)
	return book
}

// Fill writes rows from the top of a sheet, which it adds if need be.
func (b Book) Fill(sheet string, rows ...[]any) {
	_, err := b.NewSheet(sheet)
	require.NoError(b.t, err)
	for i, row := range rows {
		require.NoError(b.t, b.SetSheetRow(sheet, "A"+strconv.Itoa(i+1), &row))
	}
}

// Format gives a cell of the first sheet a number format, such as 0.00.
func (b Book) Format(cell, format string) { b.style(cell, &excelize.Style{CustomNumFmt: &format}) }

// Strike strikes through a cell of the first sheet.
func (b Book) Strike(cell string) { b.style(cell, &excelize.Style{Font: &excelize.Font{Strike: true}}) }

func (b Book) style(cell string, style *excelize.Style) {
	id, err := b.NewStyle(style)
	require.NoError(b.t, err)
	require.NoError(b.t, b.SetCellStyle(Sheet, cell, cell, id))
}

// Bytes gives the file.
func (b Book) Bytes() []byte {
	file, err := b.WriteToBuffer()
	require.NoError(b.t, err)
	return file.Bytes()
}

// FromXML makes a workbook that no spreadsheet would write, from the XML of its rows and shared texts.
func FromXML(t testing.TB, rows, sharedTexts string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"_rels/.rels": `<Relationships>
			<Relationship Type="/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml": `<workbook><sheets><sheet name="Only" r:id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="/worksheet" Target="sheet.xml"/>` +
			`<Relationship Id="2" Type="/sharedStrings" Target="/xl/texts.xml"/></Relationships>`,
		"xl/sheet.xml": "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
		"xl/texts.xml": "<sst>" + sharedTexts + "</sst>",
	} {
		part, err := archive.Create(name)
		require.NoError(t, err)
		_, err = io.WriteString(part, content)
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return file.Bytes()
}

// RowXML gives the XML of a row of texts.
func RowXML(texts ...string) string {
	const opening, closing = `<c t="inlineStr"><is><t>`, `</t></is></c>`
	return "<row>" + opening + strings.Join(texts, closing+opening) + closing + "</row>"
}
