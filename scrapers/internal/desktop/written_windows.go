package desktop

import "golang.org/x/sys/windows"

// beingWritten opens the file in a way that Windows refuses while anyone has it open for writing.
func beingWritten(path string) bool {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return true
	}
	handle, err := windows.CreateFile(name, windows.GENERIC_READ, windows.FILE_SHARE_READ,
		nil, windows.OPEN_EXISTING, 0, 0)
	if err == nil {
		_ = windows.CloseHandle(handle)
	}
	return err != nil
}
