package entra

import (
	"errors"
	"net/http"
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

// restrictedTransport lets requests reach only the authority, over HTTPS, and none while
// it has asked for a pause. MSAL itself would send the password wherever a discovery
// document points, and ignores Retry-After.
type restrictedTransport struct {
	host   string
	next   http.RoundTripper
	second time.Duration
	paused atomic.Pointer[time.Time]
}

func (t *restrictedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Scheme != "https" || !strings.EqualFold(request.URL.Host, t.host) {
		return nil, errOffLimits
	}
	if until := t.paused.Load(); until != nil && time.Now().Before(*until) {
		return nil, errThrottled
	}
	response, err := t.next.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	seconds, err := strconv.Atoi(response.Header.Get("Retry-After"))
	if err == nil && isTransient(response.StatusCode) {
		pause := time.Duration(min(seconds, maxPause)) * t.second
		t.paused.Store(new(time.Now().Add(pause)))
	}
	response.Body = http.MaxBytesReader(nil, response.Body, maxReplyBytes)
	return response, nil
}

// isTransient reports whether a status says to try again later.
func isTransient(status int) bool {
	return status == http.StatusTooManyRequests || status >= http.StatusInternalServerError
}
