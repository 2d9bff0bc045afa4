package keyboard

import (
	"slices"
	"unicode"

	tea "charm.land/bubbletea/v2"
)

// usKeys is the three rows of letters on a US keyboard.
const usKeys = "qwertyuiop[]" + "asdfghjkl;'" + "zxcvbnm,."

// layouts gives what the same keys type in other scripts. A space stands for a key
// that types no single letter of its own.
var layouts = [][]rune{
	[]rune("йцукенгшщзхъ" + "фывапролджэ" + "ячсмитьбю"), // Russian
	[]rune("           ї" + " і        є"),               // Ukrainian, where it differs
	[]rune(" ςερτυθιοπ  " + "ασδφγηξκλ  " + "ζχψωβνμ"),   // Greek
	[]rune("  קראטוןםפ  " + "שדגכעיחלךף " + "זסבהנמצתץ"), // Hebrew
	[]rune("ضصثقفغعهخحجد" + "شسيبلاتنمكط" + "ئءؤر ىةوز"), // Arabic
	[]rune("ๆไำพะัีรนยบล" + "ฟหกดเ้่าสวง" + "ผปแอิืทมใ"), // Thai
}

// latin gives the character that names a key in a shortcut: its own in lower case, or
// in a layout without Latin letters, that of the US key in the same place.
func latin(press tea.KeyPressMsg) rune {
	code := unicode.ToLower(press.Code)
	switch {
	case code == 'ı':
		return 'i'
	case code > unicode.MaxASCII && press.BaseCode != 0:
		return unicode.ToLower(press.BaseCode)
	case !unicode.IsLetter(code) && press.ShiftedCode != 0 && press.BaseCode == 0:
		return press.ShiftedCode
	case code <= unicode.MaxASCII:
		return code
	}
	for _, layout := range layouts {
		if place := slices.Index(layout, code); place >= 0 {
			return rune(usKeys[place])
		}
	}
	return code
}
