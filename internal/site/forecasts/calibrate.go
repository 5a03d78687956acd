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
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// A trial is one past day, replayed at several prices of a miss. The trials of the last weeks show which price holds
// the service target. They are slow to make, so they are stored, in the same table as the fitted models.

// retryAbovePercent is how much a day's number of jobs may change before its trial is made again.
const retryAbovePercent = 10

// A brief calibration tries at most so many days, with so many jobs in all. Its days span at most a week, since
// all the days between them have to be forecast too.
const (
	briefDays = 4
	briefJobs = 2000
	briefSpan = 7 * 24 * time.Hour
)

// jobsByDay holds numbers of jobs, by the Unix time at which their day starts.
type jobsByDay map[int64]int

// trialBasis is a hash of the settings that a trial depends on. Trials are stored under it, so that none is used once
// those settings have changed.
func trialBasis(c *config.Config) string {
	week := sampleWeek(c)
	inputs := []any{
		fitBasis(c), c.Forecast.Model, c.Disposal.Rules(), settings.InHouseCars(c),
		c.Fleet.Shifts(week[0], week[0].AddDate(0, 0, 7)),
		c.Advice.Horizon, c.Advice.Reaction, c.Advice.CallCost, c.Advice.MinHistory,
	}
	nextReport := settings.HourlyReports(c)
	for _, hour := range week {
		inputs = append(inputs, c.Advice.ServiceAt(hour), nextReport(hour).Unix())
	}
	data, _ := json.Marshal(inputs) // plain values cannot fail
	return fmt.Sprintf("service-%.8x", sha256.Sum256(data))
}

// sampleWeek returns the hours of a fixed week. A setting that varies through the week is hashed by its value in each.
func sampleWeek(c *config.Config) []time.Time {
	monday := time.Date(2024, 1, 1, 0, 0, 0, 0, c.Zone())
	hours := make([]time.Time, 7*24)
	for i := range hours {
		hours[i] = monday.Add(time.Duration(i) * time.Hour)
	}
	return hours
}

// storedTrials returns the trials of the weeks before a day, with the jobs that each day had when it was tried.
func storedTrials(
	ctx context.Context, db *store.Store, c *config.Config, day time.Time,
) ([]replay.Trial, jobsByDay, error) {
	stored, err := db.Forecasting.Fits(ctx, trialBasis(c), fleet.AddDays(day, -replay.TrialDays-1), day)
	if err != nil {
		return nil, nil, err
	}
	var trials []replay.Trial
	jobCounts := jobsByDay{}
	for _, row := range stored {
		var trial replay.Trial
		if json.Unmarshal(row.JSON, &trial) != nil {
			continue // a damaged trial counts as missing, and so is made again
		}
		trials = append(trials, trial)
		jobCounts[row.At.Unix()] = row.Jobs
	}
	return trials, jobCounts, nil
}

// StoredCalibration returns the price of a miss at a time, from the stored trials. It never makes a trial. Beside an
// error it returns the cautious default, as for a site that has no trials yet.
func StoredCalibration(
	ctx context.Context, db *store.Store, c *config.Config, at time.Time,
) (replay.Calibration, error) {
	trials, _, err := storedTrials(ctx, db, c, fleet.DayOf(at))
	return replay.Calibrate(trials, at), err
}

// These name the values of the argument brief, of Calibrate here and of Bot.Calibrate.
const (
	Briefly = true
	InFull  = false
)

// Calibrate makes and stores the trials of the days before a time that have none, or whose history has changed much.
// With brief, it does about a second's work, on the latest days. It returns how many trials it made.
func Calibrate(ctx context.Context, c *config.Config, at time.Time, brief bool) (made int, err error) {
	if c.PercentileKey() != "" {
		return 0, nil
	}
	db, err := openStore(ctx, c)
	if err != nil {
		return 0, err
	}
	defer db.Close()

	days, jobCounts, err := untriedDays(ctx, db, c, at, brief)
	if err != nil || len(days) == 0 {
		return 0, err
	}
	world, err := trialWorld(ctx, db, c, days[0], fleet.DaysOn(days[len(days)-1], 1), at)
	if err != nil || world == nil {
		return 0, err
	}

	basis := trialBasis(c)
	for _, trial := range world.Trials(days, c.Advice.ServiceAt, c.Advice.CallCost.Hours()) {
		data, err := json.Marshal(trial)
		if err != nil {
			return made, err
		}
		row := store.Fit{At: trial.Day, Jobs: jobCounts[trial.Day.Unix()], JSON: data}
		if err := db.Forecasting.SaveFit(ctx, basis, row); err != nil {
			return made, err
		}
		made++
	}
	return made, nil
}

// untriedDays returns the days to try, oldest first, and how many jobs each has.
func untriedDays(
	ctx context.Context, db *store.Store, c *config.Config, at time.Time, brief bool,
) ([]time.Time, jobsByDay, error) {
	today := fleet.DayOf(at)
	firstJob, _, err := db.Bookings.Extent(ctx)
	if err != nil {
		return nil, nil, err
	}
	if firstJob.IsZero() || fleet.DayNumber(today)-fleet.DayNumber(firstJob) < replay.ProvenDays {
		return nil, nil, nil
	}
	_, jobsWhenTried, err := storedTrials(ctx, db, c, today)
	if err != nil {
		return nil, nil, err
	}

	var days []time.Time // the latest first, until the end
	jobCounts := jobsByDay{}
	totalJobs := 0
	for daysAgo := 1; daysAgo <= replay.TrialDays; daysAgo++ {
		day := fleet.DayOf(fleet.AddDays(today, -daysAgo))
		count, err := db.Bookings.CountJobs(ctx, day, fleet.DaysOn(day, 1))
		if err != nil {
			return nil, nil, err
		}
		earlierCount, wasTried := jobsWhenTried[day.Unix()]
		isUpToDate := wasTried && isWithinPercent(earlierCount, count, retryAbovePercent)
		isTooEarly := day.Sub(firstJob) < c.Advice.MinHistory
		if count == 0 || isTooEarly || isUpToDate {
			continue
		}

		totalJobs += count
		isFarBack := len(days) > 0 && days[0].Sub(day) > briefSpan
		if brief && (len(days) == briefDays || totalJobs > briefJobs || isFarBack) {
			break
		}
		days = append(days, day)
		jobCounts[day.Unix()] = count
	}
	slices.Reverse(days)
	return days, jobCounts, nil
}

// trialWorld prepares the days of [from, to) for their trials. It returns nil while no roster is known.
func trialWorld(
	ctx context.Context, db *store.Store, c *config.Config, from, to, now time.Time,
) (*replay.World, error) {
	const daysOfBookingsAhead = 30
	start := from.Add(-replay.WarmUp)
	shifts, err := onduty.UsualOwnShifts(ctx, db, c, start, to, now)
	if err != nil || shifts == nil {
		return nil, err
	}
	opts, err := settings.ForecastOptions(ctx, db, c, c.Advice.Horizon)
	if err != nil {
		return nil, err
	}
	opts.Fits, err = StoredFits(ctx, db, c, to)
	if err != nil {
		return nil, err
	}
	jobs, err := db.Bookings.Jobs(ctx, start.Add(-forecast.LookBack), fleet.AddDays(to, daysOfBookingsAhead))
	if err != nil {
		return nil, err
	}

	return replay.NewWorld(replay.Setup{
		From:      start,
		To:        to,
		Jobs:      jobs,
		Gaps:      demand.GapsIn(jobs, from, to),
		Shifts:    shifts,
		Forecast:  opts,
		Rules:     settings.ReplayRules(c),
		Terms:     settings.PlanTerms(ctx, c),
		WithRisks: true,
		Progress:  func(_, _ int) error { return ctx.Err() },
	})
}
