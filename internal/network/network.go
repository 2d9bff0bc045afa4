// Package network holds the rules on where secrets may travel, shared by the
// client, the server, the database and the Entra sign-in.
package network

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strings"
)

// IsLoopback reports whether host, without a port, can only be this machine.
func IsLoopback(host string) bool {
	if strings.EqualFold(host, "localhost") {
		return true
	}
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback()
}

// isWebAddress reports whether u is http or https, with a host.
func isWebAddress(u *url.URL) bool {
	return u.Hostname() != "" && (u.Scheme == "https" || u.Scheme == "http")
}

// ServerURL checks the address of a Labgate server, and gives its canonical
// form. It refuses credentials, a query, and plain HTTP beyond loopback. Errors
// do not repeat the address, which could hold a password.
func ServerURL(raw string) (string, error) {
	u, err := url.Parse(strings.TrimSpace(raw))
	switch {
	case err != nil, !isWebAddress(u):
		return "", errors.New("the server's address must be a URL such as https://labgate.example:8443")
	case u.User != nil, u.RawQuery != "", u.Fragment != "":
		return "", errors.New("the server's address must not hold a user, a password, ? or #; remove that part")
	case u.Scheme == "http" && !IsLoopback(u.Hostname()):
		return "", errors.New("plain http:// would send passwords unencrypted, " +
			"so it is only for a server on this machine; use https://")
	}
	return u.Scheme + "://" + strings.ToLower(u.Host) + strings.TrimRight(u.EscapedPath(), "/"), nil
}

// ServerURLs is ServerURL for a list that is set apart by commas.
func ServerURLs(list string) ([]string, error) {
	servers := strings.Split(list, ",")
	for i, raw := range servers {
		var err error
		if servers[i], err = ServerURL(raw); err != nil {
			return nil, err
		}
	}
	return servers, nil
}

// Prefixes reads addresses and networks, such as 192.0.2.7 and 10.0.0.0/8.
func Prefixes(texts []string) ([]netip.Prefix, error) {
	prefixes := make([]netip.Prefix, len(texts))
	for i, text := range texts {
		prefix, err := parsePrefix(strings.TrimSpace(text))
		if err != nil {
			return nil, fmt.Errorf("%q is no address or network; write one such as 192.0.2.7 or 10.0.0.0/8", text)
		}
		prefixes[i] = prefix
	}
	return prefixes, nil
}

// parsePrefix takes a single address for a network of one.
func parsePrefix(text string) (netip.Prefix, error) {
	address, err := netip.ParseAddr(text)
	if err != nil {
		return netip.ParsePrefix(text)
	}
	address = address.Unmap()
	return netip.PrefixFrom(address, address.BitLen()), nil
}

// NoRedirects is an http.Client.CheckRedirect that follows none.
func NoRedirects(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

// Transport is the standard transport, trusting roots; nil means the system's.
func Transport(roots *x509.CertPool) *http.Transport {
	transport := &http.Transport{}
	if standard, ok := http.DefaultTransport.(*http.Transport); ok {
		transport = standard.Clone()
	}
	transport.TLSClientConfig = &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}
	return transport
}

// Roots gives the system's authorities plus those in a PEM file. With no path
// it gives nil, which stands for the system's alone.
func Roots(path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil //nolint:nilnil // As crypto/tls reads it.
	}
	certificates, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read ca_file: %w; give a PEM file that this account can read", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM(certificates) {
		return nil, fmt.Errorf("ca_file %s holds no certificate; "+
			"give a PEM file, which begins -----BEGIN CERTIFICATE-----", path)
	}
	return roots, nil
}

// CheckLink accepts only a web address, so that a link can start nothing else.
func CheckLink(address string) error {
	u, err := url.Parse(address)
	if err != nil || !isWebAddress(u) {
		return errors.New(`a link needs a web address, such as "https://docs.example/sop"`)
	}
	if u.User != nil {
		return errors.New("a link must not hold a user or password; remove the part before @")
	}
	return nil
}
