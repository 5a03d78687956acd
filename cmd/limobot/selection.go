package main

import (
	"cmp"
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// selection is what forecast and backtest share: their flags, and the history that those select.
type selection struct {
	horizon, by, of, model string
	percentile             float64

	opts   forecast.Options
	jobs   []fleet.Job
	groups []forecasts.Group
}

func (s *selection) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.horizon, "horizon", "24h", "how far ahead, from 1h to 35d")
	cmd.Flags().StringVar(&s.by, "by", "", "also for each `type` or channel")
	cmd.Flags().StringVar(&s.of, "of", "vehicles", "`vehicles` needed, or bookings made, in each hour")
	cmd.Flags().StringVar(&s.model, "model", "", "use `MODEL` in place of forecast.model")
	cmd.Flags().Float64Var(&s.percentile, "percentile", 0, "give need at `P`, in place of advice.percentile and its overrides")
}

// load reads the history that forecasts from from on can use.
func (s *selection) load(ctx context.Context, db *store.Store, c *config.Config, from time.Time) error {
	horizon, err := hoursFlag("horizon", s.horizon, forecast.Furthest)
	err = cmp.Or(err, oneOf("by", s.by, "type", "channel"), oneOf("of", s.of, "vehicles", "bookings"), oneOf("model", s.model, forecast.Models...))
	if s.percentile != 0 && !(s.percentile >= 50 && s.percentile <= 99.99) {
		err = usagef("--percentile is %g; use 50 to 99.99", s.percentile)
	}
	if err != nil {
		return err
	}
	if s.opts, err = settings.ForecastOptions(ctx, db, c, horizon); err != nil {
		return err
	}
	s.opts.ByDay = horizon > settings.FurthestPlan
	if s.opts.Model = cmp.Or(s.model, s.opts.Model); s.percentile != 0 {
		s.opts.Percentile = func(time.Time) float64 { return s.percentile }
	}
	if s.jobs, err = forecasts.JobsForForecasts(ctx, db, from); err != nil {
		return err
	}
	if s.of == "bookings" {
		s.opts.Measure, s.opts.Events = demand.Ongoing, forecasts.WithoutAdjustments(s.opts.Events)
		s.opts.Withdrawn = nil
		s.jobs, err = forecasts.AsBookings(s.jobs)
	}
	if err == nil && s.by != "" {
		s.groups, err = forecasts.Split(s.jobs, s.by, s.opts.Types)
	}
	return err
}

// partOptions are for a forecast of some of the jobs.
func (s *selection) partOptions() forecast.Options {
	opts := s.opts
	opts.Fits, opts.Withdrawn, opts.Events = nil, nil, forecasts.WithoutAdjustments(opts.Events)
	return opts
}
