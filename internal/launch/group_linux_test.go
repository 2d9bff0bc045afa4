package launch

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

const (
	// endingVariable makes the test binary play the server, and says how its program ends.
	endingVariable = "LABGATE_TEST_PROGRAM_ENDING"

	serverID  = 64001
	programID = 64002

	// leavesAJob starts a job in a process group of its own, and exits at Enter.
	leavesAJob = `trap '' HUP TERM; set -m; nohup sleep 600 >/dev/null 2>&1 & echo "job $!."; read line`
)

// The main goroutine keeps the main thread, which /proc/self names and which must keep its mounts.
func init() { runtime.LockOSThread() }

var jobLine = regexp.MustCompile(`job (\d+)\.`)

func TestAJobEndsWithItsProgramWhateverProcShows(t *testing.T) {
	if ending := os.Getenv(endingVariable); ending != "" {
		playServer(t, ending)
		return
	}
	for _, proc := range []procMount{
		{name: "shown", kind: "proc"},
		{name: "hidden", kind: "proc", options: "hidepid=2"},
		{name: "missing", kind: "tmpfs"},
	} {
		for _, ending := range []string{"stop", "exit"} {
			t.Run(proc.name+"/"+ending, func(t *testing.T) {
				job := jobLeftBy(t, proc, ending)
				t.Cleanup(func() {
					if t.Failed() {
						_ = syscall.Kill(job, syscall.SIGKILL)
					}
				})
				gone := func() bool { return !isRunning(job) }
				require.Eventually(t, gone, 5*time.Second, 10*time.Millisecond, "the job outlived its program")
			})
		}
	}
}

// playServer runs a program as another account, prints what it showed, and ends it.
func playServer(t *testing.T, ending string) {
	account := &Account{UID: programID, GID: programID}
	spec := Spec{Command: []string{"/bin/sh", "-c", leavesAJob}, Env: account.Environment(), Account: account}
	program, err := Start(spec, 80, 24)
	require.NoError(t, err)
	started := func() bool { return jobLine.MatchString(program.LastLine()) }
	require.Eventually(t, started, time.Minute, 10*time.Millisecond)
	fmt.Println(program.LastLine())
	if ending == "stop" {
		program.Stop()
		return
	}
	program.Send("\n")
	<-program.Done()
}

// jobLeftBy runs playServer with the account and capabilities of the packaged
// unit, and gives the process ID of the program's job.
func jobLeftBy(t *testing.T, proc procMount, ending string) int {
	t.Helper()
	server := exec.CommandContext(t.Context(), copyOfTestBinary(t), "-test.run=^TestAJobEndsWithItsProgram")
	server.Dir = "/"
	server.Env = []string{endingVariable + "=" + ending}
	server.SysProcAttr = &syscall.SysProcAttr{
		Credential:  &syscall.Credential{Uid: serverID, Gid: serverID},
		AmbientCaps: []uintptr{unix.CAP_SETUID, unix.CAP_SETGID, unix.CAP_KILL},
	}
	var output []byte
	var mountErr, runErr error
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		// The thread is never unlocked, so its mounts end with it.
		runtime.LockOSThread()
		mountErr = proc.mountForThisThread()
		if mountErr == nil {
			output, runErr = server.CombinedOutput()
		}
	}()
	<-finished
	if errors.Is(mountErr, syscall.EPERM) {
		t.Skip("mounting /proc needs root")
	}
	require.NoError(t, mountErr)
	require.NoError(t, runErr, "%s", output)
	require.Regexp(t, jobLine, string(output))
	job, err := strconv.Atoi(string(jobLine.FindSubmatch(output)[1]))
	require.NoError(t, err)
	return job
}

// copyOfTestBinary is one that any account can run.
func copyOfTestBinary(t *testing.T) string {
	t.Helper()
	binary, err := os.ReadFile("/proc/self/exe")
	require.NoError(t, err)
	folder := t.TempDir()
	path := filepath.Join(folder, "server")
	require.NoError(t, os.WriteFile(path, binary, 0o600)) //nolint:gosec // The test's own folder.
	for _, opened := range []string{path, folder, filepath.Dir(folder)} {
		require.NoError(t, os.Chmod(opened, 0o755))
	}
	return path
}

// procMount is a file system to put at /proc.
type procMount struct{ name, kind, options string }

func (m procMount) mountForThisThread() error {
	if err := unix.Unshare(unix.CLONE_NEWNS); err != nil {
		return err
	}
	if err := unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""); err != nil {
		return err
	}
	return unix.Mount(m.kind, "/proc", m.kind, 0, m.options)
}

func isRunning(pid int) bool {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err == nil && !strings.Contains(string(status), ") Z ")
}

// BenchmarkAskingEveryProcessID is what one search for jobs costs at most, where /proc hides them.
func BenchmarkAskingEveryProcessID(b *testing.B) {
	for b.Loop() {
		for pid := 1; pid <= highestOnLinux; pid++ {
			_, _ = unix.Getsid(pid)
		}
	}
}
