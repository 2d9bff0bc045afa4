package entra

import (
	"bytes"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// formOf reads the form that a request posts, and leaves the request as it was.
func formOf(request *http.Request) url.Values {
	if request.Body == nil {
		return url.Values{}
	}
	body, _ := io.ReadAll(request.Body) // MSAL holds it in memory.
	form, _ := url.ParseQuery(string(body))
	request.Body = io.NopCloser(bytes.NewReader(body))
	return form
}

// withForm gives a copy of a request that posts a form.
func withForm(request *http.Request, form url.Values) *http.Request {
	body := form.Encode()
	request = request.Clone(request.Context())
	request.Body = io.NopCloser(strings.NewReader(body))
	request.ContentLength = int64(len(body))
	request.GetBody = nil
	return request
}
