package entra

import (
	"bytes"
	"errors"
	"net/http"
	"net/url"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/network"
	"github.com/labgate/labgate/internal/text/textfile"
)

// FromConfig makes a Provider, and reads the files that the config names.
func FromConfig(tenant config.Entra, publicURL string) (*Provider, error) {
	roots, err := network.Roots(tenant.CAFile)
	if err != nil {
		return nil, err
	}
	transport := network.Transport(roots)
	if proxy, err := url.Parse(tenant.Proxy); err == nil && tenant.Proxy != "" {
		transport.Proxy = http.ProxyURL(proxy)
	}
	settings := Settings{
		AuthorityHost:   tenant.AuthorityHost,
		TenantID:        tenant.TenantID,
		ClientID:        tenant.ClientID,
		Transport:       transport,
		PublicURL:       publicURL,
		PasswordURL:     tenant.PasswordURL,
		RequireAuthTime: tenant.RequireAuthTime,
	}
	for _, flow := range tenant.Flows {
		settings.Flows = append(settings.Flows, client.Flow(flow))
	}
	if tenant.SecretFile != "" {
		secret, err := textfile.Read(tenant.SecretFile, textfile.Megabyte)
		if err != nil {
			return nil, err
		}
		settings.Secret = string(bytes.TrimSpace(secret))
		if settings.Secret == "" {
			return nil, errors.New("secret_file is empty; put the secret's value in it")
		}
	}
	if tenant.CertificateFile != "" {
		if settings.Certificate, err = textfile.Read(tenant.CertificateFile, textfile.Megabyte); err != nil {
			return nil, err
		}
	}
	return New(settings)
}
