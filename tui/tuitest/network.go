package tuitest

import (
	"errors"
	"net/http"
	"sync"
)

// testNetwork is the network between a terminal and its server.
type testNetwork struct {
	next http.RoundTripper

	mu       sync.Mutex
	down     bool
	heldPath string
	released chan struct{}
	holding  bool
}

func (n *testNetwork) RoundTrip(request *http.Request) (*http.Response, error) {
	n.mu.Lock()
	down := n.down
	n.mu.Unlock()
	if down {
		return nil, errors.New("the cable is out")
	}
	response, err := n.next.RoundTrip(request)
	n.mu.Lock()
	released := n.released
	holds := released != nil && request.URL.Path == n.heldPath
	n.holding = n.holding || holds
	n.mu.Unlock()
	if holds {
		<-released
	}
	return response, err
}

func (n *testNetwork) isHolding() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.holding
}

func (n *testNetwork) restore() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.down = false
	n.holding = false
	if n.released != nil {
		close(n.released)
		n.released = nil
	}
}

// Disconnect cuts the terminal off from its server.
func (term *Terminal) Disconnect() {
	term.network.mu.Lock()
	defer term.network.mu.Unlock()
	term.network.down = true
}

// HoldReplies keeps back the replies of a route, such as "/v1/logins", on which the
// server has already acted.
func (term *Terminal) HoldReplies(path string) {
	term.network.mu.Lock()
	defer term.network.mu.Unlock()
	term.network.heldPath = path
	term.network.released = make(chan struct{})
}

// Reconnect undoes Disconnect and HoldReplies.
func (term *Terminal) Reconnect() {
	term.t.Helper()
	term.network.restore()
	term.settle()
}
