package server

import (
	"bytes"
	"crypto/tls"
	"log/slog"
	"os"
	"sync"
)

// certificateFiles serves the certificate that two PEM files hold now, so that a renewal needs no restart.
type certificateFiles struct {
	certificatePath, keyPath string
	log                      *slog.Logger

	mu sync.Mutex
	// current is the last pair that could be used, and certificatePEM and keyPEM what it was made from.
	current                *tls.Certificate
	certificatePEM, keyPEM []byte
	// warned is the last failure that was logged.
	warned string
}

// load keeps the current pair if it fails. Reading two small files costs far less than a
// handshake, and unlike their times their content cannot miss a change.
func (f *certificateFiles) load() error {
	certificatePEM, err := os.ReadFile(f.certificatePath)
	if err != nil {
		return err
	}
	keyPEM, err := os.ReadFile(f.keyPath)
	if err != nil {
		return err
	}
	if f.current != nil && bytes.Equal(certificatePEM, f.certificatePEM) && bytes.Equal(keyPEM, f.keyPEM) {
		return nil
	}
	pair, err := tls.X509KeyPair(certificatePEM, keyPEM)
	if err != nil {
		return err
	}
	if f.current != nil {
		f.log.Info("using a renewed TLS certificate", "expires", pair.Leaf.NotAfter)
	}
	f.current = &pair
	f.certificatePEM = certificatePEM
	f.keyPEM = keyPEM
	return nil
}

// forHandshake outlasts a renewal that has written only one of the files.
func (f *certificateFiles) forHandshake(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	err := f.load()
	if err == nil {
		f.warned = ""
	} else if err.Error() != f.warned {
		f.warned = err.Error()
		f.log.Warn("cannot load the TLS certificate and key, so the earlier ones stay in use", "error", err)
	}
	return f.current, nil
}
