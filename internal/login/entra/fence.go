package entra

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

const (
	maxReplyBytes = 1 << 20
	// maxPause, in seconds, keeps one reply from stopping all logins for long.
	maxPause = 60
)

var (
	errOffLimits = errors.New("not the Entra authority over HTTPS")
	errThrottled = errors.New("asked to wait")
)

// fence lets requests reach only the authority, over HTTPS, and none while it has
// asked for a pause. MSAL itself would send the password wherever a discovery
// document points, and ignores Retry-After.
type fence struct {
	host   string
	next   http.RoundTripper
	second time.Duration
	paused atomic.Pointer[time.Time]
}

func (f *fence) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Scheme != "https" || !strings.EqualFold(request.URL.Host, f.host) {
		return nil, errOffLimits
	}
	if until := f.paused.Load(); until != nil && time.Now().Before(*until) {
		return nil, errThrottled
	}
	response, err := f.next.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	if seconds, err := strconv.Atoi(response.Header.Get("Retry-After")); err == nil && isPassing(response.StatusCode) {
		f.paused.Store(new(time.Now().Add(time.Duration(min(seconds, maxPause)) * f.second)))
	}
	response.Body = http.MaxBytesReader(nil, response.Body, maxReplyBytes)
	return response, nil
}

// isPassing reports whether a status says to try again later.
func isPassing(status int) bool {
	return status == http.StatusTooManyRequests || status >= http.StatusInternalServerError
}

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
	request.Body, request.ContentLength, request.GetBody = io.NopCloser(strings.NewReader(body)), int64(len(body)), nil
	return request
}
