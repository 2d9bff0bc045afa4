package server

import (
	"cmp"
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
)

// metrics are labelled by a route's pattern, never by anything that a caller sent.
type metrics struct {
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
	logins   *prometheus.CounterVec
}

const loginAccepted = "accepted"

// countLogin counts a password by the API code of its answer. The HTTP status cannot
// tell a wrong password from a move to a second factor.
func (m *metrics) countLogin(err error) {
	outcome := loginAccepted
	if refusal, refused := fault.As(err); refused {
		outcome = string(refusal.Code)
	} else if err != nil {
		outcome = string(client.CodeUnavailable)
	}
	m.logins.WithLabelValues(outcome).Inc()
}

func (s *Server) addMetrics() {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	s.metrics = &metrics{
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "labgate_requests_total", Help: "Requests answered.",
		}, []string{"route", "status"}),
		seconds: add.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "labgate_request_duration_seconds",
			Help:    "Time to answer.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 8),
		}, []string{"route"}),
		logins: add.NewCounterVec(prometheus.CounterOpts{
			Name: "labgate_password_logins_total", Help: "Logins with a password, by outcome.",
		}, []string{"outcome"}),
	}
	// An alert on a rise misses the first count of a series that did not begin at zero.
	for _, code := range []client.Code{
		loginAccepted, client.CodeInvalidCredentials, client.CodeLockedOut, client.CodeTooManyAttempts,
	} {
		s.metrics.logins.WithLabelValues(string(code))
	}
	up := add.NewGauge(prometheus.GaugeOpts{Name: "labgate_database_up", Help: "1 if the database answers."})
	live := add.NewGauge(prometheus.GaugeOpts{Name: "labgate_sessions", Help: "Live sessions of the whole site."})
	scrape := promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	s.mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		if count, err := s.sessions.Count(r.Context()); err != nil {
			up.Set(0)
		} else {
			up.Set(1)
			live.Set(float64(count))
		}
		scrape.ServeHTTP(w, r)
	})
}

// recordRequest counts a request, and logs it if that is asked for.
func (s *Server) recordRequest(r *http.Request, route string, status int, took time.Duration) {
	route = cmp.Or(route, "none")
	s.metrics.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	s.metrics.seconds.WithLabelValues(route).Observe(took.Seconds())
	if log := s.options.Log; log.Enabled(r.Context(), slog.LevelDebug) {
		log.DebugContext(r.Context(), "request", "route", route, "status", status, "took", took, "origin", s.origin(r))
	}
}

type statusWriter struct {
	http.ResponseWriter
	status int
}

func (w *statusWriter) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

// Unwrap lets huma set deadlines on the connection.
func (w *statusWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
