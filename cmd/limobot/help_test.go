package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/spf13/cobra"

	. "github.com/limobot/limobot/internal/testkit"
)

var (
	commandLine = regexp.MustCompile(`(?m)^\s*limobot ([^#>\n]*)`)
	argument    = regexp.MustCompile(`"[^"]*"|\S+`)
	shellBlock  = regexp.MustCompile("(?s)```sh\n(.*?)```")
)

// checkCommandLines checks the command, flags and arguments of each line of text that runs limobot, and counts them.
func checkCommandLines(t *testing.T, where, text string) int {
	lines := commandLine.FindAllStringSubmatch(text, -1)
	for _, line := range lines {
		if err := validate(argument.FindAllString(line[1], -1)); err != nil {
			t.Errorf("%s: limobot %s: %v", where, line[1], err)
		}
	}
	return len(lines)
}

func validate(args []string) error {
	cmd, rest, err := newRootCommand(&app{stdout: io.Discard}).Find(args)
	if err != nil {
		return err
	}
	if err := cmd.ParseFlags(rest); err != nil {
		return err
	}
	return errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups(), cmd.ValidateArgs(cmd.Flags().Args()))
}

func TestEveryCommandHasExamplesThatItUnderstands(t *testing.T) {
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		if checkCommandLines(t, cmd.CommandPath(), cmd.Example) == 0 {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		for _, child := range cmd.Commands() {
			if cmd.Name() != "completion" { // each shell's help is one long example
				walk(child)
			}
		}
	}
	walk(newRootCommand(&app{stdout: io.Discard}))
}

func TestTheManualsCommandsExist(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(Root(), "docs", "*.md"))
	Must(t, err)
	lines := 0
	for _, page := range append(pages, filepath.Join(Root(), "README.md")) {
		text, err := os.ReadFile(page)
		Must(t, err)
		for _, block := range shellBlock.FindAllStringSubmatch(string(text), -1) {
			lines += checkCommandLines(t, page, block[1])
		}
	}
	Equal(t, "commands were found", lines > 30, true)
}

func TestTheShellCompletesCommands(t *testing.T) {
	script, err := program(t, "completion", "bash").Output()
	Must(t, err)
	Contains(t, string(script), "complete -o default -F __start_limobot limobot")
	choices, err := program(t, "__complete", "res").Output()
	Must(t, err)
	Contains(t, string(choices), "reserve\t")
}
