package standin

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
)

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{tenant}/v2.0/.well-known/openid-configuration", s.discovery)
	mux.HandleFunc("GET /common/UserRealm/{upn}", s.realm)
	mux.HandleFunc("GET /"+TenantID+"/discovery/v2.0/keys", s.keys)
	mux.HandleFunc("POST /"+TenantID+"/oauth2/v2.0/token", s.token)
	mux.HandleFunc("POST /"+TenantID+"/oauth2/v2.0/devicecode", s.deviceCode)
	mux.HandleFunc("/"+TenantID+"/oauth2/v2.0/authorize", s.authorize)
	mux.HandleFunc("/device", s.devicePage)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		intercept := s.intercept
		s.mu.Unlock()
		if intercept == nil || !intercept(w, r) {
			mux.ServeHTTP(w, r)
		}
	})
}

func (s *Server) issuer() string { return s.URL + "/" + TenantID + "/v2.0" }

func (s *Server) discovery(w http.ResponseWriter, r *http.Request) {
	if r.PathValue("tenant") != TenantID {
		Refuse(w, unknownTenant)
		return
	}
	base := s.URL + "/" + TenantID
	reply(w, http.StatusOK, map[string]string{
		"issuer":                 s.issuer(),
		"authorization_endpoint": base + "/oauth2/v2.0/authorize",
		"token_endpoint":         base + "/oauth2/v2.0/token",
		"jwks_uri":               base + "/discovery/v2.0/keys",
	})
}

func (s *Server) realm(w http.ResponseWriter, r *http.Request) {
	_, domain, _ := strings.Cut(strings.ToLower(r.PathValue("upn")), "@")
	realm := map[string]string{"ver": "1.0", "account_type": "Unknown"}
	s.mu.Lock()
	defer s.mu.Unlock()
	for upn := range s.accounts {
		if strings.HasSuffix(upn, "@"+domain) {
			realm["account_type"], realm["domain_name"] = "Managed", domain
			realm["cloud_instance_name"], realm["cloud_audience_urn"] = "standin.invalid", "urn:federation:standin"
		}
	}
	if metadataURL, federated := s.federated[domain]; federated {
		realm["account_type"], realm["federation_protocol"] = "Federated", "SAML20"
		if metadataURL != "" {
			realm["federation_protocol"], realm["federation_metadata_url"] = "WSTrust", metadataURL
		}
	}
	reply(w, http.StatusOK, realm)
}

func (s *Server) keys(w http.ResponseWriter, _ *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	reply(w, http.StatusOK, jose.JSONWebKeySet{Keys: []jose.JSONWebKey{s.key.Public()}})
}

func (s *Server) token(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
	grant := r.PostFormValue("grant_type")
	switch {
	case r.PostFormValue("client_id") != ClientID:
		Refuse(w, unknownApplication)
	case grant == "device_code":
		s.pollDevice(w, r)
	case s.clientRefusal(r) != 0:
		Refuse(w, s.clientRefusal(r))
	case grant == "password":
		s.passwordGrant(w, r)
	case grant == "authorization_code":
		s.redeem(w, r)
	default:
		Refuse(w, unsupportedGrant)
	}
}

// clientRefusal checks a confidential registration's credential.
func (s *Server) clientRefusal(r *http.Request) int {
	registration := s.registered()
	secret := r.PostFormValue("client_secret")
	assertion := r.PostFormValue("client_assertion")
	switch {
	case registration.Secret == "" && registration.Certificate == nil:
		return 0
	case secret+assertion == "":
		return noCredential
	case registration.Certificate == nil && secret == registration.Secret:
		return 0
	case registration.Certificate == nil:
		return wrongCredential
	}
	if !isAssertionOf(registration.Certificate, assertion, s.URL+r.URL.Path) {
		return wrongAssertion
	}
	return 0
}

// isAssertionOf checks a client assertion. Entra finds the certificate by the thumbprint in its header.
func isAssertionOf(certificate *x509.Certificate, assertion, audience string) bool {
	token, err := jwt.ParseSigned(assertion, []jose.SignatureAlgorithm{jose.PS256})
	if err != nil {
		return false
	}
	named, _ := token.Headers[0].ExtraHeaders["x5t#S256"].(string)
	thumbprint := sha256.Sum256(certificate.Raw)
	// MSAL writes it in standard base64, with padding.
	if named != base64.RawURLEncoding.EncodeToString(thumbprint[:]) &&
		named != base64.StdEncoding.EncodeToString(thumbprint[:]) {
		return false
	}
	var claims jwt.Claims
	if token.Claims(certificate.PublicKey, &claims) != nil {
		return false
	}
	expected := jwt.Expected{Issuer: ClientID, Subject: ClientID, AnyAudience: jwt.Audience{audience}}
	return claims.Validate(expected) == nil
}

func (s *Server) passwordGrant(w http.ResponseWriter, r *http.Request) {
	who, wrong := s.authenticate(r)
	planned := int(s.nextRefusal.Swap(0))
	switch {
	case planned != 0:
		Refuse(w, planned)
	case s.blocked.Load():
		Refuse(w, lockedOrBlocked)
	case wrong != 0:
		Refuse(w, wrong)
	case who.account.Guest:
		Refuse(w, unknownUser)
	case who.account.Refusal != 0:
		refuseAs(w, who.account.RefusalName, who.account.Refusal)
	case who.account.SecondFactor:
		s.mu.Lock()
		s.lastAsked = who.name
		s.mu.Unlock()
		refuseAs(w, "interaction_required", secondFactor)
	default:
		s.grant(w, who, r.PostFormValue("scope"), "")
	}
}

func reply[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	json.NewEncoder(w).Encode(body) //nolint:errcheck,gosec // The caller has gone.
}
