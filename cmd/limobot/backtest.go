package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/backtest"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/analysis"
	"github.com/limobot/limobot/internal/store"
)

// maxBacktestRows keeps a mistyped year from filling the memory.
const maxBacktestRows = 3_000_000

type backtestCommand struct {
	*app
	forecastFlags
	rangeFlags
	every string
}

func newBacktestCommand(a *app) *cobra.Command {
	b := &backtestCommand{app: a}
	cmd := &cobra.Command{
		Use:   "backtest --from DATE --to DATE",
		Short: "Score each model on the stored history",
		Long:  "Forecast from each origin with only what was known then, and score every model and baseline.",
		Example: examples(
			"limobot backtest --from 2013-08-01 --to 2013-09-01",
			"limobot backtest --from 2013-08-01 --to 2013-09-01 --every 1h --horizon 12h --json",
		),
		Args: cobra.NoArgs,
		RunE: a.withStore(b.run),
	}
	b.addTo(cmd)
	cmd.Flags().StringVar(&b.from, "from", "", "the first origin's `DATE`")
	cmd.Flags().StringVar(&b.to, "to", "", "the first `DATE` that has no origin")
	cmd.Flags().StringVar(&b.every, "every", "24h", "time between origins")
	requireFlags(cmd, "from", "to")
	return cmd
}

func (b *backtestCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	from, to, err := b.parseRange(c.Zone())
	if err != nil {
		return err
	}
	if from.IsZero() || to.IsZero() {
		return usagef("--from and --to need dates")
	}
	every, err := hoursFlag("every", b.every, 366*oneDay)
	if err != nil {
		return err
	}
	query, err := b.query()
	if err != nil {
		return err
	}
	data, err := analysis.Load(ctx, db, c, query, from)
	if err != nil {
		return err
	}
	if err := checkBacktestRange(data, from, to, every); err != nil {
		return err
	}

	meter := newProgressMeter(b.app)
	result, err := data.Backtest(ctx, analysis.Origins(from, to, every), time.Now(), meter.show)
	meter.clear()
	if err != nil {
		return err
	}

	if len(result.Gaps) > 0 {
		if result.Scores[0].Hours == 0 {
			return usagef("there is no data for %s; choose other days, or load these with `limobot import`",
				result.Gaps)
		}
		b.warnf("there is no data for %s, so those hours are not scored", result.Gaps)
	}
	warnOfHindsight(b.app, data.UndatedAdjustments(from, to))
	return b.print(result, func(w io.Writer) { printBacktest(w, c, result) })
}

func checkBacktestRange(data *analysis.Dataset, from, to time.Time, every time.Duration) error {
	first, last := data.Extent()
	if from.After(last) || !to.After(first) || to.After(last.AddDate(1, 0, 0)) {
		return usagef("the history runs from %s to %s; choose --from and --to within it",
			first.Format(time.DateOnly), last.Format(time.DateOnly))
	}
	origins := int(to.Sub(from) / every)
	if origins*int(data.Horizon/time.Hour) > maxBacktestRows {
		return usagef("that would be over %s forecasts; shorten the range or --horizon, or lengthen --every",
			words.Number(maxBacktestRows))
	}
	return nil
}

// warnOfHindsight tells of planners' adjustments that may have been written after the fact.
func warnOfHindsight(a *app, undated int) {
	if undated > 0 {
		a.warnf("the time of writing is missing for %s, taken here as always known, which may flatter the figures; "+
			"give each event its `entered` time", words.Count(undated, "adjustment"))
	}
}

func printBacktest(w io.Writer, c *config.Config, result analysis.Backtest) {
	const nameWidth = 60
	printScores(w, result.Scores)
	for _, group := range result.Groups {
		fmt.Fprintf(w, "\n%s\n", words.Clip(group.Name, nameWidth))
		printScores(w, group.Scores)
	}
	if c.PercentileKey() == "" {
		fmt.Fprintln(w, "\nThese score the forecast, with its need at a percentile. "+
			"`limobot replay` tries the service target.")
	}
}

func printScores(w io.Writer, scores []backtest.Score) {
	columns := rightAligned(w)
	fmt.Fprintln(columns, "model\thours\tRMSE\tMAE\tMAPE\tMASE\tcovered\tspare\tpinball\tACF 1h\tACF 24h\t")
	for _, s := range scores {
		figures := []string{
			orDash("%.2f", s.RMSE), orDash("%.2f", s.MAE), orDash("%.1f%%", s.MAPE), orDash("%.2f", s.MASE),
			orDash("%.1f%%", s.Coverage), orDash("%.2f", s.Spare), orDash("%.3f", s.Pinball),
			orDash("%.2f", s.ACF1), orDash("%.2f", s.ACF24),
		}
		fmt.Fprintf(columns, "%s\t%d\t%s\t\n", s.Model, s.Hours, strings.Join(figures, "\t"))
	}
	_ = columns.Flush()
}
