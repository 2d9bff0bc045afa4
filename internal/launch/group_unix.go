//go:build unix

package launch

import (
	"bytes"
	"iter"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// The highest process ID that a system can be set to use.
const (
	highestOnLinux  = 1 << 22
	highestOnOthers = 99_999
)

func hangUpGroup(leader *os.Process) {
	signalGroups(leader.Pid, syscall.SIGHUP, syscall.SIGTERM, syscall.SIGCONT)
}
func killGroup(leader *os.Process) { signalGroups(leader.Pid, syscall.SIGKILL) }

func signalGroups(leader int, signals ...syscall.Signal) {
	for group := range groupsOf(leader) {
		for _, signal := range signals {
			_ = syscall.Kill(-group, signal) // It fails only if the group is already gone.
		}
	}
}

// groupsOf gives a session leader's group, and then the others of its session as
// they are found: a shell gives each job its own.
func groupsOf(leader int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if !yield(leader) {
			return
		}
		seen := map[int]bool{leader: true}
		for pid := range possibleProcesses(leader) {
			session, err := unix.Getsid(pid)
			if err != nil || session != leader {
				continue
			}
			group, err := unix.Getpgid(pid)
			if err != nil || seen[group] {
				continue
			}
			seen[group] = true
			if !yield(group) {
				return
			}
		}
	}
}

// possibleProcesses gives the ID of every process, and perhaps IDs that are not in use.
//
// /proc may be missing, or hide other accounts' processes as it does in the packaged
// unit. getsid still answers for those, so then every ID is given. They start after
// the leader's, where its jobs most likely are.
func possibleProcesses(leader int) iter.Seq[int] {
	if listed, complete := listProcesses(); complete {
		return slices.Values(listed)
	}
	highest := highestProcessID()
	return func(yield func(int) bool) {
		for step := range highest {
			if !yield((leader+step)%highest + 1) {
				return
			}
		}
	}
}

func listProcesses() (pids []int, complete bool) {
	mounts, err := os.ReadFile("/proc/self/mounts")
	if err != nil || bytes.Contains(mounts, []byte("hidepid=")) {
		return nil, false
	}
	entries, err := os.ReadDir("/proc")
	if err != nil {
		return nil, false
	}
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			pids = append(pids, pid)
		}
	}
	return pids, true
}

func highestProcessID() int {
	if runtime.GOOS != "linux" {
		return highestOnOthers
	}
	text, err := os.ReadFile("/proc/sys/kernel/pid_max")
	if err != nil {
		return highestOnLinux
	}
	highest, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil {
		return highestOnLinux
	}
	return highest
}
