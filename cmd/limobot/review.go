package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

type review struct {
	Hours []reviewedHour `json:"hours"`
	// The errors are over the adjusted hours only, and nil where there were none.
	Adjusted     int      `json:"adjusted_hours"`
	ModelRMSE    *float64 `json:"model_rmse"`
	AdjustedRMSE *float64 `json:"adjusted_rmse"`
}

type reviewedHour struct {
	Start    time.Time `json:"start"`
	MadeAt   time.Time `json:"made_at"`
	Model    float64   `json:"model"`
	Adjusted float64   `json:"adjusted"`
	Actual   int       `json:"actual"`
}

func (a *app) reviewCommand() *cobra.Command {
	var fromText, toText string
	cmd := &cobra.Command{
		Use:     "review --from DATE [--to DATE]",
		Short:   "Show whether planners' adjustments helped",
		Long:    "Set what the hourly runs forecast, before and after adjustments, beside what happened.",
		Example: "  limobot forecast review --from 2026-03-01",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			from, to, err := rangeFlags(fromText, toText, c.Zone())
			if err != nil {
				return err
			}
			if now := fleet.HourOf(time.Now().In(c.Zone())); to.IsZero() || to.After(now) {
				to = now
			}
			kept, keptErr := db.Forecasts(ctx, from, to)
			jobs, jobsErr := db.Jobs(ctx, from.Add(-fleet.LongestJob), to.Add(time.Hour))
			if err := cmp.Or(keptErr, jobsErr); err != nil {
				return err
			}
			opts, _ := settings.ConfiguredForecastOptions(c, 0) // the events play no part here
			result := newReview(kept, jobs, opts)
			return a.print(result, result.print)
		}),
	}
	cmd.Flags().StringVar(&fromText, "from", "", "the first `DATE`")
	cmd.Flags().StringVar(&toText, "to", "", "the first `DATE` that is left out (default now)")
	_ = cmd.MarkFlagRequired("from")
	return cmd
}

func newReview(kept []store.Forecast, jobs []fleet.Job, opts forecast.Options) review {
	r := review{Hours: []reviewedHour{}}
	if len(kept) == 0 {
		return r
	}
	past := forecast.NewPast(jobs, kept[0].Hour, kept[len(kept)-1].Hour.Add(time.Hour), opts)
	var model, adjusted float64
	for _, f := range kept {
		h := reviewedHour{f.Hour, f.MadeAt, f.Model, f.Adjusted, past.Actual(f.Hour)}
		if r.Hours = append(r.Hours, h); h.Adjusted != h.Model {
			r.Adjusted++
			model, adjusted = math.Hypot(model, h.Model-float64(h.Actual)), math.Hypot(adjusted, h.Adjusted-float64(h.Actual))
		}
	}
	if root := math.Sqrt(float64(r.Adjusted)); root > 0 {
		r.ModelRMSE, r.AdjustedRMSE = new(hundredths(model/root)), new(hundredths(adjusted/root))
	}
	return r
}

func (r review) print(w io.Writer) {
	if r.Adjusted == 0 {
		fmt.Fprintf(w, "Of the %s that runs forecast in that time, none was adjusted.\n", words.Count(len(r.Hours), "hour"))
		return
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(columns, "hour\tmodel\tadjusted\tactual\t")
	for _, h := range r.Hours {
		if h.Adjusted != h.Model {
			fmt.Fprintf(columns, "%s\t%.1f\t%.1f\t%d\t\n", h.Start.Format("2006-01-02 15:04"), h.Model, h.Adjusted, h.Actual)
		}
	}
	_ = columns.Flush()
	verdict := map[bool]string{true: "helped", false: "did not help"}[*r.AdjustedRMSE < *r.ModelRMSE]
	fmt.Fprintf(w, "\nThe adjustments %s: over those %s the error (RMSE) was %.1f with them and %.1f without.\n",
		verdict, words.Count(r.Adjusted, "hour"), *r.AdjustedRMSE, *r.ModelRMSE)
}
