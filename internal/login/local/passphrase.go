package local

import (
	"crypto/rand"
	_ "embed"
	"encoding/binary"
	"strings"
	"sync"
)

// wordList holds 512 everyday words, so that each one drawn adds 9 bits.
//
//go:embed words.txt
var wordList string

var words = sync.OnceValue(func() []string { return strings.Fields(wordList) })

// passphraseWords makes 45 bits.
const passphraseWords = 5

// Passphrase draws five words at random, joined by hyphens. It draws more if that is what
// it takes to have leastLength characters.
func Passphrase(leastLength int) string {
	phrase := randomWord()
	for drawn := 1; drawn < passphraseWords || len(phrase) < leastLength; drawn++ {
		phrase += "-" + randomWord()
	}
	return phrase
}

// randomWord favours no word, as their number is a power of two.
func randomWord() string {
	var random [2]byte
	_, _ = rand.Read(random[:]) // It never fails.
	return words()[int(binary.BigEndian.Uint16(random[:]))%len(words())]
}
