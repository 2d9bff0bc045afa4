//go:build !linux

package launch

import (
	"errors"
	"os"
	"os/exec"

	"github.com/creack/pty"
)

var errNoAccounts = errors.New("programs can be run as another account only on Linux")

func startOnPty(command *exec.Cmd, as *Account, size *pty.Winsize) (*os.File, error) {
	if as != nil {
		return nil, errNoAccounts
	}
	return pty.StartWithSize(command, size)
}

// RequireNoAccess always fails on this system.
func (*Account) RequireNoAccess(...string) error { return errNoAccounts }
