//go:build !windows

package proc

import "syscall"

// LowerPriority leaves the program only the processor time that nothing else wants.
func (p *Process) LowerPriority() error {
	const nicest = 19
	// Linux gives each thread its own priority, and only the group names them all.
	return syscall.Setpriority(syscall.PRIO_PGRP, p.PID(), nicest)
}
