package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

func (a *app) runCommand() *cobra.Command {
	var opts bot.RunOptions
	var at string
	cmd := &cobra.Command{
		Use:     "run",
		Short:   "Collect, forecast, advise and send the report, once",
		Example: "  limobot run\n  limobot run --dry-run --out report\n  limobot run --at 2013-08-20T10:00 --dry-run --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := a.loadConfig()
			if err != nil {
				return err
			}
			if opts.At, err = timeFlag("at", at, c.Zone()); err != nil {
				return err
			}
			if err := checkRecipes(c); err != nil && opts.DryRun {
				return err // in a real run, the fault must reach on-call
			}
			b := bot.New(a.log)
			if !opts.DryRun {
				b.KeepIfGood(c)
			}
			status, failure := b.Run(cmd.Context(), c, opts)
			if status == nil {
				return failure
			}
			err = a.print(status, func(w io.Writer) { printStatus(w, c, status) })
			switch { // only now that the report has gone
			case status.At.After(time.Now()):
			case !opts.DryRun:
				b.Refit(cmd.Context(), c, status.At)
			case !status.Stale:
				b.Calibrate(cmd.Context(), c, status.At, true)
			}
			if err != nil || failure == nil {
				return err
			}
			return errReported
		},
	}
	cmd.Flags().StringVar(&at, "at", "", "report as of `TIME` in the site's zone, in place of now")
	cmd.Flags().BoolVar(&opts.DryRun, "dry-run", false, "send nothing")
	cmd.Flags().StringVar(&opts.Out, "out", "", "save report.html and its pictures in `DIR`")
	cmd.Flags().BoolVar(&opts.RetryLogin, "retry-login", false, "try a login even if it was rejected a short while ago")
	return cmd
}

func printStatus(w io.Writer, c *config.Config, s *report.Status) {
	fmt.Fprintf(w, "%s\n\n", s.Verdict)
	for _, caution := range s.Cautions() {
		fmt.Fprintf(w, "%s\n\n", caution)
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(columns, "hour\tbooked\tforecast\tneed\tin-house\tbase\tdisposal\tsupply\tbalance\t")
	for _, h := range s.Hours {
		booked, forecast := h.BesideNeed()
		fmt.Fprintf(columns, "%s\t%d\t%.0f\t%d\t", h.Start.Format("15:04"), booked, forecast, h.Need)
		if s.SupplyKnown {
			fmt.Fprintf(columns, "%d\t%d\t%d\t%d\t%+d\t\n", h.InHouse, h.Base, h.Disposal, h.Supply, h.Balance)
		} else {
			fmt.Fprintln(columns, "?\t?\t?\t?\t?\t")
		}
	}
	_ = columns.Flush()
	for _, note := range s.PoolNotes() {
		fmt.Fprintln(w, note)
	}
	due, _ := advice.Due(s.Advice, c.Schedule.Status.Next(s.At), c.Advice.Reaction)
	if len(due) > 0 {
		fmt.Fprintln(w)
	}
	for _, a := range due {
		cars := view.CarsOf(a.Vehicles, a.Class)
		if names := view.Named(a); names != "" {
			cars += " (" + names + ")"
		}
		fmt.Fprintf(w, "%s %s, %s to %s; call by %s. %s\n", a.Verb(), cars,
			a.From.Format("15:04"), a.Until.Format("15:04"), a.CallBy.Format("15:04"), a.Reason)
	}
	if s.NamesUnchecked {
		fmt.Fprintln(w, report.UncheckedNames)
	}
	for _, move := range s.Moves {
		fmt.Fprintln(w, view.Move(move))
	}
	if outlook := s.Outlook(c); len(outlook) > 0 {
		fmt.Fprintf(w, "\nOutlook, with nothing to do yet:\n%s\n", strings.Join(outlook, "\n"))
	}
}
