package launch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// startOnPty gives the account its own pty and group, and none of Labgate's others.
func startOnPty(command *exec.Cmd, as *Account, size *pty.Winsize) (*os.File, error) {
	if as == nil {
		return pty.StartWithSize(command, size)
	}
	terminal, programsSide, err := pty.Open()
	if err != nil {
		return nil, err
	}
	defer programsSide.Close()
	// Without this a program can still use its pty, but not open it again by name.
	_ = programsSide.Chown(int(as.UID), -1)
	command.Stdin = programsSide
	command.Stdout = programsSide
	command.Stderr = programsSide
	command.Dir = cmp.Or(command.Dir, "/")
	command.SysProcAttr = &syscall.SysProcAttr{
		Setsid:     true,
		Setctty:    true,
		Credential: &syscall.Credential{Uid: as.UID, Gid: as.GID, Groups: []uint32{}},
	}
	if err := pty.Setsize(terminal, size); err != nil {
		return nil, errors.Join(err, terminal.Close())
	}
	if err := startWithoutCapabilities(command); err != nil {
		return nil, errors.Join(err, terminal.Close())
	}
	return terminal, nil
}

// startWithoutCapabilities keeps a program from inheriting the ambient
// capabilities with which an unprivileged server changes accounts.
func startWithoutCapabilities(command *exec.Cmd) error {
	started := make(chan error)
	go func() {
		// The thread is never unlocked, so it ends with its emptied set.
		runtime.LockOSThread()
		if err := unix.Prctl(unix.PR_CAP_AMBIENT, unix.PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0); err != nil {
			started <- err
			return
		}
		started <- command.Start()
	}()
	return <-started
}

// accessTest succeeds if the file $1 can be read or written, or replaced through its folder.
const accessTest = `test -r "$1" || test -w "$1" || test -w "${1%/*}/" -a ! -k "${1%/*}/"`

// RequireNoAccess fails unless programs can be started as the account, and it can
// neither read nor write any of the files.
func (a *Account) RequireNoAccess(paths ...string) error {
	for _, path := range paths {
		command := []string{"/bin/sh", "-c", accessTest, "sh", path}
		trial, err := Start(Spec{Command: command, Account: a}, 1, 1)
		if err != nil {
			return fmt.Errorf("nothing can be run as %s (%w); "+
				"give the server CAP_SETUID, CAP_SETGID and CAP_KILL", a.Name, err)
		}
		<-trial.Done()
		if err := a.requireRefused(path, trial.Outcome()); err != nil {
			return err
		}
	}
	return nil
}

// requireRefused takes only the exit status 1 of accessTest for a no. A test that was killed shows nothing.
func (a *Account) requireRefused(path string, outcome error) error {
	if outcome == nil {
		return fmt.Errorf("%s can read or replace %s; keep the file and its folder to the server's own account, "+
			"such as with: chmod 600 %[2]s", a.Name, path)
	}
	if exit, ended := errors.AsType[*exec.ExitError](outcome); ended && exit.ExitCode() == 1 {
		return nil
	}
	return fmt.Errorf("cannot tell whether %s can read %s (%w); check that it can run /bin/sh", a.Name, path, outcome)
}
