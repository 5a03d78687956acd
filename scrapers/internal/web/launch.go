package web

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/go-rod/rod/lib/launcher"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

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

// browserFlags keep the browser off the network and out of the way, apart from what a recipe asks of it.
var browserFlags = []string{
	"--no-first-run", "--no-default-browser-check", "--disable-background-networking", "--disable-component-update",
	"--disable-sync", "--disable-quic", "--disable-extensions", "--disable-default-apps", "--disable-breakpad",
	"--disable-domain-reliability", "--disable-client-side-phishing-detection", "--no-pings", "--disable-gpu",
	"--mute-audio", "--password-store=basic", "--use-mock-keychain", "--disable-popup-blocking",
	"--disable-dev-shm-usage", "--disable-background-timer-throttling", "--disable-backgrounding-occluded-windows",
	"--disable-renderer-backgrounding", "--enable-automation", "--window-size=1366,900", "--no-startup-window",
	"--remote-debugging-port=0",
	// With every frame in its page's process, one session reaches frames from other hosts too.
	"--disable-site-isolation-trials",
	"--disable-features=IsolateOrigins,site-per-process,IsolateSandboxedIframes,Translate,OptimizationHints," +
		"MediaRouter,AutofillServerCommunication,NetworkTimeServiceQuerying,BackForwardCache,HttpsUpgrades," +
		"HttpsFirstBalancedModeAutoEnable",
}

// launch starts the browser with its profile and temporary files in scratch. We start it, and not
// rod's launcher, whose helper program leaves zombies and is blocked by antivirus software.
func launch(ctx context.Context, opts Options, flags []string, scratch string) (*proc.Process, string, error) {
	path, err := FindBrowser(opts.Path)
	if err != nil {
		return nil, "", err
	}
	profile := filepath.Join(scratch, "profile")
	flags = slices.Concat(flags, browserFlags, []string{"--user-data-dir=" + profile})
	if !opts.Visible {
		flags = append(flags, "--headless")
	}
	if opts.NoSandbox || os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	cmd := exec.CommandContext(context.WithoutCancel(ctx), path, flags...)
	cmd.Env = []string{"XDG_CONFIG_HOME=" + scratch, "XDG_CACHE_HOME=" + scratch}
	if runtime.GOOS != "windows" {
		cmd.Env = append(cmd.Env, "TMPDIR="+browserTempDir(scratch))
	}
	process, err := proc.Start(cmd)
	if err != nil {
		return nil, "", fault.Causef("the browser did not start: %w", err).Curef("check browser.path")
	}

	address, err := awaitAddress(ctx, process, profile)
	if err != nil {
		process.Kill()
		return nil, "", err
	}
	return process, address, nil
}

// browserTempDir is scratch, if that is short enough. The browser puts a socket in its temporary folder, and a socket's
// path has 107 bytes at most.
func browserTempDir(scratch string) string {
	const longest = 60
	if len(scratch) > longest {
		return "/tmp"
	}
	return scratch
}

// awaitAddress returns the address at which a starting browser takes commands, once it has written that to its profile.
func awaitAddress(ctx context.Context, process *proc.Process, profile string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	var portAndPath []string
	ready, err := recipe.Poll(ctx, func() (bool, error) {
		if exited, _ := process.Exited(); exited {
			return false, startFailure(process)
		}
		data, _ := os.ReadFile(filepath.Join(profile, "DevToolsActivePort")) // it may not be there yet
		portAndPath = strings.Fields(string(data))
		return len(portAndPath) == 2, nil
	})
	if err != nil {
		return "", err
	}
	if !ready {
		return "", fault.Causef("the browser did not get ready in time").
			Curef("check that the machine has memory and processor time to spare")
	}
	return "ws://127.0.0.1:" + portAndPath[0] + portAndPath[1], nil
}

func startFailure(process *proc.Process) error {
	cure := "run it by hand as this user to see why"
	switch output := strings.ToLower(process.Output()); {
	case strings.Contains(output, "sandbox"):
		cure = "install its sandbox (chromium-sandbox on Debian), or in a container set browser.no_sandbox: true"
	case strings.Contains(output, "$display"):
		cure = "a visible browser needs a desktop, so run this on one or leave out --visible"
	}
	return fault.WithCure(fmt.Errorf("the browser ended at once (%s)", process.ExitSummary()), cure)
}
