package proc

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"syscall"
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
		err = t.startInJob(cmd)
	}
	if err != nil {
		_ = windows.CloseHandle(t.job)
	}
	return err
}

// startInJob keeps the program suspended until it is in the job, so that no child of it starts outside.
func (t *tree) startInJob(cmd *exec.Cmd) error {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.CreationFlags |= windows.CREATE_SUSPENDED
	if err := cmd.Start(); err != nil {
		return err
	}
	pid := uint32(cmd.Process.Pid)
	handle, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE, false, pid)
	if err == nil {
		defer windows.CloseHandle(handle)
		err = windows.AssignProcessToJobObject(t.job, handle)
	}
	if err == nil {
		err = resume(pid)
	}
	if err != nil {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	return err
}

// resume looks the program's thread up, since os/exec has closed its handle.
func resume(pid uint32) error {
	snapshot, err := windows.CreateToolhelp32Snapshot(windows.TH32CS_SNAPTHREAD, 0)
	if err != nil {
		return err
	}
	defer windows.CloseHandle(snapshot)
	entry := windows.ThreadEntry32{Size: uint32(unsafe.Sizeof(windows.ThreadEntry32{}))}
	resumed := false
	for err = windows.Thread32First(snapshot, &entry); err == nil; err = windows.Thread32Next(snapshot, &entry) {
		if entry.OwnerProcessID != pid {
			continue
		}
		thread, err := windows.OpenThread(windows.THREAD_SUSPEND_RESUME, false, entry.ThreadID)
		if err != nil {
			continue // one that a virus scanner put there may have ended
		}
		_, err = windows.ResumeThread(thread)
		_ = windows.CloseHandle(thread)
		resumed = resumed || err == nil
	}
	if !resumed {
		return errors.New("the program could not be let run")
	}
	return nil
}

func (t *tree) includes(_ *os.Process, pid int) bool {
	var members struct { // JOBOBJECT_BASIC_PROCESS_ID_LIST
		assigned, listed uint32
		ids              [1024]uintptr
	}
	err := windows.QueryInformationJobObject(t.job, windows.JobObjectBasicProcessIdList,
		uintptr(unsafe.Pointer(&members)), uint32(unsafe.Sizeof(members)), nil)
	return err == nil && slices.Contains(members.ids[:members.listed], uintptr(pid))
}

// askToStop reports false: Windows has no polite signal for a program without a console.
func (t *tree) askToStop(*os.Process) bool { return false }

func (t *tree) kill(p *os.Process) {
	_ = windows.TerminateJobObject(t.job, 1)
	_ = windows.CloseHandle(t.job)
	_ = p.Kill()
}

// AdoptOrphans is needed only on Linux.
func AdoptOrphans() {}
