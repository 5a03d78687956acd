//go:build !windows

package proc

import "os/exec"

// LeaveConsole is needed only on Windows.
func LeaveConsole() {}

// WithoutConsole is needed only on Windows.
func WithoutConsole(cmd *exec.Cmd) *exec.Cmd { return cmd }
