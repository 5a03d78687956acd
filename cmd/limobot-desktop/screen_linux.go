//go:build cgo

package main

import (
	"fmt"
	"image"
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/go-vgo/robotgo"
	"github.com/jezek/xgb"
	"github.com/jezek/xgb/xproto"
	"github.com/jezek/xgbutil"
	"github.com/jezek/xgbutil/ewmh"
	"github.com/jezek/xgbutil/icccm"
	"github.com/jezek/xgbutil/keybind"
	"golang.org/x/sys/unix"

	"github.com/limobot/limobot/internal/hands"
)

// takeStdout keeps standard output for the calls, and sends whatever C code prints to stderr.
func takeStdout() (*os.File, error) {
	fd, err := unix.FcntlInt(1, unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), "stdout"), unix.Dup2(2, 1)
}

// screen is an X display. robotgo cannot list windows, so that goes through xgb.
type screen struct{ x *xgbutil.XUtil }

// openScreen must succeed before robotgo is called: without a display that crashes, and with a
// wrong one it silently uses :0, which is somebody's desktop.
func openScreen() (*screen, error) {
	xgb.Logger.SetOutput(io.Discard)
	xgbutil.Logger.SetOutput(io.Discard)
	name := os.Getenv("DISPLAY")
	x, err := xgbutil.NewConnDisplay(name)
	if err != nil {
		return nil, fmt.Errorf("the display %q is missing or refuses this user", name)
	}
	return &screen{x}, robotgo.SetXDisplayName(name)
}

func (s *screen) size() image.Point {
	return image.Pt(int(s.x.Screen().WidthInPixels), int(s.x.Screen().HeightInPixels))
}

func (s *screen) windows() ([]hands.Window, error) {
	ids, err := ewmh.ClientListStackingGet(s.x)
	if err != nil {
		if _, err := ewmh.SupportingWmCheckGet(s.x, s.x.RootWin()); err != nil {
			return nil, fmt.Errorf("the display has no window manager: %w", err)
		}
	}
	var windows []hands.Window
	for _, id := range ids {
		bounds := s.bounds(id)
		if bounds.Empty() {
			continue // closed since it was listed
		}
		title, _ := ewmh.WmNameGet(s.x, id)
		if title == "" {
			title, _ = icccm.WmNameGet(s.x, id)
		}
		pid, _ := ewmh.WmPidGet(s.x, id)
		windows = append(windows, hands.Window{ID: uint64(id), PID: int(pid), Title: title, Bounds: bounds, Focused: s.focused(uint64(id))})
	}
	return windows, nil
}

func (s *screen) bounds(id xproto.Window) image.Rectangle {
	geometry, sizeErr := xproto.GetGeometry(s.x.Conn(), xproto.Drawable(id)).Reply()
	corner, placeErr := xproto.TranslateCoordinates(s.x.Conn(), id, s.x.RootWin(), 0, 0).Reply()
	if sizeErr != nil || placeErr != nil {
		return image.Rectangle{}
	}
	return image.Rect(0, 0, int(geometry.Width), int(geometry.Height)).Add(image.Pt(int(corner.DstX), int(corner.DstY)))
}

// menus are the windows on the screen that bypass the window manager.
func (s *screen) menus() (all image.Rectangle, err error) {
	tree, err := xproto.QueryTree(s.x.Conn(), s.x.RootWin()).Reply()
	if err != nil {
		return all, err
	}
	for _, id := range tree.Children {
		if a, err := xproto.GetWindowAttributes(s.x.Conn(), id).Reply(); err == nil && a.OverrideRedirect && a.MapState == xproto.MapStateViewable {
			all = all.Union(s.bounds(id).Intersect(image.Rectangle{Max: s.size()}))
		}
	}
	return all, nil
}

// focused asks the server where keys would go, which the window manager's own record can lag.
func (s *screen) focused(id uint64) bool {
	focus, err := xproto.GetInputFocus(s.x.Conn()).Reply()
	if err != nil {
		return false
	}
	for w := focus.Focus; w > xproto.InputFocusPointerRoot; {
		if uint64(w) == id {
			return true
		}
		tree, err := xproto.QueryTree(s.x.Conn(), w).Reply()
		if err != nil {
			return false
		}
		w = tree.Parent
	}
	return false
}

func (s *screen) raise(id uint64) error { return robotgo.ActivePid(int(id), 1) }

func (s *screen) dismiss(id uint64) error { return ewmh.CloseWindow(s.x, xproto.Window(id)) }

// locked reports whether another program holds the whole keyboard, as screen lockers do.
func (s *screen) locked() bool {
	grab, err := xproto.GrabKeyboard(s.x.Conn(), false, s.x.RootWin(), xproto.TimeCurrentTime, xproto.GrabModeAsync, xproto.GrabModeAsync).Reply()
	_ = xproto.UngrabKeyboardChecked(s.x.Conn(), xproto.TimeCurrentTime).Check()
	return err == nil && grab.Status == xproto.GrabStatusAlreadyGrabbed
}

func (s *screen) point(p image.Point) {
	robotgo.Move(p.X, p.Y)
	robotgo.MilliSleep(30) // menus ignore a click that comes with the pointer
}

// canType reports whether robotgo would type text as it is. It garbles letters outside ASCII, and
// assumes that signs lie where a US keyboard has them.
func (s *screen) canType(text string) bool {
	keys, _ := keybind.MapsGet(s.x)
	unshifted, shifted := map[rune]bool{}, map[rune]bool{}
	for i := 0; i+1 < len(keys.Keysyms); i += int(keys.KeysymsPerKeycode) {
		unshifted[rune(keys.Keysyms[i])], shifted[rune(keys.Keysyms[i+1])] = true, true
	}
	return !strings.ContainsFunc(text, func(r rune) bool {
		if unicode.IsUpper(r) || strings.ContainsRune(`~!@#$%^&*()_+{}|:"<>?`, r) {
			return r > '~' || !shifted[r] || r == '<' && !shifted['@']
		}
		return r > '~' || !unshifted[r]
	})
}

func typeRune(r rune) { robotgo.UnicodeType(uint32(r)) }
