//go:build cgo

package main

import (
	"errors"
	"unsafe"

	"github.com/tailscale/win"
	"golang.org/x/sys/windows"

	"github.com/limobot/limobot/internal/sys/fault"
)

// isLocked is also true for a service and for a disconnected remote session, where input does nothing.
func (s *screen) isLocked() bool {
	const switchDesktop = 0x0100
	desktop := call("OpenInputDesktop", 0, 0, switchDesktop)
	if desktop != 0 {
		call("CloseDesktop", desktop)
	}
	var pointer win.POINT
	return desktop == 0 || !win.GetCursorPos(&pointer) || sessionIsLocked()
}

var querySession = windows.NewLazySystemDLL("wtsapi32.dll").NewProc("WTSQuerySessionInformationW")

// sessionIsLocked asks Remote Desktop Services. The lock screen of Windows 10 and 11 lies on the
// user's own desktop, which can still be opened.
func sessionIsLocked() bool {
	const (
		thisServer, thisSession = 0, 0xFFFFFFFF
		sessionInfoEx           = 25
		stateLock               = 0
	)
	var info *struct { // the start of WTSINFOEXW, whose data is aligned to 8 bytes
		level, _, session, state uint32
		flags                    int32
	}
	var size uint32
	ok, _, _ := querySession.Call(
		thisServer,
		thisSession,
		sessionInfoEx,
		uintptr(unsafe.Pointer(&info)),
		uintptr(unsafe.Pointer(&size)),
	)
	if ok == 0 {
		return false
	}
	defer windows.WTSFreeMemory(uintptr(unsafe.Pointer(info)))
	return info.level == 1 && (info.flags == stateLock || info.state == windows.WTSDisconnected)
}

var errElevated = fault.
	Causef("the program runs as administrator and limobot does not, so Windows would drop its input").
	Curef("start the program without Run as administrator, or run limobot's task with the highest privileges")

// checkAcceptsInput fails for a program of a higher integrity level. Windows drops input to it, and reports success.
func (s *screen) checkAcceptsInput(id uint64) error {
	var pid uint32
	_, _ = windows.GetWindowThreadProcessId(windows.HWND(id), &pid)
	process, err := windows.OpenProcess(windows.PROCESS_QUERY_LIMITED_INFORMATION, false, pid)
	if err != nil {
		return refusedIfDenied(err)
	}
	defer windows.CloseHandle(process)
	var token windows.Token
	if err := windows.OpenProcessToken(process, windows.TOKEN_QUERY, &token); err != nil {
		return refusedIfDenied(err)
	}
	defer token.Close()
	if own := integrityOf(windows.GetCurrentProcessToken()); own > 0 && integrityOf(token) > own {
		return errElevated
	}
	return nil
}

// refusedIfDenied takes a program that may not even be looked at for an administrator's.
func refusedIfDenied(err error) error {
	if errors.Is(err, windows.ERROR_ACCESS_DENIED) && !windows.GetCurrentProcessToken().IsElevated() {
		return errElevated
	}
	return nil
}

func integrityOf(token windows.Token) uint32 {
	var buffer [32]uint64
	var size uint32
	err := windows.GetTokenInformation(
		token,
		windows.TokenIntegrityLevel,
		(*byte)(unsafe.Pointer(&buffer)),
		uint32(unsafe.Sizeof(buffer)),
		&size,
	)
	if err != nil {
		return 0
	}
	level := (*windows.Tokenmandatorylabel)(unsafe.Pointer(&buffer)).Label.Sid
	return level.SubAuthority(uint32(level.SubAuthorityCount()) - 1)
}
