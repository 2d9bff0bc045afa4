package tui_test

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/dev/termtest"
	"github.com/labgate/labgate/tui"
)

// plainTerminal is the plain mode, on pipes.
type plainTerminal struct {
	*termtest.Screen
	t     *testing.T
	input io.WriteCloser
	ended chan struct{}
}

func startPlain(t *testing.T, options tui.Options) plainTerminal {
	t.Helper()
	typed, input := io.Pipe()
	term := plainTerminal{Screen: termtest.New(t, 100, 50), t: t, input: input, ended: make(chan struct{})}
	options.Terminal.Plain = true
	go func() {
		defer close(term.ended)
		if err := tui.Run(t.Context(), options, tui.Device{Input: typed, Output: term.Screen}); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(term.hangUp)
	return term
}

func (term plainTerminal) send(text string) {
	_, err := io.WriteString(term.input, text)
	require.NoError(term.t, err)
}

func (term plainTerminal) hangUp() {
	require.NoError(term.t, term.input.Close())
	<-term.ended
}

// hangingNetwork answers nothing from the first call for records until it is released.
type hangingNetwork struct {
	hung     context.Context //nolint:containedctx // A latch.
	hang     func()
	released <-chan struct{}
}

func (n hangingNetwork) RoundTrip(request *http.Request) (*http.Response, error) {
	if strings.HasPrefix(request.URL.Path, "/v1/records") {
		n.hang()
	}
	if n.hung.Err() != nil {
		<-n.released
	}
	return http.DefaultTransport.RoundTrip(request)
}

func TestThePlainModeTimesOutWhileACallHangs(t *testing.T) {
	t.Parallel()
	site := sitetest.New(t, `roles = [{ code = "OPERATOR", applications = ["UNITS"] }]`)
	hung, hang := context.WithCancel(context.Background())
	defer hang()
	network := hangingNetwork{hung: hung, hang: hang, released: t.Context().Done()}
	api, err := client.New(site.HTTP.URL, client.WithTransport(network))
	require.NoError(t, err)
	term := startPlain(t, tui.Options{Client: api, Clock: site.Clock})
	term.send("OPER1" + enter + password + enter + "units" + enter)
	<-hung.Done()
	// Once the third write returns, the first has been taken in.
	for _, typedAhead := range []string{"leftover", " ", " "} {
		term.send(typedAhead)
	}
	term.Eventually("the session times out", func() bool {
		site.Clock.Advance(time.Minute)
		return termtest.Holds(term.Text(), "Your session timed out. Log in again. User code:")
	})
	term.send("next")
	term.Expect("next")
	require.NotContains(t, term.Text(), "leftover")
}
