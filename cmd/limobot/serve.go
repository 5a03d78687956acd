package main

import (
	"cmp"
	"fmt"
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/logfile"
	"github.com/limobot/limobot/internal/sys/proc"
	"github.com/limobot/limobot/internal/sys/secret"
)

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "serve",
		Short:   "Run on the schedule until stopped",
		Example: "  limobot serve --config /etc/limobot/limobot.yaml",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.newBot().Serve(cmd.Context(), a.configPath, a.loadConfig)
		},
	}
	a.addLogFlag(cmd)
	return cmd
}

func (a *app) newBot() *bot.Bot {
	b := bot.New(a.log)
	b.DataDir = a.dataDir
	return b
}

// addLogFlag lets a command that runs for ever do without a terminal.
func (a *app) addLogFlag(cmd *cobra.Command) {
	path := cmd.Flags().String("log", "", "add the log to `FILE`, which is rotated; on Windows, also close the console window")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if *path == "" {
			return nil
		}
		file, err := logfile.Open(*path, logfile.UsualSize)
		if err != nil {
			return fault.Causef("cannot write the log: %w", err).Curef("give --log another file")
		}
		a.stderr, a.terminal = secret.Writer(file), false
		a.log = slog.New(slog.NewTextHandler(a.stderr, nil))
		proc.LeaveConsole()
		return file.TakeCrashes()
	}
}

func (a *app) watchdogCommand() *cobra.Command {
	var once bool
	cmd := &cobra.Command{
		Use:     "watchdog",
		Short:   "Alert when the bot is dead or hung",
		Long:    "Alert when the bot has not finished a cycle in time. Run it beside the bot, with the same config.",
		Example: "  limobot watchdog\n  limobot watchdog --once",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !once {
				return a.newBot().Watch(cmd.Context(), a.configPath, a.loadConfig)
			}
			silence, err := a.newBot().WatchOnce(cmd.Context(), a.configPath, a.loadConfig)
			if err != nil {
				return err
			}
			return cmp.Or(a.print(map[string]bool{"alive": silence == nil}, func(w io.Writer) {
				if silence == nil {
					fmt.Fprintln(w, "The bot is reporting on time.")
				}
			}), silence)
		},
	}
	a.addLogFlag(cmd)
	cmd.Flags().BoolVar(&once, "once", false, "look once and exit, with status 1 if the bot is late")
	return cmd
}
