//go:build cgo

package main

import (
	"image"
	"os"
	"slices"
	"unicode/utf16"
	"unsafe"

	"github.com/go-vgo/robotgo"
	"github.com/tailscale/win"
	"golang.org/x/sys/windows"

	"github.com/limobot/limobot/internal/hands"
)

var user32 = windows.NewLazySystemDLL("user32.dll")

func call(name string, args ...uintptr) uintptr {
	result, _, _ := user32.NewProc(name).Call(args...)
	return result
}

func takeStdout() (*os.File, error) { return os.Stdout, nil }

// screen is the desktop of the logged-in user.
type screen struct {
	listed []windows.HWND
	lister uintptr // made once, since Windows has room for only so many callbacks
}

func openScreen() (*screen, error) {
	// Without this, display scaling makes pictures and pointer positions disagree.
	call("SetProcessDPIAware")
	s := &screen{}
	s.lister = windows.NewCallback(func(handle windows.HWND, _ uintptr) uintptr {
		s.listed = append(s.listed, handle)
		return 1
	})
	return s, nil
}

func (s *screen) size() image.Point {
	return image.Pt(int(win.GetSystemMetrics(win.SM_CXSCREEN)), int(win.GetSystemMetrics(win.SM_CYSCREEN)))
}

func (s *screen) windows() ([]hands.Window, error) {
	s.listed = nil
	if err := windows.EnumWindows(s.lister, nil); err != nil {
		return nil, err
	}
	var list []hands.Window
	for _, handle := range slices.Backward(s.listed) {
		var title [512]uint16
		length, _, _ := user32.NewProc("GetWindowTextW").Call(uintptr(handle), uintptr(unsafe.Pointer(&title[0])), uintptr(len(title)))
		if length == 0 || !windows.IsWindowVisible(handle) {
			continue
		}
		var pid uint32
		var size win.RECT
		var corner win.POINT
		_, _ = windows.GetWindowThreadProcessId(handle, &pid)
		win.GetClientRect(win.HWND(handle), &size)
		win.ClientToScreen(win.HWND(handle), &corner)
		list = append(list, hands.Window{
			ID: uint64(handle), PID: int(pid), Title: windows.UTF16ToString(title[:]), Focused: s.focused(uint64(handle)),
			Bounds: image.Rect(0, 0, int(size.Right), int(size.Bottom)).Add(image.Pt(int(corner.X), int(corner.Y))),
		})
	}
	return list, nil
}

// menus are the windows of the system's classes for them.
func (s *screen) menus() (all image.Rectangle, err error) {
	s.listed = nil
	err = windows.EnumWindows(s.lister, nil)
	for _, handle := range s.listed {
		var class [32]uint16
		var r win.RECT
		_, _ = windows.GetClassName(handle, &class[0], int32(len(class)))
		if name := windows.UTF16ToString(class[:]); (name == "#32768" || name == "ComboLBox") && windows.IsWindowVisible(handle) && win.GetWindowRect(win.HWND(handle), &r) {
			all = all.Union(image.Rect(int(r.Left), int(r.Top), int(r.Right), int(r.Bottom)))
		}
	}
	return all, err
}

func (s *screen) focused(id uint64) bool { return uint64(windows.GetForegroundWindow()) == id }

func (s *screen) raise(id uint64) error {
	if win.IsIconic(win.HWND(id)) {
		win.ShowWindow(win.HWND(id), win.SW_RESTORE)
	}
	// Only the program that made the last input may choose the foreground window, so make one that
	// moves nothing.
	if !win.SetForegroundWindow(win.HWND(id)) {
		call("mouse_event", win.MOUSEEVENTF_MOVE, 0, 0, 0, 0)
		win.SetForegroundWindow(win.HWND(id))
	}
	return nil
}

func (s *screen) dismiss(id uint64) error {
	win.PostMessage(win.HWND(id), win.WM_CLOSE, 0, 0)
	return nil
}

// locked is also true for a service and for a disconnected remote session, where input does nothing.
func (s *screen) locked() bool {
	const switchDesktop = 0x0100
	desktop := call("OpenInputDesktop", 0, 0, switchDesktop)
	if desktop != 0 {
		call("CloseDesktop", desktop)
	}
	var pointer win.POINT
	return desktop == 0 || !win.GetCursorPos(&pointer)
}

// point does not use robotgo.Move, which would apply the display's scaling a second time.
func (s *screen) point(p image.Point) {
	win.SetCursorPos(int32(p.X), int32(p.Y))
	robotgo.MilliSleep(30) // menus ignore a click that comes with the pointer
}

// canType is always true: Windows takes characters, whatever the keyboard.
func (s *screen) canType(string) bool { return true }

func typeRune(r rune) {
	for _, unit := range utf16.AppendRune(nil, r) {
		robotgo.UnicodeType(uint32(unit))
	}
	robotgo.MilliSleep(5)
}
