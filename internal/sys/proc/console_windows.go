package proc

import (
	"os/exec"
	"syscall"

	"golang.org/x/sys/windows"
)

// LeaveConsole parts this process from its console window, which closes if nothing else uses it. Closing
// that window would otherwise end the process.
func LeaveConsole() {
	freeConsole := windows.NewLazySystemDLL("kernel32.dll").NewProc("FreeConsole")
	_, _, _ = freeConsole.Call() // it fails only where there is no console
}

// WithoutConsole keeps a console window from opening for cmd, and from taking the focus.
func WithoutConsole(cmd *exec.Cmd) *exec.Cmd {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
	return cmd
}
