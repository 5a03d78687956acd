// Package web plays recipes in headless Chrome, through rod.
package web

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// Options set up the browser.
type Options struct {
	Path      string
	NoSandbox bool
	Visible   bool
	// SessionFile is where the login is kept between runs, if the recipe or ByHand wants that.
	SessionFile string
	ByHand      bool // a person is about to log in
}

// FindBrowser returns the browser to run. rod can download one, but that hangs offline.
func FindBrowser(path string) (string, error) {
	if path != "" {
		found, err := exec.LookPath(path)
		if err != nil {
			return "", fault.Permanent(fault.Causef("the browser %s cannot be run", path).
				Curef("correct browser.path"))
		}
		return found, nil
	}
	if found, ok := launcher.LookPath(); ok {
		return found, nil
	}
	return "", fault.Permanent(fault.Causef("no browser was found").
		Curef("install Chromium, Chrome or Edge, or set browser.path"))
}

var quietFlags = []string{
	"--no-first-run", "--no-default-browser-check", "--disable-background-networking", "--disable-component-update",
	"--disable-sync", "--disable-quic", "--disable-extensions", "--disable-default-apps", "--disable-breakpad",
	"--disable-domain-reliability", "--disable-client-side-phishing-detection", "--no-pings", "--disable-gpu", "--mute-audio",
	"--password-store=basic", "--use-mock-keychain", "--disable-popup-blocking", "--disable-dev-shm-usage",
	"--disable-background-timer-throttling", "--disable-backgrounding-occluded-windows", "--disable-renderer-backgrounding",
	"--enable-automation", "--window-size=1366,900", "--no-startup-window", "--remote-debugging-port=0",
	// With every frame in its page's process, one session reaches frames from other hosts too.
	"--disable-site-isolation-trials",
	"--disable-features=IsolateOrigins,site-per-process,IsolateSandboxedIframes,Translate,OptimizationHints,MediaRouter," +
		"AutofillServerCommunication,NetworkTimeServiceQuerying,BackForwardCache,HttpsUpgrades,HttpsFirstBalancedModeAutoEnable",
}

// launch starts the browser with its profile and temporary files in scratch. We start it, and not
// rod's launcher, whose helper program leaves zombies and is blocked by antivirus software.
func launch(ctx context.Context, opts Options, flags []string, scratch string) (*proc.Process, string, error) {
	path, err := FindBrowser(opts.Path)
	if err != nil {
		return nil, "", err
	}
	profile := filepath.Join(scratch, "profile")
	flags = append(append(flags, quietFlags...), "--user-data-dir="+profile)
	if !opts.Visible {
		flags = append(flags, "--headless")
	}
	if opts.NoSandbox || os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	cmd := exec.CommandContext(context.WithoutCancel(ctx), path, flags...)
	cmd.Env = []string{"XDG_CONFIG_HOME=" + scratch, "XDG_CACHE_HOME=" + scratch}
	// The browser puts a socket in its temporary folder, and a socket's path has 107 bytes at most.
	if runtime.GOOS != "windows" {
		cmd.Env = append(cmd.Env, "TMPDIR="+map[bool]string{true: scratch, false: "/tmp"}[len(scratch) <= 60])
	}
	process, err := proc.Start(cmd)
	if err != nil {
		return nil, "", fault.Causef("the browser did not start: %w", err).Curef("check browser.path")
	}

	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	var address []string
	ready, err := recipe.Poll(ctx, func() (bool, error) {
		if exited, _ := process.Exited(); exited {
			return false, startFailure(process)
		}
		data, _ := os.ReadFile(filepath.Join(profile, "DevToolsActivePort"))
		address = strings.Fields(string(data))
		return len(address) == 2, nil
	})
	if !ready {
		process.Kill()
		if err == nil {
			err = fault.Causef("the browser did not get ready in time").
				Curef("check that the machine has memory and processor time to spare")
		}
		return nil, "", err
	}
	return process, "ws://127.0.0.1:" + address[0] + address[1], nil
}

func startFailure(process *proc.Process) error {
	cure := "run it by hand as this user to see why"
	switch output := strings.ToLower(process.Output()); {
	case strings.Contains(output, "sandbox"):
		cure = "install its sandbox (chromium-sandbox on Debian), or in a container set browser.no_sandbox: true"
	case strings.Contains(output, "$display"):
		cure = "a visible browser needs a desktop, so run this on one or leave out --visible"
	}
	return fault.Causef("the browser ended at once (%s)", process.LastWords()).Curef("%s", cure)
}

// Start launches a browser for r. The caller must Close the robot.
func Start(ctx context.Context, r *recipe.Recipe, opts Options, scratch string) (*Robot, error) {
	access, err := newAccess(r)
	if err != nil {
		return nil, err
	}
	flags, err := access.flags(ctx)
	if err != nil {
		return nil, err
	}
	process, address, err := launch(ctx, opts, flags, scratch)
	if err != nil {
		return nil, err
	}
	// The connection outlives ctx, so that evidence can still be taken after a deadline.
	life, end := context.WithCancel(context.WithoutCancel(ctx))
	robot := &Robot{process: process, disconnect: end, recipe: r, downloadDir: filepath.Join(scratch, "downloads")}
	robot.openSession(opts.SessionFile, opts.ByHand)
	robot.browser = rod.New().Context(life).ControlURL(address).NoDefaultDevice()
	hung := context.AfterFunc(ctx, end)
	if err = robot.browser.Connect(); err == nil {
		robot.monitor = startMonitor(robot.browser, access, r.Site.IgnoreRequests)
		err = robot.Reset(ctx)
	}
	if hung(); err != nil {
		robot.Close()
		return nil, fault.Causef("cannot control the browser: %w", err).
			Curef("check that it is a recent Chromium, Chrome or Edge")
	}
	return robot, nil
}

// Close ends the browser. Its profile is thrown away, so there is nothing for it to save.
func (r *Robot) Close() {
	r.process.Kill()
	r.disconnect()
}
