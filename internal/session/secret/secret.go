// Package secret makes tickets and tokens, and the digests by which they are stored.
package secret

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

// Kind is the prefix that tells secrets apart, also for a scanner that looks for leaks.
type Kind string

// The kinds.
const (
	Ticket       Kind = "lgt_"
	SessionToken Kind = "lgs_"
	ProgramToken Kind = "lgp_"
	SignInHandle Kind = "lgi_"
)

// New makes a secret of 130 random bits.
func (k Kind) New() string { return string(k) + rand.Text() }

// Matches reports whether a secret has the kind's prefix. That does not make it valid.
func (k Kind) Matches(secret string) bool { return strings.HasPrefix(secret, string(k)) }

// Digest is how secrets are stored. They are random, so a plain hash will do.
func Digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
