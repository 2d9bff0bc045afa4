package server

import (
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// origin says where a request is from. X-Forwarded-For is read from its end, and
// only as far as trusted proxies wrote it: the rest is the caller's own claim.
func (s *Server) origin(r *http.Request) string {
	peer, _, err := net.SplitHostPort(r.RemoteAddr)
	if err != nil {
		return r.RemoteAddr
	}
	origin := peer
	hop := addressIn(peer)
	forwarded := strings.Join(r.Header.Values("X-Forwarded-For"), ",")
	for _, entry := range slices.Backward(strings.Split(forwarded, ",")) {
		if !s.isTrustedProxy(hop) {
			break
		}
		hop = addressIn(strings.TrimSpace(entry))
		if hop.IsValid() {
			origin = hop.String() + " via " + peer
		}
	}
	return origin
}

// addressIn allows a port, which some proxies add.
func addressIn(text string) netip.Addr {
	address, err := netip.ParseAddr(text)
	if err != nil {
		withPort, _ := netip.ParseAddrPort(text) // What is neither is no valid address.
		address = withPort.Addr()
	}
	return address.WithZone("").Unmap()
}

func (s *Server) isTrustedProxy(address netip.Addr) bool {
	return slices.ContainsFunc(s.options.TrustedProxies, func(proxies netip.Prefix) bool {
		return proxies.Contains(address)
	})
}
