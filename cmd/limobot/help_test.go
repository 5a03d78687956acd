package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	. "github.com/limobot/limobot/internal/testkit"
)

var (
	commandLine = regexp.MustCompile(`(?m)^\s*limobot ([^#>\n]*)`)
	argument    = regexp.MustCompile(`"[^"]*"|\S+`)
)

// understood checks the commands, flags and arguments of each line of text that runs limobot.
func understood(t *testing.T, where, text string) (lines int) {
	for _, line := range commandLine.FindAllStringSubmatch(text, -1) {
		cmd, rest, err := (&app{stdout: io.Discard}).rootCommand().Find(argument.FindAllString(line[1], -1))
		if err == nil {
			err = cmd.ParseFlags(rest)
		}
		for _, check := range []func() error{cmd.ValidateRequiredFlags, cmd.ValidateFlagGroups, func() error { return cmd.ValidateArgs(cmd.Flags().Args()) }} {
			if err == nil {
				err = check()
			}
		}
		if lines++; err != nil {
			t.Errorf("%s: limobot %s: %v", where, line[1], err)
		}
	}
	return lines
}

func TestEveryCommandHasExamplesThatItUnderstands(t *testing.T) {
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		if understood(t, cmd.CommandPath(), cmd.Example) == 0 {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		for _, child := range cmd.Commands() {
			if cmd.Name() != "completion" { // each shell's help is one long example
				walk(child)
			}
		}
	}
	walk((&app{stdout: io.Discard}).rootCommand())
}

func TestTheManualsCommandsAndLinksExist(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(Root(), "docs", "*.md"))
	Must(t, err)
	lines := 0
	for _, page := range append(pages, filepath.Join(Root(), "README.md")) {
		text, err := os.ReadFile(page)
		Must(t, err)
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
			lines += understood(t, page, block[1])
		}
		for _, link := range regexp.MustCompile(`(?:\]\(|src=")([\w./-]+)(?:#([\w-]+))?[)"]`).FindAllStringSubmatch(string(text), -1) {
			path := filepath.Join(filepath.Dir(page), link[1])
			_, err := os.Stat(path)
			Must(t, err)
			if target, _ := os.ReadFile(path); link[2] != "" {
				Contains(t, strings.ReplaceAll(strings.ToLower(string(target)), " ", "-"), "#-"+link[2]+"\n")
			}
		}
	}
	Equal(t, "commands were found", lines > 30, true)
}

func TestTheShellCompletesCommands(t *testing.T) {
	script, err := exec.Command("limobot", "completion", "bash").Output()
	Must(t, err)
	Contains(t, string(script), "complete -o default -F __start_limobot limobot")
	choices, err := exec.Command("limobot", "__complete", "res").Output()
	Must(t, err)
	Contains(t, string(choices), "reserve\t")
}
