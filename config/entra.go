package config

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/network"
	"github.com/labgate/labgate/internal/text/tomlfile"
)

var guid = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

func (e *Entra) check(document *tomlfile.Document) {
	at := tomlfile.At("entra")
	e.TenantID = lowerCase(e.TenantID)
	e.ClientID = lowerCase(e.ClientID)
	if !guid.MatchString(e.TenantID) {
		document.Reject(at.Key("tenant_id"),
			`tenant_id must be a GUID; copy "Directory (tenant) ID" from the app registration`)
	}
	if !guid.MatchString(e.ClientID) {
		document.Reject(at.Key("client_id"),
			`client_id must be a GUID; copy "Application (client) ID" from the app registration`)
	}
	e.AuthorityHost = strings.TrimRight(cmp.Or(e.AuthorityHost, DefaultAuthorityHost), "/")
	if !isHTTPSHost(e.AuthorityHost) {
		document.Reject(at.Key("authority_host"),
			`authority_host must be https:// and a host, with no path, such as "`+DefaultAuthorityHost+`"`)
	}
	if e.Proxy != "" && !isProxyURL(e.Proxy) {
		document.Reject(at.Key("proxy"), `proxy must be a URL, such as "http://proxy.example:3128"`)
	}
	if e.SecretFile != "" && e.CertificateFile != "" {
		document.Reject(at.Key("secret_file"), "a registration signs in with a secret or a certificate; keep only one")
	}
	if err := network.CheckLink(e.PasswordURL); err != nil && e.PasswordURL != "" {
		document.Reject(at.Key("password_url"), err.Error())
	}
}

// isHTTPSHost reports whether address is https:// and a host, and nothing more.
func isHTTPSHost(address string) bool {
	u, err := url.Parse(address)
	if err != nil {
		return false
	}
	return u.Host != "" && address == "https://"+u.Host
}

func isProxyURL(address string) bool {
	u, err := url.Parse(address)
	if err != nil {
		return false
	}
	return u.Host != "" && slices.Contains([]string{"http", "https", "socks5"}, u.Scheme)
}

// checkFlows defaults to the password, and then the best sign-in that the rest
// of the config allows.
func (e *Entra) checkFlows(document *tomlfile.Document, publicURL string) {
	at := tomlfile.At("entra").Key("flows")
	switch {
	case e.Flows != nil:
	case publicURL != "":
		e.Flows = []string{"password", "browser"}
	case e.SecretFile+e.CertificateFile == "":
		e.Flows = []string{"password", "device"}
	default:
		e.Flows = []string{"password"}
	}
	if len(e.Flows) == 0 {
		document.Reject(at, `no one could log in; give at least one, such as flows = ["password", "browser"]`)
	}
	for i, typed := range e.Flows {
		flow := lowerCase(typed)
		e.Flows[i] = flow
		known := slices.Contains([]string{"password", "device", "browser"}, flow)
		repeated := slices.Contains(e.Flows[:i], flow)
		switch {
		case !known, repeated:
			document.Reject(at.Item(i), `flows takes "password", "device" and "browser", each at most once`)
		case flow == "password" && i > 0:
			document.Reject(at.Item(i), "the password can only be the first flow; move it, or leave it out")
		case flow == "browser" && publicURL == "":
			document.Reject(at.Item(i),
				`the browser returns to the server, so add its address: public_url = "https://…" under [serve]`)
		}
	}
}
