// Package standin is a loopback server that speaks enough of Entra ID's
// protocol, over TLS, for MSAL to sign in. It serves the tests and the demo.
package standin

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/network"
	"github.com/labgate/labgate/internal/network/selfsigned"
)

// The stand-in's one tenant, and the one application registered in it.
const (
	TenantID = "00000000-0000-4000-8000-00000000000a"
	ClientID = "00000000-0000-4000-8000-00000000000b"
)

// Account is a user of the tenant.
type Account struct {
	UPN      string
	Password string
	// Email is another name to sign in with. It is then the token's preferred_username.
	Email string
	// Guest signs in only by Email, and only in a browser. Its UPN has the #EXT# form.
	Guest bool
	// Refusal, if set, is the AADSTS code that the right password gets.
	Refusal int
	// RefusalName is the OAuth error that goes with it, in place of invalid_grant or access_denied.
	RefusalName string
	// SecondFactor refuses a password alone, and lets a browser through.
	SecondFactor bool
	// Object is the object ID; by default, one that goes with the UPN.
	Object string
	// Forge, if set, alters the ID token before it is sent.
	Forge func(*Token)
}

// Registration is how the application is registered. The zero value is a public
// client that asks for no optional claim.
type Registration struct {
	// UPNClaim and AuthTimeClaim ask for those optional claims.
	UPNClaim, AuthTimeClaim bool
	// GuestUPNClaim is include_externally_authenticated_upn, without which a guest has no upn.
	GuestUPNClaim bool
	// Secret or Certificate must then come with a password or an authorisation code.
	Secret      string
	Certificate *x509.Certificate
	// DeviceRefusal, if set, is the AADSTS code that a request for a device code gets.
	DeviceRefusal int
	// ApproveAfter, if set, plays the phone of whoever was last asked for a second factor.
	ApproveAfter time.Duration
}

// Server is a running stand-in.
type Server struct {
	// URL is the authority host, such as https://127.0.0.1:4443.
	URL string
	// Certificate is the server's, as PEM.
	Certificate []byte

	http        *http.Server
	nextRefusal atomic.Int64
	blocked     atomic.Bool

	mu           sync.Mutex
	accounts     map[string]Account
	key          signingKey
	intercept    Interceptor
	registration Registration
	// devices is by user code, and codes by authorisation code.
	devices map[string]*device
	codes   map[string]authorisation
	// browsers is who is signed in, by cookie.
	browsers map[string]authentication
	// federated is the metadata URL of each federated domain, which may be empty.
	federated map[string]string
	// lastAsked is the account that was last asked for a second factor.
	lastAsked string
}

// Interceptor sees each request first, and reports whether it answered it.
type Interceptor func(http.ResponseWriter, *http.Request) bool

// Start serves the accounts on a free loopback port.
func Start(ctx context.Context, accounts ...Account) (*Server, error) {
	certificate, key, err := selfsigned.New()
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(certificate, key)
	if err != nil {
		return nil, err
	}
	s := &Server{
		Certificate: certificate,
		accounts:    map[string]Account{},
		devices:     map[string]*device{},
		codes:       map[string]authorisation{},
		browsers:    map[string]authentication{},
		federated:   map[string]string{},
	}
	if s.key, err = firstKey(); err != nil {
		return nil, err
	}
	for _, account := range accounts {
		s.SetAccount(account)
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s.URL = "https://" + listener.Addr().String()
	s.http = &http.Server{
		Handler:           s.routes(),
		TLSConfig:         &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12},
		ReadHeaderTimeout: 10 * time.Second,
		ErrorLog:          slog.NewLogLogger(slog.DiscardHandler, slog.LevelError),
	}
	go s.http.ServeTLS(listener, "", "") //nolint:errcheck // It ends with Close.
	return s, nil
}

// Close stops the server.
func (s *Server) Close() error { return s.http.Close() }

// SetAccount adds or replaces an account.
func (s *Server) SetAccount(account Account) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.accounts[strings.ToLower(account.UPN)] = account
}

// AddAccount is SetAccount, but leaves one that exists.
func (s *Server) AddAccount(account Account) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, exists := s.accounts[strings.ToLower(account.UPN)]; !exists {
		s.accounts[strings.ToLower(account.UPN)] = account
	}
}

// RefuseNext answers the next password with an AADSTS code, whoever sends it.
func (s *Server) RefuseNext(code int) { s.nextRefusal.Store(int64(code)) }

// BlockPasswords answers every password as Entra does from an address that it has
// blocked: with the code of a locked account, whatever the name and password.
func (s *Server) BlockPasswords(blocked bool) { s.blocked.Store(blocked) }

// Federate hands a domain's passwords to another service. The URL may be empty.
func (s *Server) Federate(domain, metadataURL string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.federated[domain] = metadataURL
}

// Register replaces the application's registration.
func (s *Server) Register(registration Registration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.registration = registration
}

func (s *Server) registered() Registration {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.registration
}

// Intercept puts a handler in front of the server; nil removes it.
func (s *Server) Intercept(intercept Interceptor) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.intercept = intercept
}

// Settings points an entra.Provider at the stand-in, through a transport that
// can dial nothing but loopback. Its intervals are short.
func (s *Server) Settings() entra.Settings {
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(s.Certificate)
	transport := network.Transport(roots)
	transport.Proxy = nil
	transport.DialContext = func(ctx context.Context, protocol, address string) (net.Conn, error) {
		if host, _, err := net.SplitHostPort(address); err != nil || !network.IsLoopback(host) {
			return nil, errors.New("the stand-in's transport dials loopback only")
		}
		return new(net.Dialer).DialContext(ctx, protocol, address)
	}
	return entra.Settings{
		AuthorityHost: s.URL,
		TenantID:      TenantID,
		ClientID:      ClientID,
		Transport:     transport,
		Second:        5 * time.Millisecond,
	}
}
