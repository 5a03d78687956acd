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
	// killed holds the ids of the members that were signalled. A dying process has lost its environment, and its mark.
	killed map[int]bool
}

func (t *tree) start(cmd *exec.Cmd) error {
	// The kernel sends Pdeathsig even when this process is killed outright.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
	return cmd.Start()
}

func (t *tree) askToStop(p *os.Process) bool { return syscall.Kill(-p.Pid, syscall.SIGTERM) == nil }

func (t *tree) includes(p *os.Process, pid int) bool {
	group, err := syscall.Getpgid(pid)
	return err == nil && (group == p.Pid || t.hasMark(pid))
}

// kill returns once nothing of the tree is left, so that its files can be removed.
func (t *tree) kill(p *os.Process) {
	t.killed = map[int]bool{}
	deadline := time.Now().Add(stopGrace)
	for time.Now().Before(deadline) && t.sweep(p.Pid) > 0 {
		time.Sleep(5 * time.Millisecond)
	}
}

// sweep kills the tree's living members, and reaps the dead ones that this process has adopted. It returns
// how many members it found, so 0 means that the tree is gone. The group's id is that of the program itself.
func (t *tree) sweep(group int) (found int) {
	self := os.Getpid()
	ownSession, _ := unix.Getsid(0)
	for _, p := range listProcesses() {
		// The program itself is for os/exec to wait for. A child in another session is what is left of a daemon.
		isAdopted := p.parent == self && p.pid != group && (p.group == group || p.session != ownSession)
		switch {
		case !p.isZombie && (p.group == group || t.hasMark(p.pid)):
			_ = syscall.Kill(p.pid, syscall.SIGKILL)
		case !p.isZombie && t.killed[p.pid]:
			// It is still dying.
		case p.isZombie && isAdopted:
			_, _ = syscall.Wait4(p.pid, nil, syscall.WNOHANG, nil)
		case p.isZombie && (p.parent == group || t.killed[p.parent]):
			// A parent shows as dead while its threads are still ending, and has not yet handed its children on.
		default:
			continue
		}
		t.killed[p.pid] = true
		found++
	}
	return found
}

// processStat is the start of /proc/PID/stat.
type processStat struct {
	pid, parent, group, session int
	isZombie                    bool
}

// listProcesses leaves out the processes that end while it reads.
func listProcesses() []processStat {
	var processes []processStat
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range paths {
		stat, _ := os.ReadFile(path)
		afterName := string(stat[bytes.LastIndexByte(stat, ')')+1:]) // the name may hold spaces and brackets
		var p processStat
		var state string
		if _, err := fmt.Sscan(afterName, &state, &p.parent, &p.group, &p.session); err != nil {
			continue
		}
		p.pid, _ = strconv.Atoi(filepath.Base(filepath.Dir(path)))
		p.isZombie = state == "Z"
		processes = append(processes, p)
	}
	return processes
}

func (t *tree) hasMark(pid int) bool {
	environ, _ := os.ReadFile(fmt.Sprintf("/proc/%d/environ", pid))
	return bytes.Contains(environ, []byte(t.mark))
}

// AdoptOrphans makes this process the parent of its grandchildren when theirs ends, so that Stop can
// reap them. Otherwise they linger until init does, and in a container it may never.
func AdoptOrphans() { _ = unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) }
