// Command limobot tells a hotel's controllers, every hour, which hired cars can stand down.
//
// This package only reads flags and prints results; the work is done in bot and internal/site. Start reading at
// newRootCommand. Each command is a small type that has its flags as fields, and a run method.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	_ "time/tzdata" // Windows and small containers have no zone files

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/proc"
)

// The exit statuses.
const (
	exitOK       = 0
	exitFailed   = 1
	exitBadUsage = 2
)

// errReported is the failure of a command that has already said what went wrong.
var errReported = errors.New("failed")

// usageError is a mistake in the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	runtime.MemProfileRate = 0 // nothing reads that profile, and its table would stay in the daemon's memory
	proc.AdoptOrphans()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the program at once
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs a command line, prints its error if it has one, and returns the exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout}
	a.logTo(stderr)
	root := newRootCommand(a)
	root.SetArgs(args)
	root.SetErr(a.stderr)

	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, errReported):
		return exitFailed
	case errors.As(err, new(yamlfile.Problems)):
		fmt.Fprintln(a.stderr, err)
		return exitBadUsage
	case !a.commandLineValid || errors.As(err, new(usageError)):
		fmt.Fprintf(a.stderr, "limobot: %v\nSee `%s --help`.\n", err, command.CommandPath())
		return exitBadUsage
	}
	fmt.Fprintln(a.stderr, "limobot:", err)
	return exitFailed
}

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "limobot",
		Short: "Tell a hotel's controllers, every hour, which hired cars can stand down",
		Example: examples(
			"limobot demo",
			"limobot init --from bookings.csv",
			"limobot check",
			"limobot serve",
		),
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		// Errors up to the end of this function are cobra's own, about flags and arguments.
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := cmd.ValidateRequiredFlags(); err != nil {
				return err
			}
			if err := cmd.ValidateFlagGroups(); err != nil {
				return err
			}
			a.commandLineValid = true
			return nil
		},
	}
	flags := root.PersistentFlags()
	flags.StringVar(&a.configPath, "config", "limobot.yaml", "the config `FILE`")
	flags.StringVar(&a.dataDir, "data-dir", "", "keep data in `DIR`, in place of the config's data_dir")
	flags.BoolVar(&a.json, "json", false, "print the result as one JSON document")
	_ = root.MarkPersistentFlagFilename("config", "yaml", "yml")
	_ = root.MarkPersistentFlagDirname("data-dir")

	addGroup(root, "Setting up",
		newDemoCommand(a), newInitCommand(a), newCheckCommand(a), newRecipeCommand(a), newImportCommand(a),
		newSchemaCommand(a))
	addGroup(root, "Running",
		newRunCommand(a), newServeCommand(a), newWatchdogCommand(a), newHealthCommand(a), newRecordCommand(a),
		newSettleCommand(a), newBackupCommand(a), newRestoreCommand(a))
	addGroup(root, "Planning",
		newForecastCommand(a), newPlanCommand(a), newRosterCommand(a), newReserveCommand(a), newCapacityCommand(a))
	addGroup(root, "Looking back",
		newSummaryCommand(a), newInvoiceCommand(a), newDemandCommand(a), newBacktestCommand(a), newReplayCommand(a),
		newCalibrateCommand(a))
	root.AddCommand(newVersionCommand(a))

	root.SetOut(a.stdout) // before the completion command takes a copy
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = examples("limobot completion bash > ~/.local/share/bash-completion/completions/limobot")
	}
	return root
}

// addGroup adds commands that the help lists under one title.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}

// examples lays out command lines for the help.
func examples(lines ...string) string { return "  " + strings.Join(lines, "\n  ") }
