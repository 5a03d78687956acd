// Package browsertest starts a real browser for tests of our own pages.
package browsertest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod"

	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/internal/testkit"
)

// Start starts a headless Chromium, to look at our own pages as a visitor would.
func Start(t testing.TB) *rod.Browser {
	t.Helper()
	testkit.Need(t, "chromium")
	profile := t.TempDir()
	flags := strings.Fields(`--headless --remote-debugging-port=0 --no-first-run --disable-gpu --disable-quic
		--disable-sync --hide-scrollbars --disable-background-networking --disable-component-update
		--disable-dev-shm-usage --password-store=basic --no-startup-window`)
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	process, err := proc.Start(exec.Command("chromium", append(flags, "--user-data-dir="+profile)...))
	testkit.Must(t, err)
	t.Cleanup(process.Kill)
	var address []string
	testkit.Eventually(t, "the browser", func() bool {
		data, _ := os.ReadFile(filepath.Join(profile, "DevToolsActivePort"))
		address = strings.Fields(string(data))
		return len(address) == 2
	})
	browser := rod.New().ControlURL("ws://127.0.0.1:" + address[0] + address[1]).NoDefaultDevice()
	testkit.Must(t, browser.Connect())
	return browser.Timeout(10 * time.Minute)
}
