//go:build cgo

package main

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-vgo/robotgo"
	"github.com/jezek/xgb"
	"github.com/jezek/xgb/res"
	"github.com/jezek/xgb/xproto"
	"github.com/jezek/xgbutil"
	"github.com/jezek/xgbutil/ewmh"
	"github.com/jezek/xgbutil/icccm"
	"golang.org/x/sys/unix"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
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
type screen struct {
	x            *xgbutil.XUtil
	knowsClients bool // the server can name the process behind a window
	keyboard
}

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
	s := &screen{x: x, knowsClients: res.Init(x.Conn()) == nil}
	if err := s.openKeyboard(name); err != nil {
		return nil, err
	}
	return s, robotgo.SetXDisplayName(name)
}

func (s *screen) size() image.Point {
	return image.Pt(int(s.x.Screen().WidthInPixels), int(s.x.Screen().HeightInPixels))
}

func (s *screen) windows() ([]desktoprpc.Window, error) {
	ids, err := ewmh.ClientListStackingGet(s.x)
	if err != nil {
		if _, err := ewmh.SupportingWmCheckGet(s.x, s.x.RootWin()); err != nil {
			return nil, fmt.Errorf("the display has no window manager: %w", err)
		}
	}
	var windows []desktoprpc.Window
	for _, id := range ids {
		bounds := s.bounds(id)
		if bounds.Empty() {
			continue // closed since it was listed
		}
		title, _ := ewmh.WmNameGet(s.x, id)
		if title == "" {
			title, _ = icccm.WmNameGet(s.x, id)
		}
		windows = append(windows, desktoprpc.Window{
			ID:      uint64(id),
			PID:     s.owner(id),
			Title:   title,
			Bounds:  bounds,
			Focused: s.hasFocus(uint64(id)),
		})
	}
	return windows, nil
}

func (s *screen) bounds(id xproto.Window) image.Rectangle {
	geometry, sizeErr := xproto.GetGeometry(s.x.Conn(), xproto.Drawable(id)).Reply()
	corner, placeErr := xproto.TranslateCoordinates(s.x.Conn(), id, s.x.RootWin(), 0, 0).Reply()
	if sizeErr != nil || placeErr != nil {
		return image.Rectangle{}
	}
	size := image.Pt(int(geometry.Width), int(geometry.Height))
	return image.Rectangle{Max: size}.Add(image.Pt(int(corner.DstX), int(corner.DstY)))
}

// menus are the windows on the screen that bypass the window manager.
func (s *screen) menus() (all image.Rectangle, err error) {
	tree, err := xproto.QueryTree(s.x.Conn(), s.x.RootWin()).Reply()
	if err != nil {
		return all, err
	}
	for _, id := range tree.Children {
		attributes, err := xproto.GetWindowAttributes(s.x.Conn(), id).Reply()
		if err == nil && attributes.OverrideRedirect && attributes.MapState == xproto.MapStateViewable {
			all = all.Union(s.bounds(id).Intersect(image.Rectangle{Max: s.size()}))
		}
	}
	return all, nil
}

// hasFocus asks the server where keys would go, which the window manager's own record can lag.
func (s *screen) hasFocus(id uint64) bool {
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

// raise passes robotgo a second argument, which makes it take the first for a window and not a process.
func (s *screen) raise(id uint64) error { return robotgo.ActivePid(int(id), 1) }

func (s *screen) dismiss(id uint64) error { return ewmh.CloseWindow(s.x, xproto.Window(id)) }

// isLocked reports whether another program holds the whole keyboard, as screen lockers do.
func (s *screen) isLocked() bool {
	const async = xproto.GrabModeAsync
	grab, err := xproto.GrabKeyboard(s.x.Conn(), false, s.x.RootWin(), xproto.TimeCurrentTime, async, async).Reply()
	_ = xproto.UngrabKeyboardChecked(s.x.Conn(), xproto.TimeCurrentTime).Check()
	return err == nil && grab.Status == xproto.GrabStatusAlreadyGrabbed
}

func (s *screen) movePointer(p image.Point) { robotgo.Move(p.X, p.Y) }

// owner asks the server which process made a window. Many programs do not say, and any may say wrong.
func (s *screen) owner(id xproto.Window) int {
	if s.knowsClients {
		spec := res.ClientIdSpec{Client: uint32(id), Mask: res.ClientIdMaskLocalClientPID}
		if pid := clientPID(s.x.Conn(), spec); pid != 0 {
			return pid
		}
	}
	pid, _ := ewmh.WmPidGet(s.x, id)
	return int(pid)
}

func clientPID(conn *xgb.Conn, spec res.ClientIdSpec) int {
	reply, err := res.QueryClientIds(conn, 1, []res.ClientIdSpec{spec}).Reply()
	if err != nil || len(reply.Ids) == 0 || len(reply.Ids[0].Value) == 0 {
		return 0
	}
	return int(reply.Ids[0].Value[0])
}

// checkAcceptsInput fails if input cannot reach a window. Under X it always can.
func (s *screen) checkAcceptsInput(uint64) error { return nil }

// awaitIdle waits until a window's program has dealt with its input, which is when none of its threads
// wants the processor. On a busy machine that may be long after the input was sent.
func (s *screen) awaitIdle(id uint64) {
	const longest, looksNeeded = 3 * time.Second, 4
	pid := s.owner(xproto.Window(id))
	began := time.Now()
	idleLooks := 0
	for idleLooks < looksNeeded && time.Since(began) < longest {
		time.Sleep(10 * time.Millisecond)
		if isRunning(pid) {
			idleLooks = 0
		} else {
			idleLooks++
		}
	}
}

func isRunning(pid int) bool {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", pid)) // the pattern is good
	return slices.ContainsFunc(threads, func(path string) bool {
		stat, _ := os.ReadFile(path) // a thread that has ended is not running
		state := stat[bytes.LastIndexByte(stat, ')')+1:]
		return bytes.HasPrefix(state, []byte(" R")) || bytes.HasPrefix(state, []byte(" D"))
	})
}
