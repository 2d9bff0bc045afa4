package plaintext_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/text/plaintext"
)

func TestCell(t *testing.T) {
	for given, want := range map[string]string{
		"=1+1": "'=1+1", "+61 8": "'+61 8", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", "\t=1": "' =1", "a;=1": "a;'=1",
		"-1.50": "-1.50", "RH-0417": "RH-0417", "a=b": "a=b", "": "",
	} {
		require.Equal(t, want, plaintext.Cell(given))
	}
}

func TestLine(t *testing.T) {
	for given, want := range map[string]string{
		"Zoë 实验室":             "Zoë 实验室",
		"a\tb\r\nc":           "a b  c",
		"\x1b[8mhidden":       "\ufffd[8mhidden",
		"\u009b2J":            "\ufffd2J",
		"\x9b2J":              "\ufffd2J",
		"\x1b]8;;http://x\ay": "\ufffd]8;;http://x\ufffdy",
		"abc\u202edef":        "abc\ufffddef",
	} {
		require.Equal(t, want, plaintext.Line(given))
	}
	require.Equal(t, "a\n\ufffdb", plaintext.Lines("a\n\x1bb"))
}
