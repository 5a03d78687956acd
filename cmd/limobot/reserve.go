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

type reserveFlags struct {
	studyFlags
	from, to, window string
	days             int
	betas            []float64
}

type reserveResult struct {
	Betas   []float64        `json:"betas"`
	Windows []reserve.Window `json:"windows"`
	Report  string           `json:"report"`
}

func (a *app) reserveCommand() *cobra.Command {
	var f reserveFlags
	cmd := &cobra.Command{
		Use:     "reserve",
		Short:   "Work out the reserve drivers for each window of the coming month",
		Example: "  limobot reserve\n  limobot reserve --from 2026-05-01 --beta 90,95,99 --window 2026-05-08T18:00",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			return a.reserve(ctx, c, db, f)
		}),
	}
	f.add(cmd, "reserve")
	cmd.Flags().StringVar(&f.from, "from", "", "the first `DATE` (default tomorrow)")
	cmd.Flags().StringVar(&f.window, "window", "", "draw the distributions of the window that holds `TIME` (default the largest reserve's)")

	backtest := &cobra.Command{
		Use:     "backtest --from DATE --to DATE",
		Short:   "Show how often past reserves would have been enough",
		Long:    "Plan the reserve from the start of each week, knowing only what was known then, and set it against what came.",
		Example: "  limobot reserve backtest --from 2026-02-01 --to 2026-03-30",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			return a.reserveBacktest(ctx, c, db, f)
		}),
	}
	backtest.Flags().StringVar(&f.from, "from", "", "the first `DATE`")
	backtest.Flags().StringVar(&f.to, "to", "", "the first `DATE` that is left out")
	backtest.Flags().Uint64Var(&f.seed, "seed", 1, "start the random draws from `N`")
	_, _ = backtest.MarkFlagRequired("from"), backtest.MarkFlagRequired("to")
	cmd.AddCommand(backtest)
	cmd.PersistentFlags().IntVar(&f.days, "days", 31, "plan `N` days")
	cmd.PersistentFlags().Float64SliceVar(&f.betas, "beta", nil, "cover these `SHARES` of windows, in place of reserve.betas")
	return cmd
}

func (f reserveFlags) request(at, from time.Time) (studies.ReserveRequest, error) {
	isOdd := func(beta float64) bool { return !(beta >= 50 && beta <= 99.9) }
	if f.days < 1 || f.days > 366 || slices.ContainsFunc(f.betas, isOdd) {
		return studies.ReserveRequest{}, usagef("--days must be from 1 to 366, and each --beta from 50 to 99.9")
	}
	return studies.ReserveRequest{At: at, From: from, Days: f.days, Betas: f.betas, Seed: f.seed}, nil
}

func (a *app) reserve(ctx context.Context, c *config.Config, db *store.Store, f reserveFlags) error {
	at, err := atFlag(f.at, c.Zone())
	from, fromErr := timeFlag("from", f.from, c.Zone())
	shown, windowErr := timeFlag("window", f.window, c.Zone())
	if err = cmp.Or(err, fromErr, windowErr); err != nil {
		return err
	}
	from = fleet.DayOf(cmp.Or(from, fleet.AddDays(at, 1)))
	request, err := f.request(at, from)
	if err != nil {
		return err
	}
	made, err := request.Run(ctx, c, db, studies.Watcher{})
	if err != nil {
		return err
	}
	r := &reserveResult{Betas: made.Site.Betas, Windows: made.Windows}
	focus := slices.IndexFunc(r.Windows, func(w reserve.Window) bool { return !shown.Before(w.Start) && shown.Before(w.End) })
	if focus < 0 && f.window != "" {
		return usagef("--window is in none of the windows from %s; choose a time within one", from.Format(time.DateOnly))
	}
	return a.publish(c, f.studyFlags, view.ReserveStudy(made.Site, r.Windows, focus), nil, r, &r.Report)
}

func (a *app) reserveBacktest(ctx context.Context, c *config.Config, db *store.Store, f reserveFlags) error {
	from, to, err := rangeFlags(f.from, f.to, c.Zone())
	_, last, extentErr := db.Extent(ctx)
	if err = cmp.Or(err, extentErr); err != nil {
		return err
	}
	if from, to = fleet.DayOf(from), fleet.DayOf(to); to.After(fleet.AtClock(last, 24*time.Hour)) || to.After(time.Now()) {
		return usagef("--to is past the end of the history, where every window would look covered; choose an earlier one")
	}
	request, err := f.request(from, from)
	if err != nil {
		return err
	}
	scores, err := request.Backtest(ctx, c, db, to)
	if err != nil {
		return err
	}
	return a.print(map[string]any{"scores": scores}, func(w io.Writer) { fmt.Fprint(w, view.ReserveScores(scores)) })
}
