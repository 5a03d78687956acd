// Command limobot tells a hotel's controllers, every hour, which hired cars can stand down.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	_ "time/tzdata" // Windows and small containers have no zone files

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/format/yamlfile"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/internal/sys/secret"
)

// The exit statuses.
const (
	done     = 0
	failed   = 1
	badUsage = 2
)

func main() {
	runtime.MemProfileRate = 0 // nothing reads that profile, and its table would stay in the daemon's memory
	proc.AdoptOrphans()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the program at once
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: secret.Writer(stderr), terminal: isTerminal(stderr)}
	a.log = slog.New(slog.NewTextHandler(a.stderr, nil))
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetErr(a.stderr)

	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return done
	case errors.Is(err, errReported):
		return failed
	case errors.As(err, new(yamlfile.Problems)):
		fmt.Fprintln(a.stderr, err)
		return badUsage
	case !a.started || errors.As(err, new(usageError)):
		fmt.Fprintf(a.stderr, "limobot: %v\nSee `%s --help`.\n", err, command.CommandPath())
		return badUsage
	}
	fmt.Fprintln(a.stderr, "limobot:", err)
	return failed
}

// errReported is the failure of a command that has already said what went wrong.
var errReported = errors.New("failed")

type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "limobot",
		Short:         "Tell a hotel's controllers, every hour, which hired cars can stand down",
		Example:       "  limobot demo\n  limobot init --from bookings.csv\n  limobot check\n  limobot serve",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		// Errors before this point are cobra's own, about flags and arguments.
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			err := cmp.Or(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
			a.started = err == nil
			return err
		},
	}
	flags := root.PersistentFlags()
	flags.StringVar(&a.configPath, "config", "limobot.yaml", "the config `FILE`")
	flags.StringVar(&a.dataDir, "data-dir", "", "keep data in `DIR`, in place of the config's data_dir")
	flags.BoolVar(&a.json, "json", false, "print the result as one JSON document")
	_, _ = root.MarkPersistentFlagFilename("config", "yaml", "yml"), root.MarkPersistentFlagDirname("data-dir")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
		}
	}
	group("Setting up", a.demoCommand(), a.initCommand(), a.checkCommand(), a.recipeCommand(), a.importCommand(), a.schemaCommand())
	group("Running", a.runCommand(), a.serveCommand(), a.watchdogCommand(), a.healthCommand(), a.recordCommand(), a.settleCommand(), a.backupCommand(), a.restoreCommand())
	group("Planning", a.forecastCommand(), a.planCommand(), a.rosterCommand(), a.reserveCommand(), a.capacityCommand())
	group("Looking back", a.summaryCommand(), a.invoiceCommand(), a.demandCommand(), a.backtestCommand(), a.replayCommand(), a.calibrateCommand())
	root.AddCommand(a.versionCommand())
	root.SetOut(a.stdout) // before the completion command takes a copy
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  limobot completion bash > ~/.local/share/bash-completion/completions/limobot"
	}
	return root
}
