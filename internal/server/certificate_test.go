package server_test

import (
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/network/selfsigned"
	"github.com/labgate/labgate/internal/server"
)

func TestARenewedCertificateIsUsedWithNoRestart(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	settings := config.Serve{
		Listen:         "127.0.0.1:0",
		TLSCertificate: filepath.Join(folder, "certificate.pem"),
		TLSKey:         filepath.Join(folder, "key.pem"),
	}
	write := func(path string, content []byte) { require.NoError(t, os.WriteFile(path, content, 0o600)) }
	first, firstKey, err := selfsigned.New()
	require.NoError(t, err)
	renewed, renewedKey, err := selfsigned.New()
	require.NoError(t, err)
	write(settings.TLSCertificate, first)
	write(settings.TLSKey, firstKey)

	var log strings.Builder
	listener, _, err := server.Listen(t.Context(), settings, slog.New(slog.NewTextHandler(&log, nil)))
	require.NoError(t, err)
	defer listener.Close()
	presents := func(certificate []byte) bool {
		served := make(chan struct{})
		go func() {
			defer close(served)
			if conn, err := listener.Accept(); err == nil {
				_, _ = conn.Read(make([]byte, 1))
				_ = conn.Close()
			}
		}()
		trusted := x509.NewCertPool()
		trusted.AppendCertsFromPEM(certificate)
		dialer := tls.Dialer{Config: &tls.Config{RootCAs: trusted, MinVersion: tls.VersionTLS12}}
		conn, err := dialer.DialContext(t.Context(), "tcp", listener.Addr().String())
		if err == nil {
			_ = conn.Close()
		}
		<-served
		return err == nil
	}
	require.True(t, presents(first))

	write(settings.TLSCertificate, renewed)
	require.True(t, presents(first), "the key has not been renewed yet")
	require.False(t, presents(renewed))
	require.Equal(t, 1, strings.Count(log.String(), "the earlier ones stay in use"))

	write(settings.TLSKey, renewedKey)
	require.True(t, presents(renewed))
	require.NoError(t, os.Remove(settings.TLSKey))
	require.True(t, presents(renewed))
}
