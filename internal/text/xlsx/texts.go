package xlsx

import (
	"regexp"
	"strconv"
	"strings"
)

// sharedTexts is the texts that cells refer to by number, end to end.
type sharedTexts struct {
	joined string
	ends   []uint32
}

func (t *sharedTexts) read(s *scanner) error {
	var joined []byte
	for s.next() {
		if s.opened != "si" {
			continue
		}
		joined = s.appendRichText(joined)
		t.ends = append(t.ends, uint32(len(joined))) //nolint:gosec // MaxUnpackedBytes bounds it.
	}
	t.joined = string(joined)
	return nil
}

func (t *sharedTexts) at(number string) (string, error) {
	i, err := strconv.Atoi(number)
	switch {
	case err != nil, i < 0, i >= len(t.ends):
		return "", errDamaged
	case i == 0:
		return t.joined[:t.ends[0]], nil
	default:
		return t.joined[t.ends[i-1]:t.ends[i]], nil
	}
}

var (
	// escaped is how a workbook writes a character that XML cannot hold.
	escaped     = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)
	lineEndings = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

func unescape(text string) string {
	if strings.Contains(text, "_x") {
		text = escaped.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16) // The pattern has checked it.
			return string(rune(code))
		})
	}
	if strings.Contains(text, "\r") {
		return lineEndings.Replace(text)
	}
	return text
}
