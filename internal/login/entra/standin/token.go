package standin

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/google/uuid"
)

// Token is an ID token before it is signed.
type Token struct {
	Issuer            string `json:"iss"`
	Audience          string `json:"aud"`
	Subject           string `json:"sub"`
	IssuedAt          int64  `json:"iat"`
	NotBefore         int64  `json:"nbf"`
	Expires           int64  `json:"exp"`
	TenantID          string `json:"tid,omitempty"`
	ObjectID          string `json:"oid,omitempty"`
	Nonce             string `json:"nonce,omitempty"`
	PreferredUsername string `json:"preferred_username,omitempty"`
	UPN               string `json:"upn,omitempty"`
	AuthTime          int64  `json:"auth_time,omitempty"`

	Signature Signature `json:"-"`
}

// Signature says how a Token is signed.
type Signature uint8

// The ways to sign a Token.
const (
	TenantKey Signature = iota
	StrangersKey
	Unsigned
)

type signingKey = jose.JSONWebKey

func newKey() (signingKey, error) {
	private, err := rsa.GenerateKey(rand.Reader, 2048)
	return signingKey{Key: private, KeyID: rand.Text(), Algorithm: string(jose.RS256), Use: "sig"}, err
}

// firstKey is shared by a process's stand-ins, as making one is slow.
var firstKey = sync.OnceValues(newKey)

// RollKey replaces the tenant's signing key.
func (s *Server) RollKey() error {
	key, err := newKey()
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.key = key
	return nil
}

func (s *Server) grant(w http.ResponseWriter, who authentication, scope, nonce string) {
	account := who.account
	registration := s.registered()
	object := cmp.Or(account.Object, uuid.NewSHA1(uuid.NameSpaceURL, []byte(strings.ToLower(account.UPN))).String())
	token := Token{
		Issuer: s.issuer(), Audience: ClientID, Subject: object,
		IssuedAt: time.Now().Unix(), NotBefore: time.Now().Unix(), Expires: time.Now().Add(time.Hour).Unix(),
		TenantID: TenantID, ObjectID: object, PreferredUsername: who.name, Nonce: nonce,
	}
	if registration.UPNClaim && (!account.Guest || registration.GuestUPNClaim) {
		token.UPN = account.UPN
	}
	if registration.AuthTimeClaim {
		token.AuthTime = who.at.Unix()
	}
	if account.Forge != nil {
		account.Forge(&token)
	}
	signed, err := s.sign(token)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	clientInfo := fmt.Appendf(nil, `{"uid":%q,"utid":%q}`, object, TenantID)
	reply(w, http.StatusOK, map[string]string{
		"token_type":    "Bearer",
		"scope":         scope,
		"expires_in":    "3600",
		"access_token":  "standin-access-" + rand.Text(),
		"refresh_token": "standin-refresh-" + rand.Text(),
		"id_token":      signed,
		"client_info":   base64.RawURLEncoding.EncodeToString(clientInfo),
	})
}

func (s *Server) sign(token Token) (string, error) {
	payload, err := json.Marshal(token)
	if err != nil {
		return "", err
	}
	s.mu.Lock()
	key := s.key
	s.mu.Unlock()
	switch token.Signature {
	case Unsigned:
		encode := base64.RawURLEncoding.EncodeToString
		return encode([]byte(`{"alg":"none"}`)) + "." + encode(payload) + ".", nil
	case StrangersKey:
		stranger, err := newKey()
		if err != nil {
			return "", err
		}
		key.Key = stranger.Key
	case TenantKey:
	}
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.RS256, Key: key}, nil)
	if err != nil {
		return "", err
	}
	signature, err := signer.Sign(payload)
	if err != nil {
		return "", err
	}
	return signature.CompactSerialize()
}
