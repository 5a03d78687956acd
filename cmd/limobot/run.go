package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/checkup"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

type runCommand struct {
	*app
	at   string
	opts bot.RunOptions
}

func newRunCommand(a *app) *cobra.Command {
	r := &runCommand{app: a}
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Collect, forecast, advise and send the report, once",
		Example: examples(
			"limobot run",
			"limobot run --dry-run --out report",
			"limobot run --at 2013-08-20T10:00 --dry-run --json",
		),
		Args: cobra.NoArgs,
		RunE: r.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&r.at, "at", "", "report as of `TIME` in the site's zone, in place of now")
	flags.BoolVar(&r.opts.DryRun, "dry-run", false, "send nothing")
	flags.StringVar(&r.opts.Out, "out", "", "save report.html and its pictures in `DIR`")
	flags.BoolVar(&r.opts.RetryLogin, "retry-login", false, "try a login even if it was rejected a short while ago")
	return cmd
}

func (r *runCommand) run(cmd *cobra.Command, _ []string) error {
	c, err := r.loadConfig()
	if err != nil {
		return err
	}
	if r.opts.At, err = timeFlag("at", r.at, c.Zone()); err != nil {
		return err
	}
	// A real run goes on despite a faulty recipe, so that the fault reaches on-call.
	if err := checkup.Recipes(c); err != nil && r.opts.DryRun {
		return err
	}

	b := bot.New(r.log)
	if !r.opts.DryRun {
		b.KeepIfGood(c)
	}
	// A run whose source failed still has a stale report to print.
	status, failure := b.Run(cmd.Context(), c, r.opts)
	if status == nil {
		return failure
	}
	printErr := r.print(status, func(w io.Writer) { printStatus(w, c, status) })
	r.updateModels(cmd.Context(), b, c, status)

	if printErr != nil {
		return printErr
	}
	if failure != nil {
		return errReported
	}
	return nil
}

// updateModels does the slow work that later runs gain from. It comes last, so that it never delays a report.
func (r *runCommand) updateModels(ctx context.Context, b *bot.Bot, c *config.Config, status *report.Status) {
	if status.At.After(time.Now()) {
		return
	}
	if !r.opts.DryRun {
		b.Refit(ctx, c, status.At)
	} else if !status.Stale {
		b.Calibrate(ctx, c, status.At, forecasts.Briefly)
	}
}

func printStatus(w io.Writer, c *config.Config, status *report.Status) {
	fmt.Fprintf(w, "%s\n\n", status.Verdict)
	for _, caution := range status.Cautions() {
		fmt.Fprintf(w, "%s\n\n", caution)
	}
	printBalance(w, status)
	for _, note := range status.PoolNotes() {
		fmt.Fprintln(w, note)
	}

	due, _ := advice.SplitDue(status.Advice, c.Schedule.Status.Next(status.At), c.Advice.Reaction)
	if len(due) > 0 {
		fmt.Fprintln(w)
	}
	for _, line := range due {
		printAdvice(w, line)
	}
	if status.NamesUnchecked {
		fmt.Fprintln(w, report.UncheckedNames)
	}
	for _, move := range status.Moves {
		fmt.Fprintln(w, view.DescribeMove(move))
	}
	if outlook := status.Outlook(c); len(outlook) > 0 {
		fmt.Fprintf(w, "\nOutlook, with nothing to do yet:\n%s\n", strings.Join(outlook, "\n"))
	}
}

func printBalance(w io.Writer, status *report.Status) {
	columns := rightAligned(w)
	fmt.Fprintln(columns, "hour\tbooked\tforecast\tneed\tin-house\tbase\tdisposal\tsupply\tbalance\t")
	for _, h := range status.Hours {
		booked, forecast := h.BesideNeed()
		fmt.Fprintf(columns, "%s\t%d\t%.0f\t%d\t", h.Start.Format("15:04"), booked, forecast, h.Need)
		if status.SupplyKnown {
			fmt.Fprintf(columns, "%d\t%d\t%d\t%d\t%+d\t\n", h.InHouse, h.Base, h.Disposal, h.Supply, h.Balance)
		} else {
			fmt.Fprintln(columns, "?\t?\t?\t?\t?\t")
		}
	}
	_ = columns.Flush()
}

func printAdvice(w io.Writer, line fleet.Advice) {
	cars := view.CarsOf(line.Vehicles, line.Class)
	if names := view.NamedCars(line); names != "" {
		cars += " (" + names + ")"
	}
	fmt.Fprintf(w, "%s %s, %s to %s; call by %s. %s\n", line.Verb(), cars,
		line.From.Format("15:04"), line.Until.Format("15:04"), line.CallBy.Format("15:04"), line.Reason)
}
