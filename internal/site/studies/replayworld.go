package studies

import (
	"context"
	"fmt"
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
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// replayWorld is a site's history, made ready for policies to be played on it.
type replayWorld struct {
	*replay.World
	config *config.Config
	// from is the first day that is replayed. The World begins earlier, to warm up and to hold the trials.
	from time.Time
	// firstTrial is the first day on which a service target is tried.
	firstTrial time.Time
	// ordered holds the disposal shifts that the roster and the approved orders had.
	ordered []fleet.Shift
}

// BadRange is the error of days that cannot be replayed.
type BadRange struct{ Err error }

func (e BadRange) Error() string { return e.Err.Error() }

func (e BadRange) Unwrap() error { return e.Err }

// newWorld prepares the request's days. With withTrials it also prepares the weeks before them, on which a service
// target is tried. Jobs must hold all the history, in order of start.
func (r ReplayRequest) newWorld(
	ctx context.Context, c *config.Config, db *store.Store, jobs []fleet.Job, withTrials bool, w Watcher,
) (*replayWorld, error) {
	firstWeek := planningWeekOf(c, r.From)
	firstPlanAt := settings.PlannedAt(c, firstWeek)
	gaps, err := checkRange(c, jobs, firstPlanAt, r.From, r.To)
	if err != nil {
		return nil, err
	}

	world := &replayWorld{config: c, from: r.From}
	setup := replay.Setup{
		From:      r.From.Add(-replay.WarmUp),
		To:        r.To,
		Jobs:      jobs,
		Gaps:      gaps,
		Rules:     settings.ReplayRules(c),
		Terms:     settings.PlanTerms(ctx, c),
		WithRisks: withTrials,
		Pace:      parallel.Pace{Proceed: func() error { return w.proceed(ctx) }},
		Progress: func(done, total int) error {
			w.show(forecastingHours, done, total)
			return w.proceed(ctx)
		},
	}
	if withTrials {
		world.firstTrial = firstTrialDay(c, jobs[0].Start, r.From)
		setup.From = world.firstTrial.Add(-replay.WarmUp)
		setup.Gaps = demand.GapsIn(jobs, setup.From, r.To)
	}

	setup.Shifts, world.ordered, err = replayShifts(ctx, db, c, setup.From, r.From, r.To)
	if err != nil {
		return nil, err
	}
	setup.Forecast, err = settings.ForecastOptions(ctx, db, c, c.Advice.Horizon)
	if err != nil {
		return nil, err
	}
	setup.Forecast.Fits, err = forecasts.FitAtPace(c, jobs, firstPlanAt, r.To, setup.Forecast, setup.Pace)
	if err != nil {
		return nil, err
	}
	world.World, err = replay.NewWorld(setup)
	if err != nil {
		return nil, err
	}

	for week := firstWeek; week.Before(r.To); week = fleet.AddDays(week, plan.Days) {
		if err := world.AddWeek(week, settings.PlannedAt(c, week)); err != nil {
			return nil, err
		}
	}
	return world, nil
}

// firstTrialDay returns the earliest day whose trial bears on a replay from a day, and that has the history for one.
func firstTrialDay(c *config.Config, firstJob, from time.Time) time.Time {
	wanted := fleet.DayOf(fleet.AddDays(from, -replay.TrialDays))
	if possible := fleet.DayOf(firstJob.Add(c.Advice.MinHistory)); possible.After(wanted) {
		return possible
	}
	return wanted
}

// checkRange fails with a BadRange unless the jobs allow a replay of [from, to). It returns the days that have no data.
func checkRange(c *config.Config, jobs []fleet.Job, firstPlanAt, from, to time.Time) (demand.Gaps, error) {
	first, last := jobs[0].Start, jobs[len(jobs)-1].Start
	if from.After(last) || firstPlanAt.Sub(first) < c.Advice.MinHistory {
		err := fmt.Errorf("the history runs from %s to %s, and the first plan needs %s of it before %s",
			first.Format(time.DateOnly), last.Format(time.DateOnly),
			words.Span(c.Advice.MinHistory), firstPlanAt.Format(time.DateOnly))
		return nil, BadRange{fault.WithCure(err, "choose a later --from within it")}
	}

	gaps := demand.GapsIn(jobs, from, to)
	days := fleet.DayNumber(to.Add(-time.Second)) - fleet.DayNumber(from) + 1
	if len(gaps) == days {
		err := fault.Causef("there is no data for %s", gaps).
			Curef("choose other days, or load these with `limobot import`")
		return nil, BadRange{err}
	}
	return gaps, nil
}

// replayShifts returns the own fleet's shifts from since on, and the disposal shifts as they were ordered ahead for
// [from, to). It fails unless the roster gives the own fleet for those days; on others, its usual shifts stand in.
func replayShifts(
	ctx context.Context, db *store.Store, c *config.Config, since, from, to time.Time,
) (own, ordered []fleet.Shift, err error) {
	if err := onduty.CheckOwnFleet(ctx, db, c, from, to); err != nil {
		return nil, nil, err
	}
	// The first and the last planning weeks reach beyond the days that are replayed.
	start := earlier(since, fleet.AddDays(from, -plan.Days))
	end := fleet.AddDays(to, plan.Days+3)
	sources, err := onduty.LoadSources(ctx, db, c, from, end)
	if err != nil {
		return nil, nil, err
	}
	own, err = onduty.UsualOwnShifts(ctx, db, c, start, end, to)
	if err != nil {
		return nil, nil, err
	}
	return own, sources.OrderedAhead(), nil
}

// isOrderedThroughout reports whether some disposal shift was ordered in each seven days of the replay.
func (r *replayWorld) isOrderedThroughout() bool {
	for from := r.from; from.Before(r.To); from = fleet.AddDays(from, plan.Days) {
		to := earlier(fleet.AddDays(from, plan.Days), r.To)
		if len(fleet.Touching(r.ordered, fleet.AddDays(to, -plan.Days), to)) == 0 {
			return false
		}
	}
	return true
}

// calibratedPrices returns the price of a miss that each report would have had under a service target, from the
// trials of the days before it. The config's overrides apply.
func (r *replayWorld) calibratedPrices(service float64) replay.Prices {
	c := *r.config
	c.Advice.Service = service
	target := replay.Target(c.Advice.ServiceAt)

	var days []time.Time
	for day := r.firstTrial; fleet.DaysOn(day, 1).Before(r.To); day = fleet.DaysOn(day, 1) {
		days = append(days, day)
	}
	trials := r.Trials(days, target, c.Advice.CallCost.Hours())

	// As in the hourly run, a site that has chosen nothing stays on the percentile until its history is long enough.
	hasChosen := c.AsksForService() || c.PercentileKey() != ""
	return func(report *replay.Report) func(time.Time) float64 {
		if !hasChosen && report.HistoryDays < replay.ProvenDays {
			return nil
		}
		return target.Price(replay.Calibrate(trials, report.At).Multiple)
	}
}
