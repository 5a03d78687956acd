package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/history"
	"github.com/limobot/limobot/internal/store"
)

// longestRange keeps a mistyped year from printing a million hours.
const longestRange = 20 * 366 * 24 * time.Hour

func (a *app) demandCommand() *cobra.Command {
	var fromText, toText string
	cmd := &cobra.Command{
		Use:     "demand --from DATE [--to DATE]",
		Short:   "Show the stored jobs as demand by hour",
		Example: "  limobot demand --from 2013-08-01 --to 2013-08-02",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			from, to, err := rangeFlags(fromText, toText, c.Zone())
			if to.IsZero() {
				to = fleet.AddDays(from, 1)
			}
			if err == nil && (from.IsZero() || to.Sub(from) > longestRange) {
				err = usagef("--from and --to must be dates at most 20 years apart; check the years")
			}
			if err != nil {
				return err
			}
			from = fleet.HourOf(from)
			count := int(math.Ceil(to.Sub(from).Hours()))
			jobs, err := db.Jobs(ctx, from.Add(-fleet.LongestJob), from.Add(time.Duration(count)*time.Hour))
			if err != nil {
				return err
			}
			gaps, err := history.Gaps(ctx, db, from, to)
			if err != nil {
				return err
			}
			if len(jobs) == 0 {
				a.explainNoJobs(ctx, db)
			} else if len(gaps) > 0 {
				fmt.Fprintf(a.stderr, "warning: there is no data for %s, which is not the same as no demand\n", gaps)
			}
			hours := demand.NewGrid(demand.Inflate(jobs, c.Types(), demand.AtStart), from, count).Hours()
			for i, h := range hours {
				hours[i].NoData = gaps.Has(h.Start)
			}
			return a.print(map[string]any{"hours": hours}, func(w io.Writer) { printDemand(w, hours) })
		}),
	}
	cmd.Flags().StringVar(&fromText, "from", "", "the first `DATE` or time")
	cmd.Flags().StringVar(&toText, "to", "", "the first `DATE` or time that is left out (default a day later)")
	_ = cmd.MarkFlagRequired("from")
	return cmd
}

func (a *app) explainNoJobs(ctx context.Context, db *store.Store) {
	if first, last, _ := db.Extent(ctx); first.IsZero() {
		fmt.Fprintln(a.stderr, "warning: the history is empty; add bookings with `limobot import`")
	} else {
		fmt.Fprintf(a.stderr, "warning: there are no jobs on these days; the history runs from %s to %s\n", first.Format(time.DateOnly), last.Format(time.DateOnly))
	}
}

func printDemand(w io.Writer, hours []demand.Hour) {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(columns, "hour\tstarted\tongoing\tpeak\t")
	for _, h := range hours {
		if h.NoData {
			fmt.Fprintf(columns, "%s\t-\t-\t-\t\n", h.Start.Format("2006-01-02 15:04"))
			continue
		}
		fmt.Fprintf(columns, "%s\t%d\t%d\t%d\t\n", h.Start.Format("2006-01-02 15:04"), h.Started, h.Ongoing, h.Peak)
	}
	_ = columns.Flush()
}
