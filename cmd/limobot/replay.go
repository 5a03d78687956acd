package main

import (
	"cmp"
	"context"
	"errors"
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
	"github.com/limobot/limobot/internal/replay"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

// replayTimeLimit bounds each day's search, since a replay plans every day, and a sweep many times.
const replayTimeLimit = time.Second

type replayFlags struct {
	from, to, policy, measure, orders, chart string
	sweep                                    bool
	target, planPercentile                   float64
}

func (a *app) replayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay --from DATE --to DATE",
		Short: "Live through history, and compare ways to run the fleet",
		Long: "Plan each week and follow each policy hour by hour, knowing only what was known then. The roster's\n" +
			"in-house and base shifts are used. Under a service target so are the disposal shifts that it ordered\n" +
			"ahead, if it has some in every week. Otherwise those are replaced by the plans.",
		Example: "  limobot replay --from 2013-08-01 --to 2013-09-01\n  limobot replay --from 2013-08-01 --to 2013-09-01 --sweep --chart curves.png",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			from, to, err := f.check(c)
			if err != nil {
				return err
			}
			c.Demand.Measure, c.Plan.Percentile = cmp.Or(f.measure, c.Demand.Measure), cmp.Or(f.planPercentile, c.Plan.Percentile)
			c.Plan.TimeLimit, f.target = min(c.Plan.TimeLimit, replayTimeLimit), cmp.Or(f.target, c.Advice.Service)
			points, err := a.replay(ctx, db, c, from, to, f)
			if err != nil {
				return err
			}
			if err := f.saveChart(points); err != nil {
				return err
			}
			result := newReplayResult(c, points, f)
			if result.Gaps, err = outlook.Gaps(ctx, db, from, to); err != nil {
				return err
			}
			if len(result.Gaps) > 0 {
				fmt.Fprintf(a.stderr, "warning: there is no data for %s, so those days are left out of every figure\n", result.Gaps)
			}
			return a.print(result, result.print)
		}),
	}
	cmd.Flags().StringVar(&f.from, "from", "", "the first `DATE`")
	cmd.Flags().StringVar(&f.to, "to", "", "the first `DATE` that is left out")
	cmd.Flags().StringVar(&f.policy, "policy", "", "play only this `POLICY`: "+words.Or(replay.Policies))
	cmd.Flags().BoolVar(&f.sweep, "sweep", false, "try many settings of each policy, and suggest ours")
	cmd.Flags().Float64Var(&f.target, "target", 0, "the `PERCENT` of jobs that should find a car, in place of advice.service")
	cmd.Flags().Float64Var(&f.planPercentile, "plan-percentile", 0, "plan at `P`, in place of plan.percentile")
	cmd.Flags().StringVar(&f.measure, "measure", "", "count demand by `MEASURE`, in place of demand.measure")
	cmd.Flags().StringVar(&f.orders, "orders", "", "start from the hired shifts of `SOURCE`: plan, or roster")
	cmd.Flags().StringVar(&f.chart, "chart", "", "save availability against cost as the PNG `FILE`")
	_ = cmd.MarkFlagRequired("from")
	_ = cmd.MarkFlagRequired("to")
	return cmd
}

func (f replayFlags) check(c *config.Config) (from, to time.Time, err error) {
	if from, to, err = rangeFlags(f.from, f.to, c.Zone()); err != nil {
		return from, to, err
	}
	badRange := from.IsZero() || to.Sub(from) < time.Hour || to.Sub(from) > 400*24*time.Hour
	badPercentile := f.planPercentile != 0 && !(f.planPercentile >= 50 && f.planPercentile <= 99.99)
	if badRange || badPercentile || !(f.target >= 0 && f.target <= 100) {
		return from, to, usagef("replay from an hour to 400 days, with --target up to 100 and --plan-percentile from 50 to 99.99")
	}
	err = cmp.Or(oneOf("policy", f.policy, replay.Policies...), oneOf("measure", f.measure, "ongoing", "peak"),
		oneOf("orders", f.orders, "plan", "roster"))
	return fleet.HourOf(from), fleet.HourOf(to), err
}

func (f replayFlags) saveChart(points []replay.Point) error {
	if f.chart == "" {
		return nil
	}
	picture, err := report.ReplayChart(points)
	if err != nil {
		return err
	}
	return os.WriteFile(f.chart, picture, 0o644)
}

// services returns the target that drives the advice, or 0, and all the targets that are played.
func (f replayFlags) services(c *config.Config) (own float64, played []float64) {
	target := min(max(f.target, 90), 99.999)
	if c.PercentileKey() == "" && f.measure == "" {
		own, played = target, []float64{target}
	}
	if f.sweep && c.Demand.Measure == string(demand.Ongoing) && cmp.Or(f.policy, replay.Limobot) == replay.Limobot {
		played = []float64{99, 99.9, target, 99.99}
		slices.Sort(played)
	}
	return own, slices.Compact(played)
}

func (a *app) replay(ctx context.Context, db *store.Store, c *config.Config, from, to time.Time, f replayFlags) ([]replay.Point, error) {
	show, end := a.progress()
	defer end()
	show("forecasts", 0, 1)
	jobs, err := loadJobs(ctx, db, fleet.AddDays(from, -replay.TrialDays))
	if err != nil {
		return nil, err
	}
	service, services := f.services(c)
	world, err := outlook.NewReplay(ctx, db, c, jobs, from, to, len(services) > 0, func(done, total int) error {
		show("forecasts", done, total)
		return ctx.Err()
	})
	if errors.As(err, new(outlook.BadRange)) {
		return nil, usagef("%v", err)
	} else if err != nil {
		return nil, err
	}

	a.warnOfHindsight(world.Forecast.Events, from, to)

	own := replay.Configured{
		Plan: c.PlanPercentileAt, Advice: c.Advice.PercentileAt, Percentile: c.Advice.Percentile, Buffer: c.Advice.MinBuffer,
		CallCost: c.Advice.CallCost.Hours(), Service: service, Prices: map[float64]replay.Prices{},
	}
	for i, service := range services {
		show("calibration", i, len(services))
		own.Prices[service] = world.Prices(service)
	}
	show("plans", 0, 1)
	planned, planPrices := world.Rostered, own.Prices[service]
	if c.Plan.Percentile != 0 {
		planPrices = nil
	}
	if f.orders == "plan" || f.orders == "" && (planPrices == nil || !world.RosteredThroughout()) {
		planned = world.Plan(planPrices, own.Plan)
	}

	var screen sync.Mutex
	play := func(settings []replay.Setting) []replay.Point {
		return world.Compare(from, own, planned, settings, func(done int) {
			screen.Lock()
			defer screen.Unlock()
			show("policies", done, len(settings))
		})
	}
	policies := replay.Policies
	if f.policy != "" {
		policies = []string{f.policy}
	}
	points := play(own.Settings(policies, f.sweep))
	if f.sweep {
		points = append(points, play(replay.Overrides(points, f.target))...)
	}
	return points, ctx.Err()
}
