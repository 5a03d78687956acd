package robottest

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/jezek/xgb/xproto"
	"github.com/jezek/xgbutil"
	"github.com/jezek/xgbutil/ewmh"

	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/internal/testkit"
)

// Display stands for a desktop that is shared with other programs.
type Display struct {
	Name     string
	x        *xgbutil.XUtil
	programs []*proc.Process
}

// StartDisplay starts an X server and a window manager. It takes a high display number, so that no robot's own server
// takes the same number once this display has stopped.
func StartDisplay(t *testing.T) *Display {
	d := &Display{Name: fmt.Sprint(":", 1000+os.Getpid()%5000)}
	t.Cleanup(d.Stop)
	d.start(t, "Xvfb", d.Name, "-nolisten", "tcp", "-noreset")
	testkit.Eventually(t, "the X server", func() bool {
		d.x, _ = xgbutil.NewConnDisplay(d.Name)
		return d.x != nil
	})
	d.start(t, "openbox")
	testkit.Eventually(t, "the window manager", func() bool {
		_, err := ewmh.GetEwmhWM(d.x)
		return err == nil
	})
	return d
}

func (d *Display) start(t *testing.T, command ...string) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Env = []string{"DISPLAY=" + d.Name, "NO_AT_BRIDGE=1"}
	p, err := proc.Start(cmd)
	testkit.Must(t, err)
	d.programs = append([]*proc.Process{p}, d.programs...)
}

// Launch starts a program, and waits for its window.
func (d *Display) Launch(t *testing.T, command ...string) {
	before, _ := ewmh.ClientListGet(d.x)
	d.start(t, command...)
	testkit.Eventually(t, "its window", func() bool {
		windows, _ := ewmh.ClientListGet(d.x)
		return len(windows) > len(before)
	})
}

// Lock takes the keyboard, as a screen locker does.
func (d *Display) Lock(t *testing.T) {
	const async = xproto.GrabModeAsync
	_, err := xproto.GrabKeyboard(d.x.Conn(), false, d.x.RootWin(), 0, async, async).Reply()
	testkit.Must(t, err)
}

// Stop ends the display and its programs.
func (d *Display) Stop() {
	for _, p := range d.programs {
		p.Stop()
	}
}

// CapsLock reports whether Caps Lock is on.
func (d *Display) CapsLock(t *testing.T) bool {
	pointer, err := xproto.QueryPointer(d.x.Conn(), d.x.RootWin()).Reply()
	testkit.Must(t, err)
	return pointer.Mask&xproto.ModMaskLock != 0
}
