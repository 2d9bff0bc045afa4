// Package client is the Go client of Labgate's HTTP API, with its wire types
// and a token store in the OS keyring.
//
// A refusal by the server is a [*Problem]; no answer is an [*UnreachableError].
package client

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/labgate/labgate/internal/network"
)

const (
	// defaultTimeout outlasts the server's own wait for Entra.
	defaultTimeout = 30 * time.Second
	maxReplyBytes  = 64 << 20
)

// Client calls a site's servers. It is safe for concurrent use.
type Client struct {
	servers []string
	// current is the server to try first.
	current *atomic.Int64
	token   string
	http    *http.Client
}

// Option adjusts a new Client.
type Option func(*http.Client)

// WithTransport sends requests through transport.
func WithTransport(transport http.RoundTripper) Option {
	return func(c *http.Client) { c.Transport = transport }
}

// WithRootCAs trusts these authorities in place of the system's.
func WithRootCAs(roots *x509.CertPool) Option {
	return WithTransport(network.Transport(roots))
}

// WithTimeout bounds each call. The default is 30 seconds.
func WithTimeout(timeout time.Duration) Option {
	return func(c *http.Client) { c.Timeout = timeout }
}

// New makes a client of the server at a URL, or of several servers of one site,
// whose URLs are set apart by commas. Plain HTTP is refused beyond loopback, as
// it would carry passwords in the clear.
func New(server string, options ...Option) (*Client, error) {
	servers, err := network.ServerURLs(server)
	if err != nil {
		return nil, err
	}
	// A redirect could send a password or token to another host.
	httpClient := &http.Client{Timeout: defaultTimeout, CheckRedirect: network.NoRedirects}
	for _, option := range options {
		option(httpClient)
	}
	return &Client{servers: servers, current: new(atomic.Int64), http: httpClient}, nil
}

// Server gives what New was given, in its canonical form.
func (c *Client) Server() string { return strings.Join(c.servers, ",") }

// WithToken gives a client that acts in the session that token opens.
func (c *Client) WithToken(token string) *Client {
	return &Client{servers: c.servers, current: c.current, token: token, http: c.http}
}

// nothing is the reply of a route that has none.
type nothing struct{}

func get[Reply any](ctx context.Context, c *Client, path string, query url.Values) (Reply, error) {
	if len(query) > 0 {
		path += "?" + query.Encode()
	}
	return exchange[Reply](ctx, c, http.MethodGet, path, nil)
}

func send[Reply, Body any](ctx context.Context, c *Client, method, path string, body Body) (Reply, error) {
	encoded, err := json.Marshal(body)
	if err != nil {
		var none Reply
		return none, err
	}
	return exchange[Reply](ctx, c, method, path, encoded)
}

// route joins steps, each of which may hold any text, to a path.
func route(path string, steps ...string) string {
	for _, step := range steps {
		path += "/" + url.PathEscape(step)
	}
	return path
}

// exchange makes one call. With an error, the reply is always the zero value.
func exchange[Reply any](ctx context.Context, c *Client, method, path string, body []byte) (Reply, error) {
	var reply, none Reply
	isLogout := method == http.MethodDelete && path == "/v1/session"
	repeatable := method == http.MethodGet || isLogout
	err := c.withFailover(ctx, repeatable, func(ctx context.Context, server string) error {
		response, err := c.do(ctx, server, method, path, body)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		reply = none // An earlier server may have filled a part of it.
		if response.StatusCode == http.StatusNoContent {
			return nil
		}
		if err := json.NewDecoder(io.LimitReader(response.Body, maxReplyBytes)).Decode(&reply); err != nil {
			return &UnreachableError{Server: server, Cause: "its answer was cut short, or is not Labgate's", Err: err}
		}
		return nil
	})
	if err != nil {
		return none, err
	}
	return reply, nil
}

// do returns a successful response, whose body the caller closes.
func (c *Client) do(ctx context.Context, server, method, path string, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, server+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", "application/json")
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+url.QueryEscape(c.token))
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, &UnreachableError{Server: server, Cause: describe(err), Err: err}
	}
	if response.StatusCode/100 == 2 {
		return response, nil
	}
	defer response.Body.Close()
	var problem Problem
	err = json.NewDecoder(io.LimitReader(response.Body, maxReplyBytes)).Decode(&problem)
	if err != nil || problem.Code == "" {
		cause := fmt.Sprintf("something else answered, with HTTP status %d", response.StatusCode)
		if response.StatusCode == http.StatusBadRequest && request.URL.Scheme == "http" {
			cause += "; try https://"
		}
		return nil, &UnreachableError{Server: server, Cause: cause}
	}
	return nil, &problem
}

// describe puts a transport's error in a few plain words.
func describe(err error) string {
	var (
		dns         *net.DNSError
		certificate *tls.CertificateVerificationError
		timeout     net.Error
	)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return "the connection was refused"
	case errors.As(err, &dns):
		return "its name was not found"
	case errors.As(err, &certificate):
		reason := strings.TrimPrefix(certificate.Err.Error(), "x509: ")
		return "its certificate is not trusted (" + reason + "); for a private authority, set ca_file in the config"
	case errors.As(err, &timeout) && timeout.Timeout():
		return "it did not answer in time"
	case errors.Is(err, io.EOF), errors.Is(err, syscall.ECONNRESET):
		return "the connection was dropped"
	}
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err
	}
	return err.Error()
}
