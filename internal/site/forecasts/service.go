package forecasts

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// ByService reports whether a service target sets the need of a site with so many days of history. One
// whose config has not asked for it stays on the more cautious percentile until its history can prove it.
func ByService(c *config.Config, historyDays int) bool {
	return c.PercentileKey() == "" && (c.AsksForService() || historyDays >= replay.ProvenDays)
}

// Target is the service target as it applies to one forecast.
type Target struct {
	replay.Calibration
	Model *risk.Model
	// Price is that of a missed job in each hour, in car-hours.
	Price func(hour time.Time) float64
}

// TargetFor returns the target for a forecast that was made from jobs, or nil if a percentile sets its need.
// It is usable even beside an error.
func TargetFor(ctx context.Context, db *store.Store, c *config.Config, jobs []fleet.Job, r forecast.Result, opts forecast.Options) (*Target, error) {
	if r.HistoryDays == 0 || !ByService(c, r.HistoryDays) {
		return nil, nil
	}
	calibration, err := Calibration(ctx, db, c, r.At)
	price := replay.Target(c.Advice.ServiceAt).Price(calibration.Multiple)
	return &Target{calibration, risk.Learn(jobs, r, opts), price}, err
}

// Risks returns the risk in each hour of the forecast, given the site's later reports.
func (t *Target) Risks(c *config.Config, r forecast.Result) risk.Hours {
	return t.Model.Assess(r, settings.AdviceRules(c).Recourse(r.At, r.Hours[len(r.Hours)-1].End()))
}

// trialBasis names the settings that make a trial unusable when they change.
func trialBasis(c *config.Config) string {
	a, monday := c.Advice, time.Date(2024, 1, 1, 0, 0, 0, 0, c.Zone())
	inputs := []any{basis(c), c.Forecast.Model, c.Disposal.Rules(), settings.InHouseCars(c), c.Fleet.Shifts(monday, monday.AddDate(0, 0, 7))}
	inputs = append(inputs, a.Horizon, a.Reaction, a.CallCost, a.MinHistory)
	for hour := range 7 * 24 {
		t := monday.Add(time.Duration(hour) * time.Hour)
		inputs = append(inputs, a.ServiceAt(t), settings.HourlyReports(c)(t).Unix())
	}
	data, _ := json.Marshal(inputs) // which has only plain values
	return fmt.Sprintf("service-%.8x", sha256.Sum256(data))
}

// storedTrials returns the trials of the weeks before a day, with the jobs that each day had when it was tried.
func storedTrials(ctx context.Context, db *store.Store, c *config.Config, day time.Time) ([]replay.Trial, map[int64]int, error) {
	stored, err := db.Fits(ctx, trialBasis(c), fleet.AddDays(day, -replay.TrialDays-1), day)
	var trials []replay.Trial
	jobs := map[int64]int{}
	for _, s := range stored {
		var trial replay.Trial
		if json.Unmarshal(s.JSON, &trial) == nil { // one that is damaged is made again
			trials, jobs[s.At.Unix()] = append(trials, trial), s.Jobs
		}
	}
	return trials, jobs, err
}

// Calibration returns the price of a miss at a time, from the stored trials. It never makes one.
func Calibration(ctx context.Context, db *store.Store, c *config.Config, at time.Time) (replay.Calibration, error) {
	trials, _, err := storedTrials(ctx, db, c, fleet.DayOf(at))
	return replay.Calibrate(trials, at), err
}

// Calibrate replays and stores the days before a time that have no trial, or whose history has changed
// much. With brief, it stops after about a second's work, the latest days first. It returns how many it made.
func Calibrate(ctx context.Context, c *config.Config, at time.Time, brief bool) (made int, err error) {
	if c.PercentileKey() != "" {
		return 0, nil
	}
	db, err := store.Open(ctx, c.DataDir, c.Zone())
	if err != nil {
		return 0, err
	}
	defer db.Close()
	if err := db.CheckZone(ctx); err != nil {
		return 0, err
	}
	days, jobs, err := untriedDays(ctx, db, c, at, brief)
	if err != nil || len(days) == 0 {
		return 0, err
	}
	world, err := trialWorld(ctx, db, c, days[0], fleet.AtClock(days[len(days)-1], 24*time.Hour), at)
	if err != nil || world == nil {
		return 0, err
	}
	for _, trial := range world.Trials(days, c.Advice.ServiceAt, c.Advice.CallCost.Hours()) {
		data, err := json.Marshal(trial)
		if err != nil {
			return made, err
		}
		if err := db.SaveFit(ctx, trialBasis(c), store.Fit{At: trial.Day, Jobs: jobs[trial.Day.Unix()], JSON: data}); err != nil {
			return made, err
		}
		made++
	}
	return made, nil
}

// untriedDays returns the days to try, in order, and their jobs by the Unix time of each.
func untriedDays(ctx context.Context, db *store.Store, c *config.Config, at time.Time, brief bool) ([]time.Time, map[int64]int, error) {
	const briefDays, briefJobs = 4, 2000
	today := fleet.DayOf(at)
	first, _, err := db.Extent(ctx)
	if err != nil || first.IsZero() || fleet.DayNumber(today)-fleet.DayNumber(first) < replay.ProvenDays {
		return nil, nil, err
	}
	_, tried, err := storedTrials(ctx, db, c, today)
	if err != nil {
		return nil, nil, err
	}
	var days []time.Time
	jobs, work := map[int64]int{}, 0
	for back := 1; back <= replay.TrialDays; back++ {
		day := fleet.DayOf(fleet.AddDays(today, -back))
		count, err := db.CountJobs(ctx, day, fleet.AtClock(day, 24*time.Hour))
		if err != nil {
			return nil, nil, err
		}
		before, wasTried := tried[day.Unix()]
		upToDate := wasTried && max(count-before, before-count) <= count/10
		tooEarly := day.Sub(first) < c.Advice.MinHistory
		if count == 0 || tooEarly || upToDate {
			continue
		}
		work += count
		farApart := len(days) > 0 && days[0].Sub(day) > 7*24*time.Hour // the days between would be forecast too
		if brief && (len(days) == briefDays || work > briefJobs || farApart) {
			break
		}
		days, jobs[day.Unix()] = append(days, day), count
	}
	slices.Reverse(days)
	return days, jobs, nil
}

// trialWorld prepares the days of [from, to) for their trials. It is nil while no roster is known.
func trialWorld(ctx context.Context, db *store.Store, c *config.Config, from, to, now time.Time) (*replay.World, error) {
	s := replay.Setup{From: from.Add(-replay.Lead), To: to, Rules: settings.ReplayRules(c), Terms: settings.PlanTerms(ctx, c), WithRisks: true}
	s.Progress = func(_, _ int) error { return ctx.Err() }
	var err error
	if s.Shifts, err = onduty.UsualOwnShifts(ctx, db, c, s.From, to, now); err != nil || s.Shifts == nil {
		return nil, err
	}
	if s.Forecast, err = settings.ForecastOptions(ctx, db, c, c.Advice.Horizon); err != nil {
		return nil, err
	}
	if s.Forecast.Fits, err = StoredFits(ctx, db, c, to); err != nil {
		return nil, err
	}
	if s.Jobs, err = db.Jobs(ctx, s.From.Add(-forecast.LookBack), fleet.AddDays(to, 30)); err != nil {
		return nil, err
	}
	s.Gaps = demand.GapsIn(s.Jobs, from, to)
	return replay.NewWorld(s)
}
