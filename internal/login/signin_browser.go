package login

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math/big"
	"net/url"
	"strings"

	"golang.org/x/oauth2"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/session/secret"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
)

const (
	// PagePath leads to the page of a sign-in, under the public URL. A secret follows.
	PagePath = "/s/"
	// maxCodeTries ends a sign-in whose code is being guessed.
	maxCodeTries = 3
)

// addPage gives a sign-in an address that is short enough to type, and a code
// that the address does not give away.
func (row *signIn) addPage(started *client.SignIn, publicURL, typed string) error {
	number, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return err
	}
	page := strings.ToLower(rand.Text()[:8])
	started.Address = publicURL + PagePath + page
	started.Code = fmt.Sprintf("%06d", number)
	row.Page = secret.Digest(page)
	row.Code = secret.Digest(page + started.Code)
	seal, err := labelSeal(page)
	if err != nil {
		return err
	}
	label := fmt.Appendf(nil, "%.64s", plaintext.Line(site.Code(typed)))
	sealed := seal.Seal(nil, nil, label, nil) //nolint:gosec // This cipher makes its own nonce.
	row.Label = hex.EncodeToString(sealed)
	return nil
}

// labelSeal keeps the typed code from the database. The page must name an unknown
// code as it does a known one, and an unknown one is often a password.
func labelSeal(page string) (cipher.AEAD, error) {
	key := sha256.Sum256([]byte("label " + page))
	block, err := aes.NewCipher(key[:])
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

// Page is what the page of a sign-in tells its visitor.
type Page struct {
	// Terminal is the name that the terminal gave itself, and Origin where it really is.
	User, Terminal, Origin string
}

func findPage(tx *store.Tx, page string) (signIn, error) {
	row, err := findSignIn(tx, "page", secret.Digest(page))
	if err == nil && row.Outcome != "" {
		return row, identity.ErrSignInExpired
	}
	return row, err
}

// SignInPage describes the sign-in that a page's secret stands for.
func (s *Service) SignInPage(ctx context.Context, page string) (Page, error) {
	row, err := store.Result(ctx, s.db.Read, func(tx *store.Tx) (signIn, error) { return findPage(tx, page) })
	if err != nil {
		return Page{}, err
	}
	seal, err := labelSeal(page)
	if err != nil {
		return Page{}, err
	}
	sealed, err := hex.DecodeString(row.Label)
	if err != nil {
		return Page{}, err
	}
	user, err := seal.Open(nil, nil, sealed, nil)
	return Page{User: string(user), Terminal: row.Terminal, Origin: row.Origin}, err
}

// ErrWrongCode lets the visitor try again.
var ErrWrongCode = fault.New(client.CodeInvalidRequest,
	"That is not the code on the terminal's screen. Check it, and try again.")

// ConfirmSignIn takes the code from the terminal's screen. It gives the address
// at which to sign in, and a secret that only this browser may hold: without it,
// that address could be passed on to a victim.
func (s *Service) ConfirmSignIn(ctx context.Context, page, code string) (address, browserKey string, err error) {
	provider, err := s.interactive(client.FlowBrowser)
	if err != nil {
		return "", "", err
	}
	browserKey = oauth2.GenerateVerifier()
	err = s.db.Write(ctx, func(tx *store.Tx) error { return s.checkPageCode(tx, page, code, browserKey) })
	if err != nil {
		return "", browserKey, err
	}
	address, err = provider.AuthorizeURL(ctx, browserKey)
	return address, browserKey, err
}

// checkPageCode ties a sign-in to the browser that typed its code, or counts a wrong code.
func (s *Service) checkPageCode(tx *store.Tx, page, code, browserKey string) error {
	row, err := findPage(tx, page)
	if err != nil {
		return err
	}
	digits := strings.Join(strings.Fields(code), "")
	if row.Code == secret.Digest(page+digits) {
		return tx.Exec(`UPDATE sign_ins SET browser = $1 WHERE handle = $2`, secret.Digest(browserKey), row.Handle)
	}
	if row.Tries+1 >= maxCodeTries {
		refusal := fault.New(client.CodeSignInFailed,
			"The wrong code was typed in the browser three times. Start again at the terminal.")
		return s.storeOutcomeIn(tx, row, identity.Proof{}, refusal)
	}
	if err := tx.Exec(`UPDATE sign_ins SET tries = tries + 1 WHERE handle = $1`, row.Handle); err != nil {
		return err
	}
	return store.CommitThen(ErrWrongCode)
}

var errOtherBrowser = fault.New(client.CodeSignInExpired,
	"This browser has no sign-in under way. If someone sent you here, do not go on. "+
		"Otherwise start again at the terminal, and allow cookies.")

// FinishSignIn takes a browser that has come back from the provider, and gives the proof
// that was accepted. It refuses a browser that did not type the code, a sign-in that is
// not fresh, and anyone but the user whose code was typed.
func (s *Service) FinishSignIn(ctx context.Context, browserKey string, reply url.Values) (identity.Proof, error) {
	provider, err := s.interactive(client.FlowBrowser)
	if err != nil {
		return identity.Proof{}, err
	}
	row, err := store.Result(ctx, s.db.Read, func(tx *store.Tx) (signIn, error) {
		return findSignIn(tx, "browser", secret.Digest(browserKey))
	})
	if errors.Is(err, identity.ErrSignInExpired) || row.Outcome != "" {
		return identity.Proof{}, errOtherBrowser
	}
	if err != nil {
		return identity.Proof{}, err
	}
	proof, refused := provider.Redeem(ctx, browserKey, reply)
	if err := s.storeOutcome(ctx, row.Handle, proof, refused); err != nil {
		return identity.Proof{}, err
	}
	return proof, nil
}
