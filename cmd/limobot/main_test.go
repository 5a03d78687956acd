package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	. "github.com/limobot/limobot/internal/testkit"
)

func TestMain(m *testing.M) { RunWithPrograms(m, "limobot", "limobot-desktop") }

// TestScripts runs testdata/*.txtar, in which "exits N ARGS" runs limobot and checks its status.
func TestScripts(t *testing.T) {
	Slow(t)
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			status := 0
			var exit *exec.ExitError
			if err := ts.Exec("limobot", args[1:]...); errors.As(err, &exit) {
				status = exit.ExitCode()
			} else {
				ts.Check(err)
			}
			if strconv.Itoa(status) != args[0] {
				ts.Fatalf("exit status %d", status)
			}
		},
	}})
}

// program returns a command that runs the built program. make quick builds none, so it skips the test.
func program(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	Slow(t)
	return exec.Command("limobot", args...)
}

// limobot runs the built program with --json, and decodes what it prints.
func limobot(t *testing.T, result any, args ...string) {
	t.Helper()
	cmd := program(t, append(args, "--json")...)
	var log bytes.Buffer
	cmd.Stderr = &log
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("limobot %v: %v\n%s", args, err, &log)
	}
	Must(t, json.Unmarshal(output, result))
}
