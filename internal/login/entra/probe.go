package entra

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/go-jose/go-jose/v4"
)

// Probe reads the tenant's discovery document and keys, and gives Entra's time.
func (p *Provider) Probe(ctx context.Context) (time.Time, error) {
	var document struct {
		Issuer string `json:"issuer"`
		Keys   string `json:"jwks_uri"`
	}
	header, err := fetchJSON(ctx, p.http, p.authority+"/v2.0/.well-known/openid-configuration", &document)
	if err != nil {
		return time.Time{}, err
	}
	if document.Issuer != p.authority+"/v2.0" {
		reason := fmt.Sprintf("the discovery document names the issuer %.200q; set authority_host to its host",
			document.Issuer)
		return time.Time{}, errMisconfigured.Because(reason)
	}
	var keys jose.JSONWebKeySet
	if _, err := fetchJSON(ctx, p.http, document.Keys, &keys); err != nil {
		return time.Time{}, err
	}
	now, _ := http.ParseTime(header.Get("Date")) // Zero says that it is not known.
	return now, nil
}

func fetchJSON[T any](ctx context.Context, web *http.Client, address string, into *T) (http.Header, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, explain(err)
	}
	response, err := web.Do(request)
	if err != nil {
		return nil, explain(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		return nil, explainReply(body, response)
	}
	if err != nil {
		return nil, explain(err)
	}
	if err := json.Unmarshal(body, into); err != nil {
		return nil, explain(err)
	}
	return response.Header, nil
}
