package server_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/entra/standin"
)

func TestAMoveToASecondFactorIsNotCountedAsAWrongPassword(t *testing.T) {
	s, tenant := sitetest.OnEntra(t, client.FlowPassword, client.FlowDevice)
	tenant.SetAccount(standin.Account{UPN: "oper1@acme.example", Password: sitetest.Password, SecondFactor: true})
	_, err := s.Client.Login(t.Context(), "OPER1", sitetest.Password)
	require.Equal(t, client.CodeSecondFactorRequired, client.CodeOf(err))
	_, _, text := call(t, s, http.MethodGet, "/metrics", "", "")
	require.Contains(t, text, `labgate_password_logins_total{outcome="second_factor_required"} 1`+"\n")
	require.Contains(t, text, `labgate_password_logins_total{outcome="invalid_credentials"} 0`+"\n")

	tenant.SetAccount(standin.Account{UPN: "oper1@acme.example", Password: sitetest.Password})
	s.Open("OPER1", "PER")
	for _, user := range []string{"OPER1", "NOBODY"} {
		_, err = s.Client.Login(t.Context(), user, "wrong")
		require.Error(t, err)
	}
	_, _, text = call(t, s, http.MethodGet, "/metrics", "", "")
	require.Contains(t, text, `labgate_password_logins_total{outcome="accepted"} 1`+"\n")
	require.Contains(t, text, `labgate_password_logins_total{outcome="invalid_credentials"} 2`+"\n")
	require.Contains(t, text, `labgate_requests_total{route="POST /v1/logins",status="401"} 3`+"\n")
}
