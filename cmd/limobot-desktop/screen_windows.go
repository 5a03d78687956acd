//go:build cgo

package main

import (
	"image"
	"os"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/tailscale/win"
	"golang.org/x/sys/windows"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
)

var user32 = windows.NewLazySystemDLL("user32.dll")

// call calls a function of user32.dll. No argument may be a Go pointer, which could move before the call is made.
func call(name string, args ...uintptr) uintptr {
	result, _, _ := user32.NewProc(name).Call(args...)
	return result
}

func takeStdout() (*os.File, error) { return os.Stdout, nil }

// screen is the desktop of the logged-in user.
type screen struct {
	listed    []windows.HWND
	lister    uintptr // made once, since Windows has room for only so many callbacks
	capsWasOn bool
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

func (s *screen) windows() ([]desktoprpc.Window, error) {
	s.listed = nil
	if err := windows.EnumWindows(s.lister, nil); err != nil {
		return nil, err
	}
	var list []desktoprpc.Window
	for _, handle := range slices.Backward(s.listed) {
		var title [512]uint16
		length, _, _ := user32.NewProc("GetWindowTextW").
			Call(uintptr(handle), uintptr(unsafe.Pointer(&title[0])), uintptr(len(title)))
		if length == 0 || !windows.IsWindowVisible(handle) {
			continue
		}
		var pid uint32
		var size win.RECT
		var corner win.POINT
		_, _ = windows.GetWindowThreadProcessId(handle, &pid)
		win.GetClientRect(win.HWND(handle), &size)
		win.ClientToScreen(win.HWND(handle), &corner)
		client := image.Rect(0, 0, int(size.Right), int(size.Bottom)).Add(image.Pt(int(corner.X), int(corner.Y)))
		list = append(list, desktoprpc.Window{
			ID:      uint64(handle),
			PID:     int(pid),
			Title:   windows.UTF16ToString(title[:]),
			Bounds:  client,
			MenuBar: menuBar(handle, client),
			Focused: s.hasFocus(uint64(handle)),
		})
	}
	return list, nil
}

// menus returns the area of the windows that have the system's classes for menus and drop-down lists.
func (s *screen) menus() (all image.Rectangle, err error) {
	const menuClass, listClass = "#32768", "ComboLBox"
	s.listed = nil
	if err := windows.EnumWindows(s.lister, nil); err != nil {
		return image.Rectangle{}, err
	}
	for _, handle := range s.listed {
		class := classOf(handle)
		isMenu := class == menuClass || class == listClass
		var r win.RECT
		if isMenu && windows.IsWindowVisible(handle) && win.GetWindowRect(win.HWND(handle), &r) {
			all = all.Union(image.Rect(int(r.Left), int(r.Top), int(r.Right), int(r.Bottom)))
		}
	}
	return all, nil
}

func (s *screen) hasFocus(id uint64) bool { return uint64(windows.GetForegroundWindow()) == id }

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

// movePointer does not use robotgo.Move, which would apply the display's scaling a second time.
func (s *screen) movePointer(p image.Point) { win.SetCursorPos(int32(p.X), int32(p.Y)) }

// awaitIdle waits until a window's program has taken its input. It answers a message only then.
func (s *screen) awaitIdle(id uint64) {
	time.Sleep(20 * time.Millisecond)
	_, _ = sendMessage(uintptr(id), win.WM_NULL, 0, nil)
}

// sendMessage sends a window a message, and gives up if its program is hung.
func sendMessage(window, message, wParam uintptr, lParam *uint16) (answer uintptr, ok bool) {
	const abortIfHung, milliseconds = 0x0002, 3000
	sent, _, _ := user32.NewProc("SendMessageTimeoutW").Call(
		window, message, wParam, uintptr(unsafe.Pointer(lParam)),
		abortIfHung, milliseconds, uintptr(unsafe.Pointer(&answer)))
	return answer, sent != 0
}

// readField reads one of the system's own edit controls. It will not show a password.
func (s *screen) readField(r desktoprpc.Reading) (desktoprpc.Field, error) {
	if !s.hasFocus(r.Window) {
		return desktoprpc.Field{}, nil
	}
	thread, _ := windows.GetWindowThreadProcessId(windows.HWND(r.Window), nil)
	info := windows.GUIThreadInfo{Size: uint32(unsafe.Sizeof(windows.GUIThreadInfo{}))}
	if windows.GetGUIThreadInfo(thread, &info) != nil {
		return desktoprpc.Field{}, nil
	}
	isEdit := strings.Contains(strings.ToLower(classOf(info.Focus)), "edit")
	if !isEdit || win.GetWindowLong(win.HWND(info.Focus), win.GWL_STYLE)&win.ES_PASSWORD != 0 {
		return desktoprpc.Field{}, nil
	}
	text := make([]uint16, 1<<16)
	length, ok := sendMessage(uintptr(info.Focus), win.WM_GETTEXT, uintptr(len(text)), &text[0])
	isWhole := int(length) < len(text)-1
	return desktoprpc.Field{Readable: ok && isWhole, ID: uint64(info.Focus), Text: windows.UTF16ToString(text)}, nil
}

func classOf(handle windows.HWND) string {
	var class [256]uint16
	_, _ = windows.GetClassName(handle, &class[0], int32(len(class))) // a window that has gone has none
	return windows.UTF16ToString(class[:])
}

// menuBar is where Windows draws a window's menu, which is outside its client area.
func menuBar(handle windows.HWND, client image.Rectangle) image.Rectangle {
	if call("GetMenu", uintptr(handle)) == 0 {
		return image.Rectangle{}
	}
	const objectMenu = 0xFFFFFFFD
	var info struct { // MENUBARINFO
		size       uint32
		bar        win.RECT
		menu, list uintptr
		flags      uint32
	}
	info.size = uint32(unsafe.Sizeof(info))
	ok, _, _ := user32.NewProc("GetMenuBarInfo").Call(uintptr(handle), objectMenu, 0, uintptr(unsafe.Pointer(&info)))
	if ok == 0 { // take it for one line high
		height := int(win.GetSystemMetrics(win.SM_CYMENU))
		return image.Rect(client.Min.X, client.Min.Y-height, client.Max.X, client.Min.Y)
	}
	return image.Rect(int(info.bar.Left), int(info.bar.Top), int(info.bar.Right), int(info.bar.Bottom))
}
