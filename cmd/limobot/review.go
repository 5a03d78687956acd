package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/analysis"
	"github.com/limobot/limobot/internal/store"
)

type reviewCommand struct {
	*app
	rangeFlags
}

func newReviewCommand(a *app) *cobra.Command {
	r := &reviewCommand{app: a}
	cmd := &cobra.Command{
		Use:     "review --from DATE [--to DATE]",
		Short:   "Show whether planners' adjustments helped",
		Long:    "Set what the hourly runs forecast, before and after adjustments, beside what happened.",
		Example: examples("limobot forecast review --from 2026-03-01"),
		Args:    cobra.NoArgs,
		RunE:    a.withStore(r.run),
	}
	cmd.Flags().StringVar(&r.from, "from", "", "the first `DATE`")
	cmd.Flags().StringVar(&r.to, "to", "", "the first `DATE` that is left out (default now)")
	requireFlags(cmd, "from")
	return cmd
}

func (r *reviewCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	from, to, err := r.parseRange(c.Zone())
	if err != nil {
		return err
	}
	if thisHour := fleet.HourOf(time.Now().In(c.Zone())); to.IsZero() || to.After(thisHour) {
		to = thisHour
	}
	review, err := analysis.ReviewAdjustments(ctx, db, c, from, to)
	if err != nil {
		return err
	}
	return r.print(review, func(w io.Writer) { printReview(w, review) })
}

func printReview(w io.Writer, review analysis.Review) {
	if review.Adjusted == 0 {
		hours := words.Count(len(review.Hours), "hour")
		fmt.Fprintf(w, "Of the %s that runs forecast in that time, none was adjusted.\n", hours)
		return
	}
	columns := rightAligned(w)
	fmt.Fprintln(columns, "hour\tmodel\tadjusted\tactual\t")
	for _, h := range review.Hours {
		if h.WasAdjusted() {
			fmt.Fprintf(columns, "%s\t%.1f\t%.1f\t%d\t\n", h.Start.Format(dateAndTime), h.Model, h.Adjusted, h.Actual)
		}
	}
	_ = columns.Flush()

	verdict := "did not help"
	if *review.AdjustedRMSE < *review.ModelRMSE {
		verdict = "helped"
	}
	fmt.Fprintf(w, "\nThe adjustments %s: over those %s the error (RMSE) was %.1f with them and %.1f without.\n",
		verdict, words.Count(review.Adjusted, "hour"), *review.AdjustedRMSE, *review.ModelRMSE)
}
