package textfile_test

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/text/textfile"
)

func FuzzDecodedTextIsUTF8(f *testing.F) {
	for _, seed := range []string{"plain", "\xef\xbb\xbfa", "\xff\xfea\x00", "\x00a\x00b", "caf\xe9"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		text, err := textfile.Decode(raw)
		require.True(t, err != nil || utf8.Valid(text))
	})
}
