//go:build slow

package slow_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestTheSignInPageInARealBrowser(t *testing.T) {
	sitetest.NeedProgram(t, "chromium", "chromium")
	s, _ := sitetest.OnEntra(t, client.FlowBrowser)
	started, err := s.Client.StartSignIn(
		t.Context(),
		client.SignInRequest{User: "oper1", Flow: client.FlowBrowser, Terminal: "<b>BENCH-4</b>"},
	)
	require.NoError(t, err)
	// Another site, which posts the right code for whoever visits it.
	lure := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(
			w,
			`<!doctype html><form method="post" action=%q><input name="code" value=%q></form><script>document.forms[0].submit()</script>`,
			started.Address,
			started.Code,
		)
	}))
	defer lure.Close()

	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	ctx, stop := chromedp.NewExecAllocator(ctx, append(
		chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(
			"chromium",
		),
		chromedp.IgnoreCertErrors,
		chromedp.WindowSize(420, 720),
		chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)...)
	defer stop()
	ctx, closeBrowser := chromedp.NewContext(ctx)
	defer closeBrowser()
	shows := func(text string) chromedp.Action[chromedp.Void] {
		return chromedp.WaitVisible(fmt.Sprintf(`//body//*[contains(text(), %q)]`, text))
	}
	require.NoError(t, chromedp.Do(
		ctx,
		chromedp.Navigate(lure.URL),
		shows("cross-origin request"),
		chromedp.Navigate(started.Address),
		shows("OPER1"),
		shows("<b>BENCH-4</b>"),
		chromedp.SendKeys("#code", "wrong\r"),
		shows("That is not the code"),
		chromedp.SendKeys("#code", started.Code+"\r"),
		shows("A stand-in for Entra ID"),
		chromedp.SendKeys(
			"[name=username]",
			"oper1@acme.example",
		),
		chromedp.SendKeys("[name=password]", sitetest.Password+"\r"),
		shows("You are signed in"),
	))

	state, err := s.Client.SignInState(t.Context(), started.Handle)
	require.NoError(t, err)
	_, err = s.Client.OpenSession(t.Context(), state.Login.Ticket, "PER")
	require.NoError(t, err)
}
