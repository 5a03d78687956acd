//go:build cgo

package main

import (
	"errors"
	"runtime"
	"time"
	"unsafe"

	"github.com/tailscale/win"
	"golang.org/x/sys/windows"
)

var globalSize = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalSize")

// withClipboard opens the clipboard for use. The thread that opens it must be the one that closes it,
// which robotgo does not see to.
func withClipboard(use func()) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	for began := time.Now(); !win.OpenClipboard(0); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > 5*time.Second {
			return errors.New("another program keeps it open")
		}
	}
	defer win.CloseClipboard()
	use()
	return nil
}

// clipboard returns all of its text. robotgo stops at a million characters.
func (s *screen) clipboard() (text string, err error) {
	err = withClipboard(func() {
		memory := win.HGLOBAL(win.GetClipboardData(win.CF_UNICODETEXT))
		if memory == 0 {
			return
		}
		if start := win.GlobalLock(memory); start != nil {
			defer win.GlobalUnlock(memory)
			size, _, _ := globalSize.Call(uintptr(memory))
			text = windows.UTF16ToString(unsafe.Slice((*uint16)(start), size/2))
		}
	})
	return text, err
}

func (s *screen) clearClipboard() error { return withClipboard(func() { win.EmptyClipboard() }) }
