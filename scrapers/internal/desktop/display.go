package desktop

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// display is where the programs' windows appear.
type display struct {
	env             []string      // the variables that send a program's windows there
	server, manager *proc.Process // nil unless the robot started them
}

// isPrivate reports whether the robot has the display to itself.
func (d *display) isPrivate() bool { return d.server != nil }

// Missing says what the machine lacks for desktop recipes, or returns nil.
func Missing(opts Options) error {
	if _, err := findHelper(opts); err != nil {
		return err
	}
	if runtime.GOOS == "windows" || opts.Display != "" {
		return nil
	}
	for _, program := range []string{"Xvfb", "openbox"} {
		if _, err := exec.LookPath(program); err != nil {
			return fault.Permanent(fault.Causef("there is no display, because %s is not installed", program).
				Curef("install the packages xvfb and openbox, or set desktop.display"))
		}
	}
	return nil
}

// openDisplay starts a private X server unless the system or the config has a desktop to use.
// DISPLAY is never taken from the environment: it may be somebody's screen.
func openDisplay(ctx context.Context, name, scratch string) (*display, error) {
	if runtime.GOOS == "windows" {
		return &display{}, nil
	}
	d := &display{env: []string{"DISPLAY=" + name, "WAYLAND_DISPLAY=", "GDK_BACKEND=x11", "NO_AT_BRIDGE=1"}}
	// A service often has no locale, and programs then write a question mark for each accented letter.
	locale := cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG"), "C")
	if locale == "C" || locale == "POSIX" {
		d.env = append(d.env, "LC_ALL=", "LC_CTYPE=C.UTF-8")
	}
	if name != "" {
		return d, nil
	}
	if err := d.startPrivate(ctx, scratch); err != nil {
		d.close()
		return nil, err
	}
	return d, nil
}

// startPrivate starts an X server and a window manager for the robot alone.
func (d *display) startPrivate(ctx context.Context, scratch string) error {
	authority, err := writeAuthority(scratch)
	if err != nil {
		return err
	}
	name, err := d.startServer(ctx, authority)
	if err != nil {
		return err
	}
	// Without a session bus, a program cannot hand its work to a copy of itself on another display.
	d.env = append(d.env, "DISPLAY="+name, "XAUTHORITY="+authority, "DBUS_SESSION_BUS_ADDRESS=disabled:")
	return d.startManager(ctx, scratch)
}

// writeAuthority writes a random key for any display, which keeps other users from watching.
func writeAuthority(dir string) (string, error) {
	const scheme = "MIT-MAGIC-COOKIE-1"
	// An entry is an address family (any), then an address, a display, a scheme and a key, each after its length.
	entry := "\xff\xff" + "\x00\x00" + "\x00\x00" + "\x00\x12" + scheme + "\x00\x10" + rand.Text()[:16]
	path := filepath.Join(dir, "Xauthority")
	return path, os.WriteFile(path, []byte(entry), 0o600)
}

// startServer lets the server pick a free number, which it writes to a pipe once it is ready.
func (d *display) startServer(ctx context.Context, authority string) (name string, err error) {
	ready, write, err := os.Pipe()
	if err != nil {
		return "", err
	}
	defer ready.Close()
	cmd := exec.CommandContext(context.WithoutCancel(ctx), "Xvfb",
		"-displayfd", "3", "-auth", authority,
		"-screen", "0", "1920x1080x24", "-dpi", "96", "-nolisten", "tcp", "-noreset")
	cmd.ExtraFiles = []*os.File{write}
	d.server, err = proc.Start(cmd)
	_ = write.Close() // the server has its own copy
	if err != nil {
		return "", err
	}
	_ = ready.SetReadDeadline(time.Now().Add(30 * time.Second))
	stopWatching := context.AfterFunc(ctx, func() { _ = ready.SetReadDeadline(time.Now()) })
	defer stopWatching()
	number, err := bufio.NewReader(ready).ReadString('\n')
	if err != nil {
		d.server.Stop()
		return "", fault.Causef("the X server did not start (%s)", d.server.ExitSummary()).
			Curef("check that Xvfb runs as this user")
	}
	return ":" + strings.TrimSpace(number), nil
}

// managerConfig has no key bindings, which would take keys meant for the program.
const managerConfig = `<openbox_config xmlns="http://openbox.org/3.4/rc">
<focus><focusNew>yes</focusNew><followMouse>no</followMouse></focus>
<desktops><number>1</number></desktops>
<theme><animateIconify>no</animateIconify></theme>
</openbox_config>`

func (d *display) startManager(ctx context.Context, scratch string) (err error) {
	config, started := filepath.Join(scratch, "openbox.xml"), filepath.Join(scratch, "openbox-started")
	if err := os.WriteFile(config, []byte(managerConfig), 0o600); err != nil {
		return err
	}
	// A window that opens while openbox is starting can be lost, so wait for the file that it makes when it is ready.
	cmd := exec.CommandContext(context.WithoutCancel(ctx), "openbox",
		"--sm-disable", "--config-file", config, "--startup", "touch openbox-started")
	cmd.Env = append([]string{"XDG_CACHE_HOME=" + scratch, "HOME=" + scratch}, d.env...)
	cmd.Dir = scratch
	if d.manager, err = proc.Start(cmd); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	ready, err := recipe.Poll(ctx, func() (bool, error) {
		_, missing := os.Stat(started)
		return missing == nil, d.check()
	})
	if !ready && err == nil {
		err = fault.Causef("the window manager did not start in time").
			Curef("check that openbox runs as this user")
	}
	return err
}

// check fails if a private display has died.
func (d *display) check() error {
	if !d.isPrivate() {
		return nil
	}
	if exited, _ := d.server.Exited(); exited {
		return fault.Causef("the X server died (%s)", d.server.ExitSummary()).
			Curef("check that the machine has memory to spare, and that nothing else stops it")
	}
	if exited, _ := d.manager.Exited(); exited {
		return fault.Causef("the window manager died (%s)", d.manager.ExitSummary()).
			Curef("check that openbox runs as this user")
	}
	return nil
}

func (d *display) close() {
	d.manager.Kill()
	d.server.Stop() // politely, so that it removes its socket
}
