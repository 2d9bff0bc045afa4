package launch

import (
	"errors"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/pkg/browser"
)

// ErrNoBrowser means that this terminal has no desktop to open a page on.
var ErrNoBrowser = errors.New("there is no browser at this terminal")

// browserTimeout is how long an opener has to fail. Some run until the browser closes.
const browserTimeout = time.Second

var silenceBrowser = sync.OnceFunc(func() { browser.Stdout, browser.Stderr = nil, nil })

// OpenBrowser shows a web address on the user's desktop. Over SSH that desktop
// would be someone else's.
func OpenBrowser(address string) error {
	hasDisplay := os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != ""
	hasDesktop := hasDisplay || runtime.GOOS == "darwin" || runtime.GOOS == "windows"
	if !hasDesktop || os.Getenv("SSH_CONNECTION") != "" {
		return ErrNoBrowser
	}
	silenceBrowser()
	opened := make(chan error, 1)
	go func() { opened <- browser.OpenURL(address) }()
	select {
	case err := <-opened:
		return err
	case <-time.After(browserTimeout):
		return nil
	}
}
