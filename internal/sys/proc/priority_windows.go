package proc

import "golang.org/x/sys/windows"

// LowerPriority leaves the program only the processor time that nothing else wants.
func (p *Process) LowerPriority() error {
	handle, err := windows.OpenProcess(windows.PROCESS_SET_INFORMATION, false, uint32(p.PID()))
	if err != nil {
		return err
	}
	defer windows.CloseHandle(handle)
	return windows.SetPriorityClass(handle, windows.IDLE_PRIORITY_CLASS)
}
