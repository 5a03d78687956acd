package proc

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// tree is a process group. Programs that leave their group, as daemons do, are found by a mark
// that they inherit in their environment.
type tree struct {
	mark string
	// killed holds those that were signalled. A dying process has lost its environment, and its mark.
	killed map[int]bool
}

func (t *tree) start(cmd *exec.Cmd) error {
	// The kernel sends Pdeathsig even when this process is killed outright.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
	return cmd.Start()
}

func (t *tree) ask(p *os.Process) bool { return syscall.Kill(-p.Pid, syscall.SIGTERM) == nil }

func (t *tree) includes(p *os.Process, pid int) bool {
	group, err := syscall.Getpgid(pid)
	return err == nil && (group == p.Pid || t.marks(fmt.Sprintf("/proc/%d/stat", pid)))
}

// kill returns once nothing of the tree is left, so that its files can be removed.
func (t *tree) kill(p *os.Process) {
	t.killed = map[int]bool{}
	for deadline := time.Now().Add(grace); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if t.sweep(p.Pid) == 0 {
			return
		}
	}
}

// sweep kills the tree's living members and buries those that were left to this process. It returns
// how many of either it met.
func (t *tree) sweep(group int) (met int) {
	self := os.Getpid()
	ownSession, _ := unix.Getsid(0)
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range stats {
		stat, _ := os.ReadFile(path)
		var state string
		var parent, inGroup, session int
		if _, err := fmt.Sscan(string(stat[bytes.LastIndexByte(stat, ')')+1:]), &state, &parent, &inGroup, &session); err != nil {
			continue
		}
		pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
		switch {
		case state != "Z" && (inGroup == group || t.marks(path)):
			_ = syscall.Kill(pid, syscall.SIGKILL)
		// The program itself is for os/exec to wait for. One in another session is a daemon's remains.
		case state == "Z" && parent == self && pid != group && (inGroup == group || session != ownSession):
			_, _ = syscall.Wait4(pid, nil, syscall.WNOHANG, nil)
		// A parent shows as dead while its threads are still ending, and has not yet handed its children on.
		case state == "Z" && (parent == group || t.killed[parent]):
		case state == "Z" || !t.killed[pid]:
			continue
		}
		t.killed[pid] = true
		met++
	}
	return met
}

func (t *tree) marks(statPath string) bool {
	environ, _ := os.ReadFile(filepath.Join(filepath.Dir(statPath), "environ"))
	return bytes.Contains(environ, []byte(t.mark))
}

// AdoptOrphans makes this process the parent of its grandchildren when theirs ends, so that Stop can
// bury them. Otherwise they linger until init does, and in a container it may never.
func AdoptOrphans() { _ = unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) }
