package studies

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// ReplayWorld is a site's history, made ready for policies to be played from From to To.
type ReplayWorld struct {
	*replay.World
	From time.Time
	// Rostered holds the disposal shifts that the roster and the approved orders had.
	Rostered []fleet.Shift

	config     *config.Config
	firstTrial time.Time
}

// BadRange says why some days cannot be replayed.
type BadRange string

func (e BadRange) Error() string { return string(e) }

// NewReplayWorld prepares the replay of [from, to). With calibrated, it also prepares the weeks before, on
// which a service target is tried. Jobs must hold all the history, in order of start.
func NewReplayWorld(ctx context.Context, db *store.Store, c *config.Config, jobs []fleet.Job, from, to time.Time, calibrated bool,
	progress func(done, total int) error, pace parallel.Pace,
) (*ReplayWorld, error) {
	firstWeek := settings.NextWeek(c, fleet.AddDays(from, -plan.Days))
	gaps, err := checkRange(c, jobs, settings.PlannedAt(c, firstWeek), from, to)
	if err != nil {
		return nil, err
	}
	s := replay.Setup{
		From: from.Add(-replay.Lead), To: to, Jobs: jobs, Gaps: gaps,
		Rules: settings.ReplayRules(c), Terms: settings.PlanTerms(ctx, c), WithRisks: calibrated, Progress: progress, Pace: pace,
	}
	r := &ReplayWorld{From: from, config: c}
	if calibrated {
		r.firstTrial = fleet.DayOf(fleet.AddDays(from, -replay.TrialDays))
		if earliest := fleet.DayOf(jobs[0].Start.Add(c.Advice.MinHistory)); earliest.After(r.firstTrial) {
			r.firstTrial = earliest
		}
		s.From = r.firstTrial.Add(-replay.Lead)
		s.Gaps = demand.GapsIn(jobs, s.From, to)
	}
	if s.Shifts, r.Rostered, err = replayShifts(ctx, db, c, s.From, from, to); err != nil {
		return nil, err
	}
	if s.Forecast, err = settings.ForecastOptions(ctx, db, c, c.Advice.Horizon); err != nil {
		return nil, err
	}
	if s.Forecast.Fits, err = forecasts.FitAtPace(c, jobs, settings.PlannedAt(c, firstWeek), to, s.Forecast, pace); err != nil {
		return nil, err
	}
	if r.World, err = replay.NewWorld(s); err != nil {
		return nil, err
	}
	for week := firstWeek; week.Before(to); week = fleet.AddDays(week, plan.Days) {
		if err := r.AddWeek(week, settings.PlannedAt(c, week)); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func checkRange(c *config.Config, jobs []fleet.Job, firstPlan, from, to time.Time) (demand.Gaps, error) {
	first, last := jobs[0].Start, jobs[len(jobs)-1].Start
	if from.After(last) || firstPlan.Sub(first) < c.Advice.MinHistory {
		return nil, BadRange(fmt.Sprintf("the history runs from %s to %s, and the first plan needs %s of it before %s; choose a later --from within it",
			first.Format(time.DateOnly), last.Format(time.DateOnly), words.Span(c.Advice.MinHistory), firstPlan.Format(time.DateOnly)))
	}
	gaps := demand.GapsIn(jobs, from, to)
	if days := fleet.DayNumber(to.Add(-time.Second)) - fleet.DayNumber(from) + 1; len(gaps) == days {
		return nil, BadRange(fmt.Sprintf("there is no data for %s; choose other days, or load these with `limobot import`", gaps))
	}
	return gaps, nil
}

// replayShifts returns the own fleet from since on, which the roster must give for [from, to), and the
// disposal shifts of those days as they were ordered ahead.
func replayShifts(ctx context.Context, db *store.Store, c *config.Config, since, from, to time.Time) (own, hired []fleet.Shift, err error) {
	if err := onduty.CheckOwnFleet(ctx, db, c, from, to); err != nil {
		return nil, nil, err
	}
	end := fleet.AddDays(to, plan.Days+3)
	sources, err := onduty.Load(ctx, db, c, from, end)
	if err != nil {
		return nil, nil, err
	}
	hired = sources.OrderedAhead()
	earliest := slices.MinFunc([]time.Time{since, fleet.AddDays(from, -plan.Days)}, time.Time.Compare)
	own, err = onduty.UsualOwnShifts(ctx, db, c, earliest, end, to)
	return own, hired, err
}

// RosteredThroughout reports whether some disposal shift was ordered in each seven days of the replay.
func (r *ReplayWorld) RosteredThroughout() bool {
	for from := r.From; from.Before(r.To); from = fleet.AddDays(from, plan.Days) {
		to := slices.MinFunc([]time.Time{fleet.AddDays(from, plan.Days), r.To}, time.Time.Compare)
		if len(fleet.Touching(r.Rostered, fleet.AddDays(to, -plan.Days), to)) == 0 {
			return false
		}
	}
	return true
}

// Prices returns the price of a miss that each report would have had under a service target, from the
// trials of the days before it. The config's overrides apply.
func (r *ReplayWorld) Prices(service float64) replay.Prices {
	c := *r.config
	c.Advice.Service = service
	target := replay.Target(c.Advice.ServiceAt)
	var days []time.Time
	for day := r.firstTrial; fleet.AtClock(day, 24*time.Hour).Before(r.To); day = fleet.AtClock(day, 24*time.Hour) {
		days = append(days, day)
	}
	trials := r.Trials(days, target, c.Advice.CallCost.Hours())
	asked := c.AsksForService() || c.PercentileKey() != ""
	return func(report *replay.Report) func(time.Time) float64 {
		if !asked && report.HistoryDays < replay.ProvenDays {
			return nil
		}
		return target.Price(replay.Calibrate(trials, report.At).Multiple)
	}
}
