package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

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
			return a.replay(ctx, c, db, f)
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

func (a *app) replay(ctx context.Context, c *config.Config, db *store.Store, f replayFlags) error {
	from, to, err := f.check(c)
	if err != nil {
		return err
	}
	f.target = cmp.Or(f.target, c.Advice.Service)
	request := studies.ReplayRequest{
		From: from, To: to, Target: f.target, Sweep: f.sweep,
		Policy: f.policy, Measure: f.measure, Orders: f.orders, PlanPercentile: f.planPercentile,
	}
	show, end := a.progress()
	made, err := request.Run(ctx, c, db, studies.Watcher{
		Show: func(step studies.Step, done, total int) { show(step.Name, done, total) },
	})
	end()
	if errors.As(err, new(studies.BadRange)) {
		return usagef("%v", err)
	}
	if err != nil {
		return err
	}
	a.warnOfHindsight(made.UndatedAdjustments)
	if err := f.saveChart(made.Points); err != nil {
		return err
	}
	result := newReplayResult(c, made.Points, f)
	result.Gaps = made.Gaps
	if len(result.Gaps) > 0 {
		fmt.Fprintf(a.stderr, "warning: there is no data for %s, so those days are left out of every figure\n", result.Gaps)
	}
	return a.print(result, result.print)
}
