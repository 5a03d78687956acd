package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/backtest"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/store"
)

// maxRows keeps a mistyped year from filling the memory.
const maxRows = 3_000_000

type backtestResult struct {
	backtest.Result
	Groups []groupScores `json:"groups,omitempty"`
	Gaps   demand.Gaps   `json:"gaps,omitempty"`
}

type groupScores struct {
	Name   string           `json:"name"`
	Scores []backtest.Score `json:"scores"`
}

func (a *app) backtestCommand() *cobra.Command {
	var s selection
	var fromText, toText, everyText string
	cmd := &cobra.Command{
		Use:   "backtest --from DATE --to DATE",
		Short: "Score each model on the stored history",
		Long:  "Forecast from each origin with only what was known then, and score every model and baseline.",
		Example: "  limobot backtest --from 2013-08-01 --to 2013-09-01\n" +
			"  limobot backtest --from 2013-08-01 --to 2013-09-01 --every 1h --horizon 12h --json",
		Args: cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			from, to, err := rangeFlags(fromText, toText, c.Zone())
			every, everyErr := hoursFlag("every", everyText, 366*24*time.Hour)
			if err == nil && (from.IsZero() || to.IsZero()) {
				err = usagef("--from and --to need dates")
			}
			if err = cmp.Or(err, everyErr); err == nil {
				err = s.load(ctx, db, c, from)
			}
			if err != nil {
				return err
			}
			if last := s.jobs[len(s.jobs)-1].Start; from.After(last) || !to.After(s.jobs[0].Start) || to.After(last.AddDate(1, 0, 0)) {
				return usagef("the history runs from %s to %s; choose --from and --to within it", s.jobs[0].Start.Format(time.DateOnly), last.Format(time.DateOnly))
			}
			if int(to.Sub(from)/every)*s.opts.Hours > maxRows {
				return usagef("that would be over %s forecasts; shorten the range or --horizon, or lengthen --every", words.Number(maxRows))
			}
			result, err := a.backtest(ctx, c, &s, origins(from, to, every))
			if err != nil {
				return err
			}
			if len(result.Gaps) > 0 && result.Scores[0].Hours == 0 {
				return usagef("there is no data for %s; choose other days, or load these with `limobot import`", result.Gaps)
			}
			if len(result.Gaps) > 0 {
				fmt.Fprintf(a.stderr, "warning: there is no data for %s, so those hours are not scored\n", result.Gaps)
			}
			a.warnOfHindsight(forecasts.UndatedAdjustments(s.opts.Events, from, to))
			return a.print(result, func(w io.Writer) {
				result.print(w)
				if c.PercentileKey() == "" {
					fmt.Fprintln(w, "\nThese score the forecast, with its need at a percentile. `limobot replay` tries the service target.")
				}
			})
		}),
	}
	s.addFlags(cmd)
	cmd.Flags().StringVar(&fromText, "from", "", "the first origin's `DATE`")
	cmd.Flags().StringVar(&toText, "to", "", "the first `DATE` that has no origin")
	cmd.Flags().StringVar(&everyText, "every", "24h", "time between origins")
	_ = cmd.MarkFlagRequired("from")
	_ = cmd.MarkFlagRequired("to")
	return cmd
}

// warnOfHindsight tells of adjustments that may have been written after the fact.
func (a *app) warnOfHindsight(undated int) {
	if undated > 0 {
		fmt.Fprintf(a.stderr, "warning: the time of writing is missing for %s, taken here as always known, which may flatter the figures; "+
			"give each event its `entered` time\n", words.Count(undated, "adjustment"))
	}
}

// origins keeps whole days at the same time of day across daylight saving.
func origins(from, to time.Time, every time.Duration) (times []time.Time) {
	const day = 24 * time.Hour
	for t := from; t.Before(to); {
		if times, t = append(times, t), t.Add(every); every%day == 0 {
			t = fleet.AddDays(from, len(times)*int(every/day))
		}
	}
	return times
}

func (a *app) backtest(ctx context.Context, c *config.Config, s *selection, origins []time.Time) (result backtestResult, err error) {
	show, end := a.progress()
	defer end()
	until := fleet.HourOf(s.jobs[len(s.jobs)-1].Start).Add(time.Hour)
	if now := fleet.HourOf(time.Now().In(c.Zone())); now.Before(until) && origins[0].Before(now) {
		until = now
	}
	gaps := demand.GapsIn(s.jobs, origins[0], until)
	run := func(name string, jobs []fleet.Job, opts forecast.Options) (backtest.Result, error) {
		show(name, 0, len(origins))
		opts.Fits = forecasts.FitAll(c, jobs, origins[0], origins[len(origins)-1], opts)
		return backtest.Run(jobs, origins, until, gaps, opts, func(done int) error { show(name, done, len(origins)); return ctx.Err() })
	}
	for _, day := range gaps {
		if day.After(s.jobs[0].Start) && day.Before(origins[len(origins)-1].Add(time.Duration(s.opts.Hours)*time.Hour)) {
			result.Gaps = append(result.Gaps, day)
		}
	}
	if result.Result, err = run("origins", s.jobs, s.opts); err != nil {
		return result, err
	}
	for _, group := range s.groups {
		part, err := run(words.Clip(group.Name, 30), group.Jobs, s.partOptions())
		if result.Groups = append(result.Groups, groupScores{group.Name, part.Scores}); err != nil {
			return result, err
		}
	}
	return result, nil
}

func (r backtestResult) print(w io.Writer) {
	printScores(w, r.Scores)
	for _, group := range r.Groups {
		fmt.Fprintf(w, "\n%s\n", words.Clip(group.Name, 60))
		printScores(w, group.Scores)
	}
}

func printScores(w io.Writer, scores []backtest.Score) {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(columns, "model\thours\tRMSE\tMAE\tMAPE\tMASE\tcovered\tspare\tpinball\tACF 1h\tACF 24h\t")
	for _, s := range scores {
		fmt.Fprintf(columns, "%s\t%d\t", s.Model, s.Hours)
		for _, cell := range []struct {
			format string
			value  *float64
		}{
			{"%.2f", s.RMSE}, {"%.2f", s.MAE}, {"%.1f%%", s.MAPE}, {"%.2f", s.MASE}, {"%.1f%%", s.Coverage},
			{"%.2f", s.Spare}, {"%.3f", s.Pinball}, {"%.2f", s.ACF1}, {"%.2f", s.ACF24},
		} {
			fmt.Fprint(columns, orDash(cell.format, cell.value), "\t")
		}
		fmt.Fprintln(columns)
	}
	_ = columns.Flush()
}

func orDash(format string, value *float64) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf(format, *value)
}
