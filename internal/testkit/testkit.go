// Package testkit gives tests the real parts that they share: the built programs, configs on disk,
// and a check that nothing is left running.
package testkit

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Must stops the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Contains checks that text holds each part.
func Contains(t testing.TB, text any, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(text), part) {
			t.Errorf("missing %q in:\n%v", part, text)
		}
	}
}

// Equal checks that two values are the same, private fields included. Times are equal if they are the same instant,
// errors if one wraps the other, and an empty slice or map equals nil.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	allFields := cmp.Exporter(func(reflect.Type) bool { return true })
	if diff := cmp.Diff(want, got, allFields, cmpopts.EquateEmpty(), cmpopts.EquateErrors()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// Near checks that a number is within tolerance of another.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) || math.Abs(got-want) > tolerance {
		t.Errorf("%s: got %v, want %v within %v", what, got, want, tolerance)
	}
}

// Write saves a file in dir and returns its path.
func Write(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	Must(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

// Config saves text as limobot.yaml in a new folder, and loads it. Text that has no site is given
// one in Singapore.
func Config(t testing.TB, text string) *config.Config {
	t.Helper()
	if !strings.Contains(text, "site:") {
		text += "\nsite: {name: Harbour Hotel, timezone: Asia/Singapore}\n"
	}
	c, err := config.Load(Write(t, t.TempDir(), "limobot.yaml", text))
	Must(t, err)
	return c
}

// Time reads a time such as 2026-03-31 10:00 in the named zone.
func Time(t testing.TB, zone, text string) time.Time {
	t.Helper()
	location, err := time.LoadLocation(zone)
	Must(t, err)
	moment, err := timeparse.Moment(text, location)
	Must(t, err)
	return moment
}

// Shared returns a file of the reference data, which is not part of the project. Without that
// folder the test is skipped.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(), "..", "shared", "data")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the reference data is not in ../shared/data")
	}
	return filepath.Join(dir, name)
}

// Slow leaves the test out of make quick. It is for tests that take more than about a second.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for make quick")
	}
}

// Need marks a test that runs other programs, such as a browser, and so is left out of make quick. Where a program is
// missing the test is skipped, except in CI, where it fails.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	Slow(t)
	for _, program := range programs {
		if _, err := exec.LookPath(program); err == nil {
			continue
		}
		if os.Getenv("CI") != "" {
			t.Fatalf("%s is not installed", program)
		}
		t.Skipf("%s is not installed; make test installs it", program)
	}
}

// RunWithPrograms builds the named commands, puts them on PATH, runs the tests and exits. For make quick it builds
// nothing, so a test that runs one of the commands must call Slow.
func RunWithPrograms(m *testing.M, commands ...string) {
	flag.Parse()
	if testing.Short() {
		os.Exit(m.Run())
	}
	dir, err := os.MkdirTemp("", "limobot-test-")
	if err != nil {
		panic(err)
	}
	for _, command := range commands {
		build := exec.Command("go", "build", "-ldflags", "-s -w", "-o", dir, "./cmd/"+command)
		if build.Dir = Root(); command == "limobot-desktop" {
			build.Env = append(os.Environ(), "CGO_ENABLED=1")
		}
		if output, err := build.CombinedOutput(); err != nil {
			panic(fmt.Sprintf("cannot build %s: %v\n%s", command, err, output))
		}
	}
	_ = os.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	code := m.Run()
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

// Eventually waits for a condition, for far longer than it should ever take.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// FreeAddress returns a loopback address on which nothing listens.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

// Tidy gives the test a temporary folder of its own, and checks at its end that the folder is empty
// and that no program started since is still running. It returns the folder.
func Tidy(t testing.TB) string {
	t.Helper()
	t.TempDir() // so that the test's own files are made elsewhere
	dir, err := os.MkdirTemp("", "t")
	Must(t, err)
	t.Setenv("TMPDIR", dir)
	t.Cleanup(func() {
		if left := Processes(dir); len(left) > 0 {
			t.Errorf("processes were left running: %v", left)
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("temporary files were left: %v", left)
		}
		_ = os.RemoveAll(dir)
	})
	return dir
}

// Processes returns, by id, the command lines of the programs that were started under Tidy's folder.
func Processes(dir string) map[int]string {
	found := map[int]string{}
	paths, _ := filepath.Glob("/proc/[0-9]*")
	for _, path := range paths {
		environ, _ := os.ReadFile(path + "/environ")
		command, _ := os.ReadFile(path + "/cmdline")
		if bytes.Contains(environ, []byte("TMPDIR="+dir)) || bytes.Contains(command, []byte(dir+"/")) {
			pid, _ := strconv.Atoi(filepath.Base(path)) // the pattern matches only process ids
			found[pid] = strings.ReplaceAll(string(command), "\x00", " ")
		}
	}
	return found
}
