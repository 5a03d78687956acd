package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/sys/cbc"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/scrapers"
)

// checkup is the result of check.
type checkup struct {
	OK       bool       `json:"ok"`
	Passed   []string   `json:"passed"`
	Proofs   []string   `json:"proofs"` // of the robots, with --live
	Warnings []string   `json:"warnings"`
	Errors   []string   `json:"errors"`
	Notes    []string   `json:"notes"` // on what the exports hold and is not used
	Days     []shownDay `json:"days"`

	*app
	config    *config.Config
	live      bool
	testAlert bool
	dayFlag   string
	day       time.Time
	failures  []error
}

func (a *app) checkCommand() *cobra.Command {
	k := &checkup{app: a, Passed: []string{}, Proofs: []string{}, Warnings: []string{}, Errors: []string{}}
	k.Notes, k.Days = []string{}, []shownDay{}
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Check the config, the recipes and the export files",
		Long: "Check the config, the recipes and the export files, and show a day of each export as it was\n" +
			"understood. Nothing is stored, and nobody gets a message without --test-alert.",
		Example: "  limobot check\n  limobot check --day 2026-03-31\n  limobot check --live\n  limobot check --test-alert",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if _, err := timeFlag("day", k.dayFlag, time.UTC); err != nil {
				return err
			}
			k.run(cmd.Context())
			failure := errors.Join(k.failures...)
			if k.OK = failure == nil; !k.OK {
				k.Errors = strings.Split(secret.Redact(failure.Error()), "\n")
			}
			return cmp.Or(a.print(k, k.printFindings), failure)
		},
	}
	cmd.Flags().BoolVar(&k.live, "live", false, "also run the robots, log in to the mail server, try the webhooks, and ping the heartbeat")
	cmd.Flags().BoolVar(&k.testAlert, "test-alert", false, "also send an alert, marked as a test, through every channel")
	cmd.Flags().
		StringVar(&k.dayFlag, "day", "", "show this `DATE` of each export (default today, or the nearest that it has)")
	return cmd
}

func (k *checkup) printFindings(w io.Writer) {
	for _, line := range k.Passed {
		fmt.Fprintln(w, "ok:", line)
	}
	for _, line := range k.Proofs {
		fmt.Fprintln(w, line)
	}
	for _, day := range k.Days {
		fmt.Fprintf(w, "\n%s\n  %s\n", day.heading, strings.Join(day.Lines, "\n  "))
	}
	if len(k.Days) > 0 && len(k.Notes)+len(k.Warnings) > 0 {
		fmt.Fprintln(w)
	}
	for _, line := range k.Notes {
		fmt.Fprintln(w, "note:", line)
	}
	for _, line := range k.Warnings {
		fmt.Fprintln(w, "warning:", line)
	}
}

func (k *checkup) warn(doubts ...error) {
	for _, doubt := range doubts {
		if doubt != nil {
			k.Warnings = append(k.Warnings, strings.Split(secret.Redact(doubt.Error()), "\n")...)
		}
	}
}

// judge records err, or else what passed, and reports which.
func (k *checkup) judge(err error, passed string, args ...any) bool {
	if err != nil {
		k.failures = append(k.failures, err)
	} else {
		k.Passed = append(k.Passed, fmt.Sprintf(passed, args...))
	}
	return err == nil
}

func (k *checkup) run(ctx context.Context) {
	c, err := k.loadConfig()
	if k.config = c; !k.judge(err, "%s is valid", k.configPath) {
		return
	}
	k.day, _ = timeFlag("day", k.dayFlag, c.Zone()) // it has been checked
	k.warn(c.Doubts()...)
	if ignored := c.IgnoredService(); ignored != "" {
		k.warn(errors.New(ignored))
	}
	k.warn(c.Require("bookings", "roster", "mail"))
	if c.Templates != "" {
		if err = report.CheckTemplates(c); err != nil {
			err = c.Fault("templates", "is wrong: %v", err)
		}
		k.judge(err, "the templates in %s work", c.Templates)
	}
	if file := c.Forecast.EventsFile; file != "" {
		if _, err = settings.ConfiguredForecastOptions(c, 0); err != nil {
			err = c.Fault("forecast.events_file", "cannot be read: %v", err)
		}
		k.judge(err, "%s is valid", file)
	}
	if c.Serve.CertFile != "" {
		_, err = c.Serve.Certificate()
		k.judge(err, "%s and its key are valid", c.Serve.CertFile)
	}
	if c.Backup.Dir != "" {
		k.warn(bot.CheckBackupDir(c))
	}
	// Only the roster needs the solver, so its absence matters only where that has been set up.
	if solver, err := cbc.Find(c.Staffing.Solver); err == nil {
		k.judge(nil, "limobot roster can use the solver %s", solver)
	} else if len(c.Staffing.Drivers) > 0 || c.Staffing.Solver != "" {
		k.warn(fmt.Errorf("limobot roster cannot run: %w", err))
	} else {
		k.judge(nil, "the solver CBC is not installed, and only limobot roster needs it")
	}
	k.source(ctx, "bookings", c.Bookings.Source, k.readBookings)
	k.source(ctx, "roster", c.Roster.Source, k.readRoster)
	k.tryChannels(ctx)
}

func (k *checkup) tryChannels(ctx context.Context) {
	var trials []watchdog.Trial
	switch {
	case k.testAlert:
		trials = watchdog.SendTestAlert(ctx, k.config)
		if len(trials) == 0 {
			k.failures = append(k.failures, k.config.Require("mail"))
		}
	case k.live:
		trials = watchdog.TryChannels(ctx, k.config)
	}
	for _, trial := range trials {
		k.judge(trial.Err, "%s", trial.Passed)
	}
}

func checkRecipes(c *config.Config) error {
	_, bookingsErr := scrapers.Check(c.Bookings.Source)
	_, rosterErr := scrapers.Check(c.Roster.Source)
	return errors.Join(bookingsErr, rosterErr)
}

// reading is an export that has been read through.
type reading interface {
	Tally() ingest.Tally
	OrderToSet() timeparse.Order
}

func (k *checkup) source(
	ctx context.Context,
	section string,
	source config.Source,
	read func(table.Export) (reading, error),
) {
	c := k.config
	if recipe := source.Web + source.Desktop; recipe != "" {
		unset, err := scrapers.Check(source)
		if !k.judge(err, "%s is valid", recipe) {
			return
		}
		if !k.live {
			k.warn(unset, scrapers.Missing(c, source))
			if source.DateOrder == "" {
				k.warn(
					c.Fault(
						section+".date_order",
						"is not set; if the export's dates look like 03/04/2026, set it to dmy or mdy, since on many days they cannot show which",
					),
				)
			}
			return
		}
	} else if _, err := os.Stat(source.File); source.File == "" || errors.Is(err, os.ErrNotExist) && !k.live {
		if source.File != "" {
			k.warn(c.Fault(section+".file", "names %s, which does not exist yet; runs will fail until it does", source.File))
		}
		return
	}

	collected, err := scrapers.Collect(ctx, c, source, scrapers.RequestFor(source, time.Now().In(c.Zone())))
	if err != nil {
		k.failures = append(k.failures, k.withEvidence(c, err))
		return
	}
	for _, p := range collected.Proofs {
		k.Proofs = append(k.Proofs, source.Web+source.Desktop+", "+secret.Redact(p.String()))
	}
	export := collected.Exports[0]
	result, err := read(export)
	if err != nil {
		k.failures = append(k.failures, c.Fault(section, "cannot be read: %v", err))
		return
	}
	tally := result.Tally()
	k.judge(nil, "%s gives %s", export.Name, words.Count(tally.Kept, "row"))
	for _, note := range tally.AllWarnings() {
		k.warn(fmt.Errorf("%s: %s", export.Name, note))
	}
	for _, remark := range tally.Notes {
		k.Notes = append(k.Notes, export.Name+": "+secret.Redact(remark))
	}
	if order := result.OrderToSet(); order != "" {
		k.warn(
			c.Fault(
				section+".date_order",
				"is not set; add date_order: %s now, because an export with no day after the 12th cannot show the order, and will fail",
				order,
			),
		)
	}
}

func (k *checkup) readBookings(export table.Export) (reading, error) {
	bookings, err := ingest.OpenBookings(export, k.config)
	if err != nil {
		return nil, err
	}
	var jobs []fleet.Job
	keep := func(_ string, job fleet.Job) error {
		jobs = append(jobs, job)
		return nil
	}
	if err := bookings.Jobs(keep, func(string) {}); err != nil {
		return nil, err
	}
	k.showBookings(jobs)
	return bookings, bookings.Trusted()
}

func (k *checkup) readRoster(export table.Export) (reading, error) {
	roster, err := ingest.ReadRoster(export, k.config, time.Now().In(k.config.Zone()))
	if err != nil {
		return nil, err
	}
	k.showRoster(roster)
	return roster, nil
}
