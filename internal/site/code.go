package site

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/labgate/labgate/internal/text/plaintext"
)

// Limits on what a site holds, in characters.
const (
	MaxCode = 64
	MaxName = 200
	MaxText = 2000
)

// Code gives a code as it is stored: trimmed and in upper case, with accents
// in one form however they were typed.
func Code(typed string) string {
	return norm.NFC.String(strings.ToUpper(strings.TrimSpace(typed)))
}

var (
	codeShape       = regexp.MustCompile(`^[\pL\pN_][\pL\pM\pN_.@+%-]*$`)
	identifierShape = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,63}$`)
	upnShape        = regexp.MustCompile(`^[^@\s]+@[^@\s]+$`)
)

// CheckCode checks a code that Code has put in its stored form.
func CheckCode(code string) error {
	switch {
	case code == "":
		return errors.New("the code is missing; give one, such as ABC")
	case utf8.RuneCountInString(code) > MaxCode:
		return fmt.Errorf("the code is longer than %d characters; shorten it", MaxCode)
	case !codeShape.MatchString(code):
		return fmt.Errorf("%q cannot be a code; "+
			"begin with a letter or digit, and go on with letters, digits and _ . - @ + %%", code)
	}
	return nil
}

// checkIdentifier checks the name of a class, method or attribute.
func checkIdentifier(name string) error {
	if !identifierShape.MatchString(name) {
		return fmt.Errorf("%.70q cannot be used here; "+
			"begin with a letter, and go on with up to 63 of A-Z, 0-9 and _", name)
	}
	return nil
}

// CheckText checks one line of text for people to read.
func CheckText(text string, limit int) error {
	switch {
	case utf8.RuneCountInString(text) > limit:
		return fmt.Errorf("it is longer than %d characters; shorten it", limit)
	case !utf8.ValidString(text), strings.ContainsFunc(text, plaintext.IsUnsafe):
		return errors.New("it holds a line break or control character; remove that")
	}
	return nil
}

// CheckUPN checks the shape of a User Principal Name, if there is one.
func CheckUPN(upn string) error {
	if upn != "" && !upnShape.MatchString(upn) {
		return fmt.Errorf("%.200q is not a User Principal Name; write it as name@domain", upn)
	}
	return nil
}
