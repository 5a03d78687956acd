package scrapers_test

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/jezek/xgb/xproto"
	"github.com/jezek/xgbutil"
	"github.com/jezek/xgbutil/ewmh"

	"github.com/limobot/limobot/internal/proc"
	. "github.com/limobot/limobot/internal/testkit"
)

type display struct {
	Name     string
	x        *xgbutil.XUtil
	programs []*proc.Process
}

// startDisplay takes a high number, which no robot's own server will pick once it has stopped.
func startDisplay(t *testing.T) *display {
	d := &display{Name: fmt.Sprint(":", 1000+os.Getpid()%5000)}
	t.Cleanup(d.Stop)
	d.start(t, "Xvfb", d.Name, "-nolisten", "tcp", "-noreset")
	Eventually(t, "the X server", func() bool { d.x, _ = xgbutil.NewConnDisplay(d.Name); return d.x != nil })
	d.start(t, "openbox")
	Eventually(t, "the window manager", func() bool { _, err := ewmh.GetEwmhWM(d.x); return err == nil })
	return d
}

func (d *display) start(t *testing.T, command ...string) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Env = []string{"DISPLAY=" + d.Name, "NO_AT_BRIDGE=1"}
	p, err := proc.Start(cmd)
	Must(t, err)
	d.programs = append([]*proc.Process{p}, d.programs...)
}

func (d *display) Launch(t *testing.T, command ...string) {
	before, _ := ewmh.ClientListGet(d.x)
	d.start(t, command...)
	Eventually(t, "its window", func() bool { windows, _ := ewmh.ClientListGet(d.x); return len(windows) > len(before) })
}

// Lock takes the keyboard, as a screen locker does.
func (d *display) Lock(t *testing.T) {
	_, err := xproto.GrabKeyboard(d.x.Conn(), false, d.x.RootWin(), 0, xproto.GrabModeAsync, xproto.GrabModeAsync).Reply()
	Must(t, err)
}

func (d *display) Stop() {
	for _, p := range d.programs {
		p.Stop()
	}
}

func (d *display) CapsLock(t *testing.T) bool {
	pointer, err := xproto.QueryPointer(d.x.Conn(), d.x.RootWin()).Reply()
	Must(t, err)
	return pointer.Mask&xproto.ModMaskLock != 0
}
