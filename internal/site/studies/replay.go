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
	"github.com/limobot/limobot/internal/sys/parallel"
	"github.com/limobot/limobot/internal/view"
)

// replayTimeLimit bounds each day's search, since a replay plans every day, and a sweep many times.
const replayTimeLimit = time.Second

var (
	forecastingHours = Step{"forecasts", "Making each hour's forecast again", 0, 50}
	calibrating      = Step{"calibration", "Learning from the weeks before", 50, 88}
	planningWeeks    = Step{"plans", "Planning each week", 88, 92}
	playing          = Step{"policies", "Living through the days", 92, 100}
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

// FirstReplayDay returns the first midnight whose week could be planned from a history that begins at a time.
func FirstReplayDay(c *config.Config, history time.Time) time.Time {
	enough := history.Add(c.Advice.MinHistory)
	day := fleet.DayOf(enough)
	for settings.PlannedAt(c, settings.NextWeek(c, fleet.AddDays(day, -plan.Days))).Before(enough) {
		day = fleet.AddDays(day, 1)
	}
	return day
}

// services returns the target that drives the advice, or 0, and all the targets that are played.
func (r ReplayRequest) services(c *config.Config) (own float64, played []float64) {
	target := min(max(r.Target, 90), 99.999)
	if c.PercentileKey() == "" && r.Measure == "" {
		own, played = target, []float64{target}
	}
	if r.Sweep && c.Demand.Measure == string(demand.Ongoing) && cmp.Or(r.Policy, replay.Limobot) == replay.Limobot {
		played = []float64{99, 99.9, target, 99.99}
		slices.Sort(played)
	}
	return own, slices.Compact(played)
}

// Run lives through the days. An outlook.BadRange says that others must be chosen.
func (r ReplayRequest) Run(ctx context.Context, shared *config.Config, db *store.Store, w Watcher) (*Replay, error) {
	c := new(*shared)
	c.Demand.Measure = cmp.Or(r.Measure, c.Demand.Measure)
	c.Plan.Percentile = cmp.Or(r.PlanPercentile, c.Plan.Percentile)
	c.Plan.TimeLimit = min(c.Plan.TimeLimit, replayTimeLimit)

	service, services := r.services(c)
	world, err := r.world(ctx, c, db, len(services) > 0, w)
	if err != nil {
		return nil, err
	}
	own := replay.Configured{
		Plan: c.PlanPercentileAt, Advice: c.Advice.PercentileAt, Percentile: c.Advice.Percentile,
		Buffer: c.Advice.MinBuffer, CallCost: c.Advice.CallCost.Hours(),
		Service: service, Prices: map[float64]replay.Prices{},
	}
	for i, service := range services {
		world.Pace.Done = func(done, total int) { w.show(calibrating, i*total+done, len(services)*total) }
		own.Prices[service] = world.Prices(service)
	}
	if err := w.begin(ctx, planningWeeks); err != nil {
		return nil, err
	}
	planned := r.hiredShifts(c, world, own)
	if err := w.begin(ctx, playing); err != nil {
		return nil, err
	}
	made := &Replay{Points: r.play(world, own, planned, w), target: r.Target, config: c}
	if err := w.proceed(ctx); err != nil {
		return nil, err
	}
	made.UndatedAdjustments = forecasts.UndatedAdjustments(world.Forecast.Events, r.From, r.To)
	made.Gaps, err = history.Gaps(ctx, db, r.From, r.To)
	return made, err
}

func (r ReplayRequest) world(
	ctx context.Context, c *config.Config, db *store.Store, calibrated bool, w Watcher,
) (*ReplayWorld, error) {
	if err := w.begin(ctx, forecastingHours); err != nil {
		return nil, err
	}
	jobs, err := forecasts.JobsForForecasts(ctx, db, fleet.AddDays(r.From, -replay.TrialDays))
	if err != nil {
		return nil, err
	}
	if err := w.proceed(ctx); err != nil {
		return nil, err
	}
	if err := onduty.RefreshRoster(ctx, db, c, cmp.Or(r.RosterAt, r.To)); err != nil {
		return nil, err
	}
	progress := func(done, total int) error {
		w.show(forecastingHours, done, total)
		return w.proceed(ctx)
	}
	pace := parallel.Pace{Proceed: func() error { return w.proceed(ctx) }}
	return NewReplayWorld(ctx, db, c, jobs, r.From, r.To, calibrated, progress, pace)
}

// hiredShifts returns those from which every policy starts.
func (r ReplayRequest) hiredShifts(c *config.Config, world *ReplayWorld, own replay.Configured) []fleet.Shift {
	prices := own.Prices[own.Service]
	if c.Plan.Percentile != 0 {
		prices = nil
	}
	if r.Orders == "plan" || r.Orders == "" && (prices == nil || !world.RosteredThroughout()) {
		return world.Plan(prices, own.Plan)
	}
	return world.Rostered
}

func (r ReplayRequest) play(
	world *ReplayWorld, own replay.Configured, hired []fleet.Shift, w Watcher,
) []replay.Point {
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

// Page is for the dashboard, of a replay of every policy with no sweep.
func (r *Replay) Page() view.StudyPage {
	return view.ReplayPage(r.config, r.Points, r.target, r.Gaps, r.UndatedAdjustments)
}
