package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/analysis"
	"github.com/limobot/limobot/internal/store"
)

// longestDemandRange keeps a mistyped year from printing a million hours.
const longestDemandRange = 20 * 366 * oneDay

type demandCommand struct {
	*app
	rangeFlags
}

func newDemandCommand(a *app) *cobra.Command {
	d := &demandCommand{app: a}
	cmd := &cobra.Command{
		Use:     "demand --from DATE [--to DATE]",
		Short:   "Show the stored jobs as demand by hour",
		Example: examples("limobot demand --from 2013-08-01 --to 2013-08-02"),
		Args:    cobra.NoArgs,
		RunE:    a.withStore(d.run),
	}
	cmd.Flags().StringVar(&d.from, "from", "", "the first `DATE` or time")
	cmd.Flags().StringVar(&d.to, "to", "", "the first `DATE` or time that is left out (default a day later)")
	requireFlags(cmd, "from")
	return cmd
}

func (d *demandCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	from, to, err := d.parseRange(c.Zone())
	if err != nil {
		return err
	}
	if to.IsZero() {
		to = fleet.AddDays(from, 1)
	}
	if from.IsZero() || to.Sub(from) > longestDemandRange {
		return usagef("--from and --to must be dates at most 20 years apart; check the years")
	}

	past, err := analysis.LoadDemand(ctx, db, c, from, to)
	if err != nil {
		return err
	}
	if !past.HasJobs {
		d.warnOfNoJobs(ctx, db)
	} else if len(past.Gaps) > 0 {
		d.warnf("there is no data for %s, which is not the same as no demand", past.Gaps)
	}
	return d.print(map[string]any{"hours": past.Hours}, func(w io.Writer) { printDemand(w, past.Hours) })
}

func (d *demandCommand) warnOfNoJobs(ctx context.Context, db *store.Store) {
	first, last, _ := db.Bookings.Extent(ctx) // this only words a warning, so a failure need not stop the command
	if first.IsZero() {
		d.warnf("the history is empty; add bookings with `limobot import`")
		return
	}
	d.warnf("there are no jobs on these days; the history runs from %s to %s",
		first.Format(time.DateOnly), last.Format(time.DateOnly))
}

func printDemand(w io.Writer, hours []demand.Hour) {
	columns := rightAligned(w)
	fmt.Fprintln(columns, "hour\tstarted\tongoing\tpeak\t")
	for _, h := range hours {
		if h.NoData {
			fmt.Fprintf(columns, "%s\t-\t-\t-\t\n", h.Start.Format(dateAndTime))
		} else {
			fmt.Fprintf(columns, "%s\t%d\t%d\t%d\t\n", h.Start.Format(dateAndTime), h.Started, h.Ongoing, h.Peak)
		}
	}
	_ = columns.Flush()
}
