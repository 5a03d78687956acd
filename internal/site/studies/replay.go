package studies

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/history"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

// replayTimeLimit bounds each day's search, since a replay plans every day, and a sweep many times.
const replayTimeLimit = time.Second

var (
	forecastingHours = Step{Name: "forecasts", Words: "Making each hour's forecast again", From: 0, To: 50}
	calibrating      = Step{Name: "calibration", Words: "Learning from the weeks before", From: 50, To: 88}
	planningWeeks    = Step{Name: "plans", Words: "Planning each week", From: 88, To: 92}
	playing          = Step{Name: "policies", Words: "Living through the days", From: 92, To: 100}
)

// ReplayRequest asks how each policy would have done in [From, To).
type ReplayRequest struct {
	From, To time.Time
	// RosterAt is the time as of which the roster's file is read, which gives a year to dates that have none.
	// Without it, To.
	RosterAt time.Time
	// Target is the percent of jobs that should find a car.
	Target float64
	// Sweep tries many settings of each policy.
	Sweep bool
	// The rest may be left zero. Policy is the only one to play, and Orders is "plan" or "roster".
	Policy, Measure, Orders string
	PlanPercentile          float64
}

// Replay is how each setting did.
type Replay struct {
	Points []replay.Point
	// Gaps are the days with no data, which the figures leave out.
	Gaps demand.Gaps
	// UndatedAdjustments may have been written after the fact.
	UndatedAdjustments int

	target float64
	config *config.Config
}

// FirstReplayDay returns the first midnight whose week could have been planned from a history that begins at firstJob.
func FirstReplayDay(c *config.Config, firstJob time.Time) time.Time {
	enoughHistoryAt := firstJob.Add(c.Advice.MinHistory)
	day := fleet.DayOf(enoughHistoryAt)
	for settings.PlannedAt(c, planningWeekOf(c, day)).Before(enoughHistoryAt) {
		day = fleet.AddDays(day, 1)
	}
	return day
}

// planningWeekOf returns the start of the planning week that holds t.
func planningWeekOf(c *config.Config, t time.Time) time.Time {
	return settings.NextWeek(c, fleet.AddDays(t, -plan.Days))
}

// serviceTargets returns the target that drives the site's own advice, or 0 if a percentile does. It also returns all
// the targets that are to be played.
func (r ReplayRequest) serviceTargets(c *config.Config) (own float64, played []float64) {
	const lowest, highest = 90, 99.999
	target := min(max(r.Target, lowest), highest)
	if c.PercentileKey() == "" && r.Measure == "" {
		own, played = target, []float64{target}
	}
	playsLimobot := r.Policy == "" || r.Policy == replay.Limobot
	if r.Sweep && playsLimobot && c.Demand.Measure == string(demand.Ongoing) {
		played = []float64{99, 99.9, target, 99.99}
		slices.Sort(played)
	}
	return own, slices.Compact(played)
}

// Run replays the days. It fails with a BadRange if other days must be chosen.
func (r ReplayRequest) Run(ctx context.Context, shared *config.Config, db *store.Store, w Watcher) (*Replay, error) {
	c := new(*shared)
	c.Demand.Measure = cmp.Or(r.Measure, c.Demand.Measure)
	c.Plan.Percentile = cmp.Or(r.PlanPercentile, c.Plan.Percentile)
	c.Plan.TimeLimit = min(c.Plan.TimeLimit, replayTimeLimit)

	ownTarget, targets := r.serviceTargets(c)
	world, err := r.prepare(ctx, c, db, len(targets) > 0, w)
	if err != nil {
		return nil, err
	}
	configured := replay.Configured{
		Plan:       c.PlanPercentileAt,
		Advice:     c.Advice.PercentileAt,
		Percentile: c.Advice.Percentile,
		Buffer:     c.Advice.MinBuffer,
		CallCost:   c.Advice.CallCost.Hours(),
		Service:    ownTarget,
		Prices:     map[float64]replay.Prices{},
	}
	for i, target := range targets {
		world.Pace.Done = func(done, total int) { w.show(calibrating, i*total+done, len(targets)*total) }
		configured.Prices[target] = world.calibratedPrices(target)
	}

	if err := w.begin(ctx, planningWeeks); err != nil {
		return nil, err
	}
	hired := r.hiredShifts(c, world, configured)

	if err := w.begin(ctx, playing); err != nil {
		return nil, err
	}
	points := r.play(world, configured, hired, w)
	if err := w.proceed(ctx); err != nil {
		return nil, err
	}

	gaps, err := history.Gaps(ctx, db, r.From, r.To)
	if err != nil {
		return nil, err
	}
	return &Replay{
		Points:             points,
		Gaps:               gaps,
		UndatedAdjustments: forecasts.UndatedAdjustments(world.Forecast.Events, r.From, r.To),
		target:             r.Target,
		config:             c,
	}, nil
}

// prepare reads the history, and makes each hour's forecast again.
func (r ReplayRequest) prepare(
	ctx context.Context, c *config.Config, db *store.Store, withTrials bool, w Watcher,
) (*replayWorld, error) {
	if err := w.begin(ctx, forecastingHours); err != nil {
		return nil, err
	}
	jobs, err := forecasts.JobsSince(ctx, db, fleet.AddDays(r.From, -replay.TrialDays))
	if err != nil {
		return nil, err
	}
	if err := w.proceed(ctx); err != nil {
		return nil, err
	}
	rosterAt := cmp.Or(r.RosterAt, r.To)
	if err := onduty.RefreshRoster(ctx, db, c, rosterAt); err != nil {
		return nil, err
	}
	return r.newWorld(ctx, c, db, jobs, withTrials, w)
}

// hiredShifts returns the disposal shifts from which every policy starts: those that were really ordered, or those that
// limobot would have planned.
func (r ReplayRequest) hiredShifts(c *config.Config, world *replayWorld, configured replay.Configured) []fleet.Shift {
	prices := configured.Prices[configured.Service]
	if c.Plan.Percentile != 0 {
		prices = nil // the plans go by that percentile
	}
	plansByDefault := prices == nil || !world.isOrderedThroughout()
	if r.Orders == "plan" || r.Orders == "" && plansByDefault {
		return world.Plan(prices, configured.Plan)
	}
	return world.ordered
}

// play lives through the days under each setting of each policy.
func (r ReplayRequest) play(world *replayWorld, own replay.Configured, hired []fleet.Shift, w Watcher) []replay.Point {
	var showing sync.Mutex
	compare := func(settings []replay.Setting) []replay.Point {
		return world.Compare(r.From, own, hired, settings, func(done int) {
			showing.Lock()
			defer showing.Unlock()
			w.show(playing, done, len(settings))
		})
	}
	policies := replay.Policies
	if r.Policy != "" {
		policies = []string{r.Policy}
	}
	points := compare(own.Settings(policies, r.Sweep))
	if r.Sweep {
		points = append(points, compare(replay.Overrides(points, r.Target))...)
	}
	return points
}

// Page returns the answer as the dashboard shows it. It expects a replay of every policy, with no sweep.
func (r *Replay) Page() view.StudyPage {
	return view.ReplayPage(r.config, r.Points, r.target, r.Gaps, r.UndatedAdjustments)
}
