package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/site/checkup"
)

type checkCommand struct {
	*app
	live      bool
	testAlert bool
	day       string
}

func newCheckCommand(a *app) *cobra.Command {
	k := &checkCommand{app: a}
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Check the config, the recipes and the export files",
		Long: "Check the config, the recipes and the export files, and show a day of each export as it was\n" +
			"understood. Nothing is stored, and nobody gets a message without --test-alert.",
		Example: examples(
			"limobot check",
			"limobot check --day 2026-03-31",
			"limobot check --live",
			"limobot check --test-alert",
		),
		Args: cobra.NoArgs,
		RunE: k.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&k.live, "live", false,
		"also run the robots, log in to the mail server, try the webhooks, and ping the heartbeat")
	flags.BoolVar(&k.testAlert, "test-alert", false, "also send an alert, marked as a test, through every channel")
	flags.StringVar(&k.day, "day", "", "show this `DATE` of each export (default today, or the nearest that it has)")
	return cmd
}

func (k *checkCommand) run(cmd *cobra.Command, _ []string) error {
	// The site's zone is not known yet, but a mistyped flag is refused before any check is made.
	if _, err := timeFlag("day", k.day, time.UTC); err != nil {
		return err
	}
	findings := checkup.NewFindings()
	c, err := k.loadConfig()
	if findings.Record(err, "%s is valid", k.configPath) {
		k.checkSite(cmd.Context(), c, findings)
	}

	if err := k.print(findings, func(w io.Writer) { printFindings(w, findings) }); err != nil {
		return err
	}
	return findings.Err()
}

func (k *checkCommand) checkSite(ctx context.Context, c *config.Config, findings *checkup.Findings) {
	findings.CheckSettings(c)
	if c.Backup.Dir != "" {
		findings.Warn(bot.CheckBackupDir(c))
	}
	findings.CheckSolver(c)

	day, _ := timeFlag("day", k.day, c.Zone()) // run has checked it
	findings.CheckSources(ctx, c, checkup.SourceOptions{
		Live:         k.live,
		Day:          day,
		SaveEvidence: func(failure error) error { return saveEvidence(c, failure) },
	})
	k.checkChannels(ctx, c, findings)
}

// checkChannels tries mail, the webhooks and the heartbeat, as far as the flags allow.
func (k *checkCommand) checkChannels(ctx context.Context, c *config.Config, findings *checkup.Findings) {
	var trials []watchdog.Trial
	switch {
	case k.testAlert:
		trials = watchdog.SendTestAlert(ctx, c)
		if len(trials) == 0 {
			findings.Fail(c.Require("mail"))
		}
	case k.live:
		trials = watchdog.TryChannels(ctx, c)
	}
	for _, trial := range trials {
		findings.Record(trial.Err, "%s", trial.Passed)
	}
}

// printFindings leaves out the failures, which are printed as the command's error.
func printFindings(w io.Writer, findings *checkup.Findings) {
	printEach(w, "ok:", findings.Passed)
	for _, proof := range findings.Proofs {
		fmt.Fprintln(w, proof)
	}
	for _, day := range findings.Days {
		fmt.Fprintf(w, "\n%s\n  %s\n", day.Heading, strings.Join(day.Lines, "\n  "))
	}
	if len(findings.Days) > 0 && len(findings.Notes)+len(findings.Warnings) > 0 {
		fmt.Fprintln(w)
	}
	printEach(w, "note:", findings.Notes)
	printEach(w, "warning:", findings.Warnings)
}
