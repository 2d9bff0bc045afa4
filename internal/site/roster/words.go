package roster

import (
	"strings"
	"unicode"

	"github.com/labgate/labgate/internal/text/sheet"
)

// maxRemark is how many bytes of a remark are searched.
const maxRemark = 1000

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// answers holds the ways to write yes and no, with those of a spreadsheet in some other languages.
var answers = map[string]bool{
	"yes": true, "y": true, "true": true, "t": true, "1": true, "✓": true, "✔": true,
	"ja": true, "wahr": true, "oui": true, "vrai": true, "si": true, "verdadero": true,
	"no": false, "n": false, "false": false, "f": false, "0": false,
	"nein": false, "falsch": false, "non": false, "faux": false, "falso": false,
}

var (
	noneWords = setOf("never none na - -- – —")
	// noEndWords say that there is none only under a heading that asks for a day.
	noEndWords   = setOf("no n false 0 ongoing permanent indefinite")
	currentWords = setOf("active enabled current employed live working inpost permanent fulltime parttime contractor")
	// leftWords say that someone has left when they stand alone, or as in "left on 3 May" and "has left".
	leftWords = setOf("left leaver leavers disabled inactive suspended blocked deactivated terminated resigned " +
		"retired departed dismissed deceased offboarded former gone exemployee exstaff formeremployee formerstaff " +
		"notactive notemployed quit fired redundant")
	// closedWords say so only under a heading that asks.
	closedWords = setOf("deleted archived expired closed locked ended removed revoked separated withdrawn")
	// tellingWords say so wherever they stand.
	tellingWords = setOf("leaver leavers terminated resigned deceased offboarded")
	wordsBefore  = setOf("has have account ou user is was now")
	wordsAfter   = setOf("on in at as the since by us company employment employee staff user users account " +
		"accounts last jan january feb february mar march apr april may jun june jul july aug august " +
		"sep sept september oct october nov november dec december")
)

// wordKey is sheet.Key, but keeps a cell that is all marks.
func wordKey(text string) string {
	if key := sheet.Key(text); key != "" {
		return key
	}
	return text
}

// saysNothingApplies reports whether a cell denies a suspension or a last day. Under a heading such as
// "Status" the same words may mean that someone has left.
func saysNothingApplies(sign column, text string) bool {
	return sign == lastDay && saysNone(text) || sign == suspended && noneWords[wordKey(text)]
}

// saysNone reports whether a cell that is for a day says that there is none.
func saysNone(text string) bool { return noneWords[wordKey(text)] || noEndWords[wordKey(text)] }

// standingInWords reads a cell under a heading that asks whether someone has left.
func standingInWords(text string) Standing {
	key := wordKey(text)
	words := wordsOf(text)
	switch {
	case currentWords[key]:
		return Current
	case leftWords[key], closedWords[key], key == "hasleft":
		return Left
	case len(words) > 0 && leftWords[words[0]]:
		return Left
	default:
		return Unsaid
	}
}

func wordsOf(text string) []string {
	start := strings.ToLower(text[:min(len(text), maxRemark)])
	return strings.FieldsFunc(start, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// mentionsLeaving reports whether a remark may say that someone has left. "Left-handed" does not.
func mentionsLeaving(text string) bool {
	words := wordsOf(text)
	if len(words) == 2 && leftWords[words[0]+words[1]] {
		return true
	}
	for i, word := range words {
		before := wordAt(words, i-1)
		after := wordAt(words, i+1)
		switch {
		case tellingWords[word], word == "no" && after == "longer":
			return true
		case !leftWords[word]:
		case len(words) == 1, wordsBefore[before], wordsAfter[after], after != "" && unicode.IsDigit(rune(after[0])):
			return true
		}
	}
	return false
}

func wordAt(words []string, i int) string {
	if i < 0 || i >= len(words) {
		return ""
	}
	return words[i]
}
