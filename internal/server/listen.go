package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/network"
)

const (
	// net/http adds 4 KB to this.
	maxHeaderBytes = 12 << 10
	readTimeout    = 30 * time.Second
	// answerTimeout also ends the work on a request, whose answer could no longer be sent.
	answerTimeout = time.Minute
	shutdownGrace = 10 * time.Second
)

// Listen opens the API's socket, and gives its URL. It refuses plain HTTP
// beyond loopback unless a proxy ends TLS.
func Listen(
	ctx context.Context,
	settings config.Serve,
	log *slog.Logger,
) (listener net.Listener, url string, err error) {
	host, _, err := net.SplitHostPort(settings.Listen)
	if err != nil {
		return nil, "", fmt.Errorf("cannot listen on %q; give a host and port, such as 127.0.0.1:8080", settings.Listen)
	}
	var secure *tls.Config
	if settings.TLSCertificate != "" || settings.TLSKey != "" {
		files := &certificateFiles{certificatePath: settings.TLSCertificate, keyPath: settings.TLSKey, log: log}
		if err := files.load(); err != nil {
			return nil, "", fmt.Errorf("cannot load the TLS certificate and key (%w); give both, as PEM files", err)
		}
		secure = &tls.Config{GetCertificate: files.forHandshake, MinVersion: tls.VersionTLS12}
	} else if !network.IsLoopback(host) && !settings.BehindTLSProxy {
		return nil, "", fmt.Errorf("plain HTTP on %s would carry passwords unencrypted beyond this machine; "+
			"give --tls-certificate and --tls-key, or --behind-tls-proxy if a proxy ends TLS, "+
			"or listen on 127.0.0.1", settings.Listen)
	}
	if listener, err = new(net.ListenConfig).Listen(ctx, "tcp", settings.Listen); err != nil {
		return nil, "", fmt.Errorf("%w; choose another address with --listen", err)
	}
	if secure != nil {
		return tls.NewListener(listener, secure), "https://" + listener.Addr().String(), nil
	}
	return listener, "http://" + listener.Addr().String(), nil
}

// Serve answers on listener until ctx is done, then lets running requests finish.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler, log *slog.Logger) error {
	server := &http.Server{
		Handler:           handler,
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       readTimeout,
		WriteTimeout:      answerTimeout,
		IdleTimeout:       2 * time.Minute,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if err := server.Shutdown(grace); err != nil {
		return errors.Join(err, server.Close())
	}
	return nil
}
