package login_test

import (
	"net/http"
	"testing"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestNoSignInStartsForALockedCode(t *testing.T) {
	t.Parallel()
	s, _ := sitetest.OnEntra(t, client.FlowPassword, client.FlowDevice, client.FlowBrowser)
	for _, code := range []string{"OPER1", "NOBODY"} {
		fail(t, s.Client, code, 5)
		for _, flow := range []client.Flow{client.FlowDevice, client.FlowBrowser} {
			_, err := s.Client.StartSignIn(t.Context(), client.SignInRequest{User: code, Flow: flow})
			refused(t, err, http.StatusTooManyRequests, client.CodeLockedOut)
		}
	}
}
