package local

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"

	zxcvbn "github.com/ccojocar/zxcvbn-go/data"
)

// MaxLength is the longest password, in characters.
const MaxLength = 1024

// CheckNew checks a user's new password against the rules. None is about what
// kinds of character it holds.
func CheckNew(ctx context.Context, db *store.DB, user, password string) error {
	preferences, err := store.Result(ctx, db.Read, site.InstancePreferences)
	if err != nil {
		return err
	}
	refuse := func(format string, args ...any) error {
		return fault.Invalid("password", fmt.Sprintf(format, args...))
	}
	length := utf8.RuneCountInString(password)
	least := preferences.Count(site.PasswordLength)
	switch {
	case !utf8.ValidString(password):
		return refuse("The password is not UTF-8 text. Give it in that encoding.")
	case length < least:
		return refuse("The password needs at least %d characters. A few unrelated words work well.", least)
	case length > MaxLength:
		return refuse("The password is longer than %d characters. Shorten it.", MaxLength)
	case isCommon(password, user):
		return refuse("That password is too common, or too easy to guess. A few unrelated words work well.")
	}
	return nil
}

// commonWords is zxcvbn's lists of passwords and English words. Its matcher is
// not used, as it builds its tables at every start of the program.
var commonWords = sync.OnceValue(func() map[string]bool {
	words := map[string]bool{"labgate": true}
	for _, name := range []string{"data/Passwords.json", "data/English.json"} {
		var file struct{ List []string }
		if err := json.Unmarshal(zxcvbn.MustAsset(name), &file); err != nil {
			panic(err)
		}
		for _, word := range file.List {
			words[word] = true
		}
	}
	return words
})

var (
	// runs holds what fingers and counting give.
	runs = strings.Join([]string{
		strings.Repeat("0123456789", 4), "abcdefghijklmnopqrstuvwxyz",
		"1234567890qwertyuiopasdfghjklzxcvbnm", "qwertyuiop[]asdfghjkl;'zxcvbnm,./",
		"qwertzuiopasdfghjklyxcvbnm", "azertyuiopqsdfghjklmwxcvbn",
		"1q2w3e4r5t6y7u8i9o0p", "q1w2e3r4t5y6u7i8o9p0", "1qaz2wsx3edc4rfv5tgb6yhn", "qazwsxedcrfvtgbyhnujmikolp",
	}, "\n")
	shortNumber = regexp.MustCompile(`^\d{1,4}$`)
	lookAlikes  = strings.NewReplacer("@", "a", "4", "a", "3", "e", "1", "i", "0", "o", "$", "s", "5", "s")
)

// isCommon reports whether a password is one or two things that a guesser would
// try first, or repeats such a thing, with only punctuation after it.
func isCommon(password, user string) bool {
	const longestCommon, shortUnit = 64, 4
	whole := strings.ToLower(password)
	for _, text := range []string{whole, strings.TrimRight(whole, "!?.*#$@ ")} {
		unit := unitOf(text)
		if unit != text && utf8.RuneCountInString(unit) <= shortUnit {
			return true
		}
		if len(unit) > longestCommon {
			continue
		}
		for i := range unit {
			first, second := unit[:i], unit[i:]
			// A separator adds little beside a number, or between a word and itself.
			rest := strings.TrimLeft(second, "@_-. #!")
			if rest != "" && (rest == first || isNumber(rest) || isNumber(first)) {
				second = rest
			}
			easyStart := i == 0 || isEasy(unitOf(first), user)
			if easyStart && isEasy(unitOf(second), user) {
				return true
			}
		}
	}
	return false
}

// isEasy reports whether a piece of a password is something that a guesser would try first.
func isEasy(piece, user string) bool {
	reversed := []rune(piece)
	slices.Reverse(reversed)
	isWord := commonWords()[piece] || commonWords()[lookAlikes.Replace(piece)]
	isRun := strings.Contains(runs, piece) || strings.Contains(runs, string(reversed))
	isOneCharacter := utf8.RuneCountInString(unitOf(piece)) == 1
	return isWord || isRun || isOneCharacter || strings.EqualFold(piece, user) || shortNumber.MatchString(piece)
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// unitOf gives the shortest text that, repeated, makes text. The last repeat may
// be cut short.
func unitOf(text string) string {
	for period := range text {
		if period > 0 && 2*period <= len(text) && strings.HasPrefix(text, text[period:]) {
			return text[:period]
		}
	}
	return text
}
