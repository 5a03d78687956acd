package proc

import (
	"os"
	"os/exec"
	"unsafe"

	"golang.org/x/sys/windows"
)

// tree is a job object, which Windows ends when its last handle closes, even if this process is
// killed outright.
type tree struct {
	mark string
	job  windows.Handle
}

func (t *tree) start(cmd *exec.Cmd) (err error) {
	if t.job, err = windows.CreateJobObject(nil, nil); err != nil {
		return err
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err = windows.SetInformationJobObject(t.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		_ = windows.CloseHandle(t.job)
		return err
	}
	// A program that has ended already cannot join the job, and need not.
	if handle, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE, false, uint32(cmd.Process.Pid)); err == nil {
		_ = windows.AssignProcessToJobObject(t.job, handle)
		_ = windows.CloseHandle(handle)
	}
	return nil
}

// ask reports false: Windows has no polite signal for a program without a console.
func (t *tree) ask(*os.Process) bool { return false }

func (t *tree) kill(p *os.Process) {
	_ = windows.TerminateJobObject(t.job, 1)
	_ = windows.CloseHandle(t.job)
	_ = p.Kill()
}

// AdoptOrphans is needed only on Linux.
func AdoptOrphans() {}
