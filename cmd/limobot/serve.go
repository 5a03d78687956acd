package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/logfile"
	"github.com/limobot/limobot/internal/sys/proc"
)

// daemonCommand is what serve and watchdog share: both run until they are stopped, perhaps with no terminal.
type daemonCommand struct {
	*app
	logPath string
}

func (d *daemonCommand) addLogFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&d.logPath, "log", "",
		"add the log to `FILE`, which is rotated; on Windows, also close the console window")
	cmd.PreRunE = d.openLog
}

func (d *daemonCommand) openLog(*cobra.Command, []string) error {
	if d.logPath == "" {
		return nil
	}
	file, err := logfile.Open(d.logPath, logfile.DefaultSize)
	if err != nil {
		return fault.Causef("cannot write the log: %w", err).Curef("give --log another file")
	}
	d.logTo(file)
	proc.LeaveConsole()
	return file.CaptureCrashes()
}

func (d *daemonCommand) newBot() *bot.Bot {
	b := bot.New(d.log)
	b.DataDir = d.dataDir
	return b
}

func newServeCommand(a *app) *cobra.Command {
	d := &daemonCommand{app: a}
	cmd := &cobra.Command{
		Use:     "serve",
		Short:   "Run on the schedule until stopped",
		Example: examples("limobot serve --config /etc/limobot/limobot.yaml"),
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return d.newBot().Serve(cmd.Context(), d.configPath, d.loadConfig)
		},
	}
	d.addLogFlag(cmd)
	return cmd
}

type watchdogCommand struct {
	daemonCommand
	once bool
}

func newWatchdogCommand(a *app) *cobra.Command {
	d := &watchdogCommand{daemonCommand: daemonCommand{app: a}}
	cmd := &cobra.Command{
		Use:     "watchdog",
		Short:   "Alert when the bot is dead or hung",
		Long:    "Alert when the bot has not finished a cycle in time. Run it beside the bot, with the same config.",
		Example: examples("limobot watchdog", "limobot watchdog --once"),
		Args:    cobra.NoArgs,
		RunE:    d.run,
	}
	d.addLogFlag(cmd)
	cmd.Flags().BoolVar(&d.once, "once", false, "look once and exit, with status 1 if the bot is late")
	return cmd
}

func (d *watchdogCommand) run(cmd *cobra.Command, _ []string) error {
	if !d.once {
		return d.newBot().Watch(cmd.Context(), d.configPath, d.loadConfig)
	}
	whyLate, err := d.newBot().WatchOnce(cmd.Context(), d.configPath, d.loadConfig)
	if err != nil {
		return err
	}

	isAlive := whyLate == nil
	err = d.print(map[string]bool{"alive": isAlive}, func(w io.Writer) {
		if isAlive {
			fmt.Fprintln(w, "The bot is reporting on time.")
		}
	})
	if err != nil {
		return err
	}
	return whyLate
}
