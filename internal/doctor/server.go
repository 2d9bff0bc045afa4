package doctor

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/network"
)

// recordingTransport keeps what a reply says of its server.
type recordingTransport struct {
	next        http.RoundTripper
	time        time.Time
	certificate *x509.Certificate
}

func (w *recordingTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := w.next.RoundTrip(request)
	if err == nil {
		w.time, _ = http.ParseTime(response.Header.Get("Date")) // Zero says that it is not known.
		if response.TLS != nil {
			w.certificate = response.TLS.PeerCertificates[0]
		}
	}
	return response, err
}

func (c *checker) server(ctx context.Context) {
	if c.config.Server == "" {
		return
	}
	roots, err := network.Roots(c.config.CAFile)
	if err != nil {
		c.note("tls", Fault, err.Error(), "Point ca_file at your authority's certificate.")
		return
	}
	servers, err := network.ServerURLs(c.config.Server)
	if err != nil {
		c.note("server", Fault, err.Error(), "Correct the address.")
	}
	c.issuer = strings.Join(servers, ",")
	for _, server := range servers {
		c.oneServer(ctx, server, roots)
	}
}

func (c *checker) oneServer(ctx context.Context, server string, roots *x509.CertPool) {
	seen := &recordingTransport{next: network.Transport(roots)}
	api, err := client.New(server, client.WithTransport(seen))
	if err == nil {
		err = api.Health(ctx)
	}
	switch {
	case errors.As(err, new(*tls.CertificateVerificationError)):
		c.note("tls", Fault, err.Error(),
			"Set ca_file to the authority that signed it, use the host name that it is for, or renew it.")
	case client.CodeOf(err) != "":
		c.note("server", Fault, err.Error(), "Run `labgate doctor` on the server's machine, and read its log.")
	case err != nil:
		c.note(
			"server",
			Fault,
			err.Error(),
			"Check the address and whether it is http or https, "+
				"that `labgate serve` is running, and any firewall between.",
		)
	default:
		c.pass("server", "%s answers", api.Server())
	}
	if seen.certificate != nil {
		c.expiry("the server's certificate", seen.certificate)
	}
	c.clock("the server", seen.time)
}

func (c *checker) ownCertificate(context.Context) {
	serve := c.config.Serve
	if serve.TLSCertificate == "" {
		host, _, _ := net.SplitHostPort(serve.Listen)
		if !network.IsLoopback(host) && !serve.BehindTLSProxy {
			c.note("tls", Fault, "the server would refuse plain HTTP on "+serve.Listen,
				"Set tls_certificate and tls_key under [serve], or behind_tls_proxy.")
		}
		return
	}
	pair, err := tls.LoadX509KeyPair(serve.TLSCertificate, serve.TLSKey)
	if err != nil {
		c.note("tls", Fault, err.Error(),
			"Give a certificate chain and its own key, as PEM files that this account can read.")
		return
	}
	c.expiry(serve.TLSCertificate, pair.Leaf)
	public, err := url.Parse(serve.PublicURL)
	if err != nil || public.Hostname() == "" {
		return
	}
	if pair.Leaf.VerifyHostname(public.Hostname()) != nil {
		c.note("tls", Warning, "the certificate is not for "+public.Hostname(),
			"Have it name the host of public_url, unless a proxy stands between.")
	}
}

func (c *checker) expiry(whose string, certificate *x509.Certificate) {
	day := certificate.NotAfter.Format(time.DateOnly)
	left := time.Until(certificate.NotAfter)
	switch {
	case time.Now().Before(certificate.NotBefore):
		c.note("tls", Fault, whose+" is not good until "+certificate.NotBefore.Format(time.DateOnly),
			"Check this machine's clock, or use a current certificate.")
	case left <= 0:
		c.note("tls", Fault, whose+" expired on "+day, "Renew it, and restart the server.")
	case left < renewWithin:
		c.note("tls", Warning, whose+" expires on "+day, "Renew it, and restart the server.")
	default:
		c.pass("tls", "%s is good until %s", whose, day)
	}
}
