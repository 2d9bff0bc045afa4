package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// ErrUnclearCodePage means that the file's encoding must be named.
var ErrUnclearCodePage = errors.New("its code page is unclear")

func fromCodePage(raw []byte, name string) ([]byte, error) {
	named, err := htmlindex.Get(name)
	if err != nil {
		if named, err = ianaindex.IANA.Encoding(name); err != nil || named == nil {
			return nil, fmt.Errorf("%q is not an encoding; give one such as windows-1252 or shift_jis", name)
		}
	}
	text, err := named.NewDecoder().Bytes(raw)
	if err != nil || bytes.ContainsRune(text, utf8.RuneError) {
		return nil, fmt.Errorf("it is not in the encoding %s; name the right one, or save it as UTF-8", name)
	}
	return text, nil
}

const (
	// sharedLetters have the same bytes in the Western and Central European code pages.
	sharedLetters = "áâäçéëíîóôöúüß"
	consonant     = "[b-df-hj-np-tv-xz]"
)

var (
	// surelyWestern also takes letters whose Central European readings (ń, ă, ř,
	// č and so on) are not written in these places.
	surelyWestern = regexp.MustCompile(`(?i)[` + sharedLetters + `]|ñ[aeiouáéíóú]|ão` +
		`|(?:^|` + consonant + `)[øåæèà](?:$|` + consonant + `)` +
		`|(?-i:’[A-Z])|^[–—\x{a0}]$|\x{a0}`)
	// unlikeWestern is what other scripts and code pages look like when misread.
	unlikeWestern = regexp.MustCompile(`\p{Ll}[À-Þ]|[^\x00-\x7f]{3}|^[À-ÿ]{2}$`)
	// curlyQuoted is a pair of quotes, which have the same bytes in all the code pages of Windows.
	curlyQuoted = regexp.MustCompile(`(^|\PL)(?:“([^“”]*)”|‘([^‘’]*)’)`)
)

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}

func endsWord(r rune) bool { return r < utf8.RuneSelf && !unicode.IsLetter(r) }

// fromWestern reads Windows-1252, which is how Excel saves plain CSV in much of
// the world, unless a word could well be in another code page.
func fromWestern(raw []byte) (text []byte, note string, err error) {
	if text, err = charmap.Windows1252.NewDecoder().Bytes(raw); err != nil {
		return nil, "", err
	}
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
	number := 0
	for line := range strings.Lines(lines) {
		number++
		if isASCII(line) {
			continue
		}
		for word := range strings.FieldsFuncSeq(curlyQuoted.ReplaceAllString(line, `$1"$2$3"`), endsWord) {
			if isASCII(word) {
				continue
			}
			if !isASCII(surelyWestern.ReplaceAllString(word, "")) || unlikeWestern.MatchString(word) {
				return nil, "", errUnclear(number, word)
			}
		}
		if note == "" {
			note = fmt.Sprintf("The file is not UTF-8, and was read as windows-1252: row %d has %.40q.",
				number, firstForeignWord(line))
		}
	}
	return text, note, nil
}

func firstForeignWord(line string) string {
	for word := range strings.FieldsFuncSeq(line, endsWord) {
		if !isASCII(word) {
			return word
		}
	}
	return ""
}

func errUnclear(row int, word string) error {
	aside := ""
	if isASCII(strings.Trim(word, "“”‘’")) {
		aside = ", with a curly quote"
	}
	return fmt.Errorf("row %d is not UTF-8, and %w: in windows-1252 it has %.40q%s; "+
		"name the encoding, or save the file as UTF-8", row, ErrUnclearCodePage, word, aside)
}
