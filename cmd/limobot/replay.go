package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/replay"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

// replayTimeLimit bounds each day's search, since a replay plans every day, and a sweep many times.
const replayTimeLimit = time.Second

type replayFlags struct {
	from, to, policy, measure, chart string
	sweep                            bool
	target, planPercentile           float64
}

func (a *app) replayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay --from DATE --to DATE",
		Short: "Live through history, and compare ways to run the fleet",
		Long: "Plan each week and follow each policy hour by hour, knowing only what was known then. The roster's\n" +
			"in-house and base shifts are used, and its disposal shifts are replaced by the plans.",
		Example: "  limobot replay --from 2013-08-01 --to 2013-09-01\n  limobot replay --from 2013-08-01 --to 2013-09-01 --sweep --chart curves.png",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			from, to, err := rangeFlags(f.from, f.to, c.Zone())
			if from.IsZero() || to.Sub(from) < time.Hour || to.Sub(from) > 400*24*time.Hour || !(f.target > 0 && f.target <= 100) ||
				f.planPercentile != 0 && !(f.planPercentile >= 50 && f.planPercentile <= 99.99) {
				err = cmp.Or(err, usagef("replay from an hour to 400 days, with --target up to 100 and --plan-percentile from 50 to 99.99"))
			}
			if err = cmp.Or(err, oneOf("policy", f.policy, replay.Policies...), oneOf("measure", f.measure, "ongoing", "peak")); err != nil {
				return err
			}
			c.Demand.Measure, c.Plan.Percentile = cmp.Or(f.measure, c.Demand.Measure), cmp.Or(f.planPercentile, c.Plan.Percentile)
			c.Plan.TimeLimit = min(c.Plan.TimeLimit, replayTimeLimit)
			points, gaps, err := a.replay(ctx, db, c, fleet.HourOf(from), fleet.HourOf(to), f)
			if err == nil && f.chart != "" {
				var picture []byte
				if picture, err = report.ReplayChart(points); err == nil {
					err = os.WriteFile(f.chart, picture, 0o644)
				}
			}
			if err != nil {
				return err
			}
			result := newReplayResult(c, points, f)
			result.Gaps = gaps
			if len(gaps) > 0 {
				fmt.Fprintf(a.stderr, "warning: there is no data for %s, so those days are left out of every figure\n", gaps)
			}
			return a.print(result, result.print)
		}),
	}
	cmd.Flags().StringVar(&f.from, "from", "", "the first `DATE`")
	cmd.Flags().StringVar(&f.to, "to", "", "the first `DATE` that is left out")
	cmd.Flags().StringVar(&f.policy, "policy", "", "play only this `POLICY`: "+words.Or(replay.Policies))
	cmd.Flags().BoolVar(&f.sweep, "sweep", false, "try many settings of each policy, and suggest ours")
	cmd.Flags().Float64Var(&f.target, "target", 99.97, "the `PERCENT` of jobs that a suggestion must serve")
	cmd.Flags().Float64Var(&f.planPercentile, "plan-percentile", 0, "plan at `P`, in place of plan.percentile")
	cmd.Flags().StringVar(&f.measure, "measure", "", "count demand by `MEASURE`, in place of demand.measure")
	cmd.Flags().StringVar(&f.chart, "chart", "", "save availability against cost as the PNG `FILE`")
	_ = cmd.MarkFlagRequired("from")
	_ = cmd.MarkFlagRequired("to")
	return cmd
}

func replaySetup(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time) (s replay.Setup, err error) {
	s = replay.Setup{From: from, To: to, Rules: outlook.Rules(c), Terms: outlook.Terms(ctx, c)}
	for week := outlook.NextWeek(c, fleet.AddDays(from, -plan.Days)); week.Before(to); week = fleet.AddDays(week, plan.Days) {
		s.Weeks = append(s.Weeks, replay.Week{From: week, PlannedAt: outlook.PlannedAt(c, week)})
	}
	first, end := s.Weeks[0], fleet.AddDays(to, plan.Days+3)
	if err := outlook.RefreshRoster(ctx, db, c, to); err != nil {
		return s, err
	}
	if err := outlook.CheckOwnFleet(ctx, db, c, from, to); err != nil {
		return s, err
	}
	account, err := outlook.Supply(ctx, db, c, first.From, end)
	if err != nil {
		return s, err
	}
	s.Shifts = slices.DeleteFunc(account.Shifts(), func(s fleet.Shift) bool { return s.Fleet == fleet.Disposal })
	if s.Jobs, err = loadJobs(ctx, db, first.PlannedAt); err != nil {
		return s, err
	}
	if last := s.Jobs[len(s.Jobs)-1].Start; from.After(last) || first.PlannedAt.Sub(s.Jobs[0].Start) < c.Advice.MinHistory {
		return s, usagef("the history runs from %s to %s, and the first plan needs %s of it before %s; choose a later --from within it",
			s.Jobs[0].Start.Format(time.DateOnly), last.Format(time.DateOnly), words.Span(c.Advice.MinHistory), first.PlannedAt.Format(time.DateOnly))
	}
	s.Gaps = demand.GapsIn(s.Jobs, from, to)
	if days := fleet.DayNumber(to.Add(-time.Second)) - fleet.DayNumber(from) + 1; len(s.Gaps) == days {
		return s, usagef("there is no data for %s; choose other days, or load these with `limobot import`", s.Gaps)
	}
	s.Forecast, err = outlook.Options(ctx, db, c, c.Advice.Horizon)
	s.Forecast.Fits = outlook.FitAll(c, s.Jobs, first.PlannedAt, to, s.Forecast)
	return s, err
}

func (a *app) replay(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time, f replayFlags) ([]replay.Point, demand.Gaps, error) {
	show, end := a.progress()
	defer end()
	show("forecasts", 0, 1)
	setup, err := replaySetup(ctx, db, c, from, to)
	if err != nil {
		return nil, nil, err
	}
	setup.Progress = func(done, total int) error { show("forecasts", done, total); return ctx.Err() }
	world, err := replay.NewWorld(setup)
	if err != nil {
		return nil, nil, err
	}
	own := replay.Configured{Plan: c.PlanPercentileAt, Advice: c.Advice.PercentileAt, Percentile: c.Advice.Percentile, Buffer: c.Advice.MinBuffer}
	show("plans", 0, 1)
	policies, planned := replay.Policies, world.Plan(own.Plan)
	if f.policy != "" {
		policies = []string{f.policy}
	}
	var screen sync.Mutex
	play := func(settings []replay.Setting) []replay.Point {
		return world.Compare(own, planned, settings, func(done int) {
			screen.Lock()
			defer screen.Unlock()
			show("policies", done, len(settings))
		})
	}
	points := play(own.Settings(policies, f.sweep))
	if f.sweep {
		points = append(points, play(replay.Overrides(points, f.target))...)
	}
	return points, setup.Gaps, ctx.Err()
}
