package doctor_test

import (
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/doctor"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/store"
)

// examine gives the findings for a config, beside which ca.pem holds a certificate.
func examine(t *testing.T, certificate []byte, settings string) (report string) {
	t.Helper()
	folder := t.TempDir()
	for _, name := range []string{config.EnvServer, config.EnvDatabase} {
		t.Setenv(name, "")
	}
	require.NoError(t, os.WriteFile(filepath.Join(folder, "ca.pem"), certificate, 0o600))
	require.NoError(
		t,
		os.WriteFile(filepath.Join(folder, "config.toml"), []byte("terminal.shared = true\n"+settings), 0o600),
	)
	for _, f := range doctor.Examine(t.Context(), config.Flags{Config: filepath.Join(folder, "config.toml")}) {
		require.Equal(t, f.Status == doctor.OK, f.Fix == "", "every fault says how to mend it")
		report += fmt.Sprintln(f.Status, f.Check, f.Detail, f.Fix)
	}
	return report
}

func TestTheServerItsCertificateAndItsClock(t *testing.T) {
	s := sitetest.New(t)
	late := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Date", time.Now().Add(-time.Hour).UTC().Format(http.TimeFormat))
		s.Server.ServeHTTP(w, r)
	}))
	certificate, server := pem.EncodeToMemory(
		&pem.Block{Type: "CERTIFICATE", Bytes: late.Certificate().Raw},
	), fmt.Sprintf(
		"server = %q\n",
		late.URL,
	)
	require.Regexp(t, `fault tls .*not trusted.* Set ca_file`, examine(t, certificate, server))
	require.Regexp(
		t,
		`ok server .*\nok tls the server's certificate is good until .*\nfault clock it differs from the server by 1h0m`,
		examine(t, certificate, server+`ca_file = "ca.pem"`),
	)
	late.Close()
	require.Regexp(t, `fault server .*refused.* that .labgate serve. is running`, examine(t, certificate, server))
}

func TestTheTenant(t *testing.T) {
	s, tenant := sitetest.OnEntra(t)
	settings := func(tenantID, more string) string {
		return fmt.Sprintf(
			"database = %q\n[entra]\nauthority_host = %q\ntenant_id = %q\nclient_id = %q\n%s",
			s.DB.Location(),
			tenant.URL,
			tenantID,
			standin.ClientID,
			more,
		)
	}
	report := examine(t, tenant.Certificate, settings(standin.TenantID, `ca_file = "ca.pem"`))
	require.Contains(
		t,
		report,
		"ok entra the tenant's discovery document and keys were read; the flows are password, device",
	)
	require.Contains(t, report, "ok clock it agrees with Entra")
	require.Regexp(
		t,
		`fault entra .*AADSTS90002.* Check tenant_id`,
		examine(t, tenant.Certificate, settings(standin.ClientID, `ca_file = "ca.pem"`)),
	)
	require.Regexp(t, `fault entra .*not trusted`, examine(t, tenant.Certificate, settings(standin.TenantID, "")))
}

func TestSignInsWithoutAuthTime(t *testing.T) {
	s, tenant := sitetest.OnEntra(t)
	settings := fmt.Sprintf("database = %q\n[entra]\nauthority_host = %q\ntenant_id = %q\nclient_id = %q\n",
		s.DB.Location(), tenant.URL, standin.TenantID, standin.ClientID)
	require.NotContains(t, examine(t, nil, settings), "auth_time")
	require.NoError(t, s.DB.Write(t.Context(), func(tx *store.Tx) error {
		return identity.NoteAuthTime(tx, identity.Proof{})
	}))
	require.Regexp(t, `warning entra .*no auth_time claim.* require_auth_time`, examine(t, nil, settings))
	report := examine(t, nil, settings+"require_auth_time = true")
	require.Contains(t, report, "ok database")
	require.NotContains(t, report, "auth_time")
}
