package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/reserve"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

// reserveCommand is both reserve and reserve backtest, which share most of their flags.
type reserveCommand struct {
	studyCommand
	rangeFlags
	window string
	days   int
	betas  []float64
}

type reserveResult struct {
	Betas   []float64        `json:"betas"`
	Windows []reserve.Window `json:"windows"`
	Report  string           `json:"report"`
}

func newReserveCommand(a *app) *cobra.Command {
	r := &reserveCommand{studyCommand: studyCommand{app: a, name: "reserve"}}
	cmd := &cobra.Command{
		Use:   "reserve",
		Short: "Work out the reserve drivers for each window of the coming month",
		Example: examples(
			"limobot reserve",
			"limobot reserve --from 2026-05-01 --beta 90,95,99 --window 2026-05-08T18:00",
		),
		Args: cobra.NoArgs,
		RunE: a.withStore(r.run),
	}
	r.addStudyFlags(cmd)
	cmd.Flags().StringVar(&r.from, "from", "", "the first `DATE` (default tomorrow)")
	cmd.Flags().StringVar(&r.window, "window", "",
		"draw the distributions of the window that holds `TIME` (default the largest reserve's)")
	shared := cmd.PersistentFlags()
	shared.IntVar(&r.days, "days", 31, "plan `N` days")
	shared.Float64SliceVar(&r.betas, "beta", nil, "cover these `SHARES` of windows, in place of reserve.betas")
	cmd.AddCommand(newReserveBacktestCommand(r))
	return cmd
}

func newReserveBacktestCommand(r *reserveCommand) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backtest --from DATE --to DATE",
		Short: "Show how often past reserves would have been enough",
		Long: "Plan the reserve from the start of each week, knowing only what was known then, " +
			"and set it against what came.",
		Example: examples("limobot reserve backtest --from 2026-02-01 --to 2026-03-30"),
		Args:    cobra.NoArgs,
		RunE:    r.withStore(r.runBacktest),
	}
	cmd.Flags().StringVar(&r.from, "from", "", "the first `DATE`")
	cmd.Flags().StringVar(&r.to, "to", "", "the first `DATE` that is left out")
	r.addSeedFlag(cmd)
	requireFlags(cmd, "from", "to")
	return cmd
}

func (r *reserveCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	at, err := atFlag(r.at, c.Zone())
	if err != nil {
		return err
	}
	from, err := timeFlag("from", r.from, c.Zone())
	if err != nil {
		return err
	}
	windowAt, err := timeFlag("window", r.window, c.Zone())
	if err != nil {
		return err
	}
	from = fleet.DayOf(cmp.Or(from, fleet.AddDays(at, 1)))
	request, err := r.request(at, from)
	if err != nil {
		return err
	}

	made, err := request.Run(ctx, c, db, studies.Watcher{})
	if err != nil {
		return err
	}
	focus := slices.IndexFunc(made.Windows, func(w reserve.Window) bool {
		return !windowAt.Before(w.Start) && windowAt.Before(w.End)
	})
	if focus < 0 && r.window != "" {
		return usagef("--window is in none of the windows from %s; choose a time within one",
			from.Format(time.DateOnly))
	}
	return r.publish(c, view.ReserveStudy(made.Site, made.Windows, focus), nil, func(reportPath string) any {
		return reserveResult{Betas: made.Site.Betas, Windows: made.Windows, Report: reportPath}
	})
}

func (r *reserveCommand) runBacktest(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	from, to, err := r.parseRange(c.Zone())
	if err != nil {
		return err
	}
	from, to = fleet.DayOf(from), fleet.DayOf(to)
	_, lastJob, err := db.Bookings.Extent(ctx)
	if err != nil {
		return err
	}
	if to.After(fleet.AtClock(lastJob, oneDay)) || to.After(time.Now()) {
		return usagef("--to is past the end of the history, where every window would look covered; " +
			"choose an earlier one")
	}
	request, err := r.request(from, from)
	if err != nil {
		return err
	}

	scores, err := request.Backtest(ctx, c, db, to)
	if err != nil {
		return err
	}
	return r.print(map[string]any{"scores": scores}, func(w io.Writer) { fmt.Fprint(w, view.ReserveScores(scores)) })
}

func (r *reserveCommand) request(at, from time.Time) (studies.ReserveRequest, error) {
	hasBadBeta := slices.ContainsFunc(r.betas, func(beta float64) bool { return !between(beta, 50, 99.9) })
	if !between(r.days, 1, 366) || hasBadBeta {
		return studies.ReserveRequest{}, usagef("--days must be from 1 to 366, and each --beta from 50 to 99.9")
	}
	return studies.ReserveRequest{At: at, From: from, Days: r.days, Betas: r.betas, Seed: r.seed}, nil
}
