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
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/reserve"
	"github.com/limobot/limobot/internal/store"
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

func (f reserveFlags) site(ctx context.Context, c *config.Config, db *store.Store, since, to time.Time) (reserve.Site, error) {
	if f.days < 1 || f.days > 366 || slices.ContainsFunc(f.betas, func(beta float64) bool { return !(beta >= 50 && beta <= 99.9) }) {
		return reserve.Site{}, usagef("--days must be from 1 to 366, and each --beta from 50 to 99.9")
	}
	if f.betas != nil {
		c.Reserve.Betas = f.betas
	}
	site, err := outlook.ReserveSite(ctx, db, c, since, to)
	site.Seed = f.seed
	return site, err
}

func (a *app) reserve(ctx context.Context, c *config.Config, db *store.Store, f reserveFlags) error {
	at, err := atFlag(f.at, c.Zone())
	from, fromErr := timeFlag("from", f.from, c.Zone())
	shown, windowErr := timeFlag("window", f.window, c.Zone())
	if err = cmp.Or(err, fromErr, windowErr); err != nil {
		return err
	}
	from = fleet.DayOf(cmp.Or(from, fleet.AddDays(at, 1)))
	known := fleet.DayOf(slices.MinFunc([]time.Time{at, from}, time.Time.Compare))
	site, err := f.site(ctx, c, db, known, fleet.AddDays(from, f.days))
	if err != nil {
		return err
	}
	r := &reserveResult{Betas: site.Betas}
	if r.Windows, err = site.Plan(known, from, f.days); err != nil {
		return err
	}
	focus := slices.IndexFunc(r.Windows, func(w reserve.Window) bool { return !shown.Before(w.Start) && shown.Before(w.End) })
	if focus < 0 && f.window != "" {
		return usagef("--window is in none of the windows from %s; choose a time within one", from.Format(time.DateOnly))
	}
	return a.publish(c, f.studyFlags, present.ReserveStudy(site, r.Windows, focus), nil, r, &r.Report)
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
	site, err := f.site(ctx, c, db, from, to)
	if err != nil {
		return err
	}
	scores, err := site.Backtest(from, to, f.days)
	if err != nil {
		return err
	}
	return a.print(map[string]any{"scores": scores}, func(w io.Writer) { fmt.Fprint(w, present.ReserveScores(scores)) })
}
