//go:build !linux && !windows

package proc

import (
	"os"
	"os/exec"
	"syscall"
)

// tree is a process group.
type tree struct{ mark string }

func (t *tree) start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd.Start()
}

func (t *tree) askToStop(p *os.Process) bool { return syscall.Kill(-p.Pid, syscall.SIGTERM) == nil }

func (t *tree) includes(p *os.Process, pid int) bool {
	group, err := syscall.Getpgid(pid)
	return err == nil && group == p.Pid
}

func (t *tree) kill(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }

// AdoptOrphans is needed only on Linux.
func AdoptOrphans() {}
