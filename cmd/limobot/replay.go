package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/analysis"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

type replayCommand struct {
	*app
	rangeFlags
	policy         string
	measure        string
	orders         string
	chart          string
	sweep          bool
	target         float64
	planPercentile float64
}

func newReplayCommand(a *app) *cobra.Command {
	r := &replayCommand{app: a}
	cmd := &cobra.Command{
		Use:   "replay --from DATE --to DATE",
		Short: "Live through history, and compare ways to run the fleet",
		Long: "Plan each week and follow each policy hour by hour, knowing only what was known then. The roster's\n" +
			"in-house and base shifts are used. Under a service target so are the disposal shifts that it ordered\n" +
			"ahead, if it has some in every week. Otherwise those are replaced by the plans.",
		Example: examples(
			"limobot replay --from 2013-08-01 --to 2013-09-01",
			"limobot replay --from 2013-08-01 --to 2013-09-01 --sweep --chart curves.png",
		),
		Args: cobra.NoArgs,
		RunE: a.withStore(r.run),
	}
	flags := cmd.Flags()
	flags.StringVar(&r.from, "from", "", "the first `DATE`")
	flags.StringVar(&r.to, "to", "", "the first `DATE` that is left out")
	flags.StringVar(&r.policy, "policy", "", "play only this `POLICY`: "+words.Or(replay.Policies))
	flags.BoolVar(&r.sweep, "sweep", false, "try many settings of each policy, and suggest ours")
	flags.Float64Var(&r.target, "target", 0, "the `PERCENT` of jobs that should find a car, in place of advice.service")
	flags.Float64Var(&r.planPercentile, "plan-percentile", 0, "plan at `P`, in place of plan.percentile")
	flags.StringVar(&r.measure, "measure", "", "count demand by `MEASURE`, in place of demand.measure")
	flags.StringVar(&r.orders, "orders", "", "start from the hired shifts of `SOURCE`: plan, or roster")
	flags.StringVar(&r.chart, "chart", "", "save availability against cost as the PNG `FILE`")
	requireFlags(cmd, "from", "to")
	return cmd
}

func (r *replayCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	request, err := r.request(c)
	if err != nil {
		return err
	}
	meter := newProgressMeter(r.app)
	made, err := request.Run(ctx, c, db, studies.Watcher{
		Show: func(step studies.Step, done, total int) { meter.show(step.Name, done, total) },
	})
	meter.clear()
	if errors.As(err, new(studies.BadRange)) {
		return usageError{err}
	}
	if err != nil {
		return err
	}

	warnOfHindsight(r.app, made.UndatedAdjustments)
	if err := r.saveChart(made.Points); err != nil {
		return err
	}
	result := analysis.ComparePolicies(made.Points, c.Disposal.HourlyRate, request.Target, r.sweep)
	result.Gaps = made.Gaps
	if len(result.Gaps) > 0 {
		r.warnf("there is no data for %s, so those days are left out of every figure", result.Gaps)
	}
	return r.print(result, func(w io.Writer) { printComparison(w, result) })
}

func (r *replayCommand) request(c *config.Config) (studies.ReplayRequest, error) {
	var none studies.ReplayRequest
	from, to, err := r.parseRange(c.Zone())
	if err != nil {
		return none, err
	}
	badRange := from.IsZero() || !between(to.Sub(from), time.Hour, 400*oneDay)
	badPercentile := r.planPercentile != 0 && !isPercentile(r.planPercentile)
	if badRange || badPercentile || !between(r.target, 0, 100) {
		return none, usagef("replay from an hour to 400 days, " +
			"with --target up to 100 and --plan-percentile from 50 to 99.99")
	}
	if err := checkChoice("policy", r.policy, replay.Policies...); err != nil {
		return none, err
	}
	if err := checkChoice("measure", r.measure, "ongoing", "peak"); err != nil {
		return none, err
	}
	if err := checkChoice("orders", r.orders, "plan", "roster"); err != nil {
		return none, err
	}
	return studies.ReplayRequest{
		From:           fleet.HourOf(from),
		To:             fleet.HourOf(to),
		Target:         cmp.Or(r.target, c.Advice.Service),
		Sweep:          r.sweep,
		Policy:         r.policy,
		Measure:        r.measure,
		Orders:         r.orders,
		PlanPercentile: r.planPercentile,
	}, nil
}

func (r *replayCommand) saveChart(points []replay.Point) error {
	if r.chart == "" {
		return nil
	}
	picture, err := report.ReplayChart(points)
	if err != nil {
		return err
	}
	return os.WriteFile(r.chart, picture, 0o644)
}

func printComparison(w io.Writer, result analysis.Comparison) {
	printPolicies(w, result.Policies)
	if result.Target != 0 {
		printSweep(w, result)
	}
	fmt.Fprintf(w, "\n%s\n", result.Verdict)
}

func printSweep(w io.Writer, result analysis.Comparison) {
	if len(result.Cheapest) > 0 {
		fmt.Fprintf(w, "\nThe cheapest setting of each policy that serves %g%% of jobs:\n", result.Target)
		printPolicies(w, result.Cheapest)
	}
	playedOurs := slices.ContainsFunc(result.Policies, func(p analysis.PricedPoint) bool {
		return p.Policy == replay.Limobot
	})
	switch {
	case result.Suggestion != "":
		fmt.Fprintln(w, "\nSuggested. It was chosen with hindsight, so try it on another month too:")
		fmt.Fprint(w, result.Suggestion)
	case len(result.Cheapest) == 0 || playedOurs:
		fmt.Fprintf(w, "\nNothing can be suggested for %g%% of jobs. ", result.Target)
		fmt.Fprintln(w, "Try a higher --plan-percentile or a lower --target.")
	}
}

func printPolicies(w io.Writer, points []analysis.PricedPoint) {
	columns := leftAligned(w)
	fmt.Fprintln(columns, "policy\tserved\tno car\tpaid hours\tcalls a day\tcost\tsetting")
	for _, p := range points {
		fmt.Fprintf(columns, "%s\t%.3f%%\t%.1f of %d\t%.0f\t%.1f\t%s\t%s\n",
			report.PolicyNames[p.Policy], p.Availability, p.Missed, p.Jobs,
			math.Round(p.DisposalHours), p.CallsADay, orDash("%.0f", p.Cost), describeSetting(p.Setting))
	}
	_ = columns.Flush()
}

// describeSetting lists the parts of a setting that its policy uses.
func describeSetting(s replay.Setting) string {
	var parts []string
	if s.Service != 0 {
		parts = append(parts, fmt.Sprintf("service %g%%", s.Service))
	}
	if s.Percentile != 0 {
		parts = append(parts, fmt.Sprintf("percentile %g", s.Percentile))
	}
	if s.Weeks != 0 {
		parts = append(parts, fmt.Sprintf("%d weeks", s.Weeks))
	}
	if s.Activation != 0 {
		parts = append(parts, fmt.Sprintf("activation at %g", s.Activation))
	}
	oursOnPercentile := s.Policy == replay.Limobot && s.Service == 0
	if oursOnPercentile || s.Weeks != 0 {
		parts = append(parts, fmt.Sprintf("buffer %d", s.Buffer))
	}
	if o := s.Override; o != nil {
		parts = append(parts, fmt.Sprintf("%g from %d to %d", o.Percentile, o.From, o.To))
	}
	return strings.Join(parts, ", ")
}
