package main

import (
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/words"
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
			status, failure := b.Run(cmd.Context(), c, opts)
			if status == nil {
				return failure
			}
			err = a.print(status, func(w io.Writer) { printStatus(w, status) })
			if !opts.DryRun && !status.At.After(time.Now()) {
				b.Refit(cmd.Context(), c, status.At) // only now that the report has gone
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

func printStatus(w io.Writer, s *report.Status) {
	fmt.Fprintf(w, "%s\n\n", s.Verdict)
	for _, caution := range s.Cautions() {
		fmt.Fprintf(w, "%s\n\n", caution)
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(columns, "hour\tbooked\tforecast\tneed\tin-house\tbase\tdisposal\tsupply\tbalance\t")
	for _, h := range s.Hours {
		fmt.Fprintf(columns, "%s\t%d\t%.1f\t%d\t", h.Start.Format("15:04"), h.Booked, h.Forecast, h.Need)
		if s.SupplyKnown {
			fmt.Fprintf(columns, "%d\t%d\t%d\t%d\t%+d\t\n", h.InHouse, h.Base, h.Disposal, h.Supply, h.Balance)
		} else {
			fmt.Fprintln(columns, "?\t?\t?\t?\t?\t")
		}
	}
	_ = columns.Flush()
	if len(s.Advice) > 0 {
		fmt.Fprintln(w)
	}
	for _, advice := range s.Advice {
		fmt.Fprintf(w, "%s %s, %s to %s; call by %s. %s\n", advice.Action.Verb(), words.Count(advice.Vehicles, "car"),
			advice.From.Format("15:04"), advice.Until.Format("15:04"), advice.CallBy.Format("15:04"), advice.Reason)
	}
}
