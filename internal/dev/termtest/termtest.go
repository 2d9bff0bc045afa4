// Package termtest is an emulated terminal screen for tests. A TUI writes only
// the cells that change, so its raw output cannot be asserted on.
package termtest

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"
)

// waitTimeout bounds a wait. It is no measure of speed.
const waitTimeout = 15 * time.Second

// Screen shows what is written to it. It answers no queries.
type Screen struct {
	t testing.TB

	mu       sync.Mutex
	emulator *vt.Emulator
	raw      bytes.Buffer
	// Source, if set, is drained before each look at the screen.
	Source io.Reader
}

// New makes a blank screen.
func New(t testing.TB, width, height int) *Screen {
	t.Helper()
	s := &Screen{t: t, emulator: vt.NewEmulator(width, height)}
	// The emulator blocks until its replies are read.
	go io.Copy(io.Discard, s.emulator) //nolint:errcheck // It ends with the pipe.
	t.Cleanup(func() {
		if pipe, ok := s.emulator.InputPipe().(io.Closer); ok {
			pipe.Close() //nolint:errcheck,gosec // A pipe's Close cannot fail.
		}
	})
	return s
}

func (s *Screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.raw.Write(p)
	return s.emulator.Write(p)
}

// Resize changes the screen's size.
func (s *Screen) Resize(width, height int) {
	s.drain()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.emulator.Resize(width, height)
}

func (s *Screen) drain() {
	if s.Source == nil {
		return
	}
	if _, err := io.Copy(s, s.Source); err != nil {
		s.t.Fatalf("reading the output: %v", err)
	}
}

// Text gives what shows, without styles.
func (s *Screen) Text() string {
	s.drain()
	s.mu.Lock()
	defer s.mu.Unlock()
	return ansi.Strip(s.emulator.Render())
}

// Raw gives every byte written so far.
func (s *Screen) Raw() string {
	s.drain()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.raw.String()
}

// Expect waits until all the texts show. Runs of spaces and line breaks count
// as one space, so that wrapping does not matter.
func (s *Screen) Expect(texts ...string) {
	s.t.Helper()
	s.await("to show", true, texts)
}

// Reject waits until none of the texts shows. Expect the new screen first.
func (s *Screen) Reject(texts ...string) {
	s.t.Helper()
	s.await("not to show", false, texts)
}

func (s *Screen) await(wish string, wanted bool, texts []string) {
	s.t.Helper()
	for deadline := time.Now().Add(waitTimeout); ; time.Sleep(time.Millisecond) {
		shown := s.Text()
		wrong := slices.IndexFunc(texts, func(text string) bool { return Holds(shown, text) != wanted })
		if wrong < 0 {
			return
		}
		if time.Now().After(deadline) {
			s.t.Fatalf("expected the screen %s %q:\n%s", wish, texts[wrong], shown)
		}
	}
}

// Holds reports whether a screen shows a text, however it is spaced or wrapped.
func Holds(shown, text string) bool {
	return strings.Contains(strings.Join(strings.Fields(shown), " "), text)
}

// Eventually waits for a condition off the screen.
func (s *Screen) Eventually(what string, holds func() bool) {
	s.t.Helper()
	for deadline := time.Now().Add(waitTimeout); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("expected that %s; the screen:\n%s", what, s.Text())
		}
	}
}
