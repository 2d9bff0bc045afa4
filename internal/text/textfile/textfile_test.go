package textfile_test

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/text/textfile"
)

func TestDecodeReadsWhatEditorsSave(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":             "a\né\n",
		"UTF-8 with a mark": "\xef\xbb\xbfa\né\n",
		"CRLF":              "a\r\né\r\n",
		"CR":                "a\ré\r",
		"UTF-16LE":          "\xff\xfea\x00\r\x00\n\x00\xe9\x00\n\x00",
		"UTF-16BE":          "\xfe\xff\x00a\x00\n\x00\xe9\x00\n",
		"UTF-16LE, no mark": "a\x00\n\x00\xe9\x00\n\x00",
		"UTF-16BE, no mark": "\x00a\x00\n\x00\xe9\x00\n",
		"UTF-32LE":          "\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00",
	} {
		text, err := textfile.Decode([]byte(raw))
		require.NoError(t, err, name)
		require.Equal(t, "a\né\n", string(text), name)
	}
}

func TestDecodeRefusesToGuess(t *testing.T) {
	for name, raw := range map[string]string{
		"a code page":      "a\ncaf\xe9\n",
		"binary":           "ab\n\x00\x01",
		"truncated UTF-16": "\xff\xfea\x00\n\x00b",
	} {
		_, err := textfile.Decode([]byte(raw))
		require.ErrorContains(t, err, "line 2 is not UTF-8", name)
	}
}

func TestReadNamesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big.toml")
	_, err := textfile.Read(path, textfile.Megabyte)
	require.ErrorIs(t, err, os.ErrNotExist)
	require.ErrorContains(t, err, "big.toml: cannot read it")

	require.NoError(t, os.WriteFile(path, make([]byte, textfile.Megabyte+1), 0o600))
	_, err = textfile.Read(path, textfile.Megabyte)
	require.ErrorContains(t, err, "big.toml: the file is larger than the limit of 1 MB")
}

func TestACodePageIsReadWhenNamed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "products.csv")
	require.NoError(t, os.WriteFile(path, []byte("caf\xe9\r\n"), 0o600))
	text, _, err := textfile.ReadAs(path, textfile.Megabyte, "Windows-1252")
	require.NoError(t, err)
	require.Equal(t, "café\n", string(text))
	for name, want := range map[string]string{"utf-8": "not in the encoding utf-8", "klingon": "not an encoding"} {
		_, _, err = textfile.ReadAs(path, textfile.Megabyte, name)
		require.ErrorContains(t, err, want)
	}
}

func TestAnUnnamedCodePageIsReadOnlyBeyondDoubt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "users.csv")
	read := func(page *charmap.Charmap, text string) (string, string, error) {
		raw, err := page.NewEncoder().String(text)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(path, []byte(raw), 0o600))
		content, note, err := textfile.ReadAs(path, textfile.Megabyte, "")
		return string(content), note, err
	}
	const western = "code,name\nA,José Müller-Muñoz\nB,Søren O’Brien – São Hélène\nC,Émile Größe\n"
	text, note, err := read(charmap.Windows1252, western)
	require.NoError(t, err)
	require.Equal(t, western, text)
	require.Equal(t, `The file is not UTF-8, and was read as windows-1252: row 2 has "José".`, note)

	for word, page := range map[string]*charmap.Charmap{
		"Dvořák": charmap.Windows1250, "Wałęsa": charmap.Windows1250, "Toruń": charmap.Windows1250, "Věra": charmap.Windows1250,
		"Иванов": charmap.Windows1251, "Ян": charmap.Windows1251, "Νίκος": charmap.Windows1253, "Yılmaz": charmap.Windows1254,
		"José": charmap.Macintosh, "García": charmap.Macintosh, "Björn": charmap.Macintosh, "Müller": charmap.CodePage850,
	} {
		_, _, err := read(page, "code,name\nA,"+word)
		require.ErrorIs(t, err, textfile.ErrUnclearCodePage, word)
		require.ErrorContains(t, err, "row 2")
	}
}
