package entra

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/AzureAD/microsoft-authentication-library-for-go/apps/confidential"
	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
)

// credential is a confidential registration's secret or certificate.
type credential struct {
	forMSAL          confidential.Credential
	clientID, secret string
	certificate      *x509.Certificate
	signer           jose.Signer
}

func newCredential(settings Settings) (c *credential, err error) {
	c = &credential{clientID: settings.ClientID, secret: settings.Secret}
	switch {
	case settings.Secret != "":
		c.forMSAL, err = confidential.NewCredFromSecret(settings.Secret)
		return c, err
	case settings.Certificate == nil:
		return nil, nil //nolint:nilnil // A public client has none.
	}
	certificates, key, err := confidential.CertFromPEM(settings.Certificate, "")
	if err == nil {
		c.forMSAL, err = confidential.NewCredFromCert(certificates, key)
	}
	if err != nil {
		return nil, fmt.Errorf(
			"certificate_file must be PEM, with the certificate and its unencrypted RSA key: %w", err)
	}
	c.certificate = certificateOf(key, certificates)
	if c.certificate == nil {
		return nil, errors.New("certificate_file has no certificate for its key; export the two together")
	}
	thumbprint := sha256.Sum256(c.certificate.Raw)
	options := new(jose.SignerOptions).WithType("JWT")
	options = options.WithHeader("x5t#S256", base64.RawURLEncoding.EncodeToString(thumbprint[:]))
	c.signer, err = jose.NewSigner(jose.SigningKey{Algorithm: jose.PS256, Key: key}, options)
	return c, err
}

// certificateOf finds a key's own certificate in a chain, which may be in any order.
// Of several it takes the last, as MSAL does for the browser flow.
func certificateOf(key crypto.PrivateKey, chain []*x509.Certificate) *x509.Certificate {
	private, isRSA := key.(*rsa.PrivateKey)
	for _, certificate := range slices.Backward(chain) {
		if isRSA && private.PublicKey.Equal(certificate.PublicKey) {
			return certificate
		}
	}
	return nil
}

// addTo sends the credential with a password, which MSAL's confidential client
// leaves out.
func (c *credential) addTo(send sender) sender {
	return func(request *http.Request) (*http.Response, error) {
		form := formOf(request)
		switch {
		case c == nil, form.Get("grant_type") != "password":
			return send(request)
		case c.signer == nil:
			form.Set("client_secret", c.secret)
			return send(withForm(request, form))
		}
		now := time.Now()
		claims := jwt.Claims{
			Audience:  jwt.Audience{request.URL.String()},
			Issuer:    c.clientID,
			Subject:   c.clientID,
			ID:        rand.Text(),
			NotBefore: jwt.NewNumericDate(now),
			Expiry:    jwt.NewNumericDate(now.Add(5 * time.Minute)),
		}
		assertion, err := jwt.Signed(c.signer).Claims(claims).Serialize()
		if err != nil {
			return nil, err
		}
		form.Set("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
		form.Set("client_assertion", assertion)
		return send(withForm(request, form))
	}
}
