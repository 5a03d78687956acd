// Package forecasts runs the forecast on a site's stored jobs, and turns it into the cars that each hour needs. Start
// at Predict, which serves the hourly report; NeedAhead does the same for a weekly plan. Both rest on slow work that is
// done in the background and stored: Refit fits the models, and Calibrate tunes the service target to recent days.
package forecasts

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// Prediction is the demand of a report's hours.
type Prediction struct {
	Forecast forecast.Result
	// Hours have their need. Target sets it, or a percentile if Target is nil.
	Hours  []fleet.Hour
	Target *Target
	Risks  risk.Hours
	// Pools has the same for each part of the fleet that must cover its own jobs, at a site with classes of car.
	Pools []advice.Pool

	Events   []fleet.Event
	Raises   []fleet.Raise
	Assigned []advice.Assignment
}

// Predict works out the demand from the jobs that are known at a time, which must be in order of start. It uses the
// fitted models and the calibration that are stored, and never waits for new ones.
//
// A report must go out even if an input cannot be read, so Predict carries on without it. It then returns a usable
// result beside the first such error.
func Predict(
	ctx context.Context, db *store.Store, c *config.Config, jobs []fleet.Job, at time.Time,
) (Prediction, error) {
	var firstErr error
	carryOn := func(err error) {
		if firstErr == nil {
			firstErr = err
		}
	}

	opts, err := settings.ForecastOptions(ctx, db, c, c.Advice.Horizon)
	carryOn(err)
	raises, err := db.Decisions.Raises(ctx, at, fleet.HourOf(at).Add(c.Advice.Horizon))
	carryOn(err)
	opts.Fits, err = StoredFits(ctx, db, c, at)
	carryOn(err)
	opts.Percentile = fleet.Raised(opts.Percentile, raises)

	result := forecast.Live(jobs, at, opts)
	target, err := TargetFor(ctx, db, c, jobs, result, opts)
	carryOn(err)
	ahead := Prediction{
		Forecast: result,
		Hours:    result.Hours,
		Target:   target,
		Events:   opts.Events,
		Raises:   raises,
		Assigned: Assignments(c, jobs, at),
	}
	if target != nil {
		raisedService := replay.Target(fleet.Raised(c.Advice.ServiceAt, raises))
		target.Price = raisedService.Price(target.Multiple)
		ahead.Risks = target.Risks(c, result)
		ahead.Hours = ahead.Risks.Fill(ahead.Hours, target.Price)
	}

	for _, p := range forecastPools(c, jobs, result, opts, target != nil) {
		pool := advice.Pool{PoolHours: p.PoolHours}
		if p.model != nil {
			pool.Risks = assessRisks(c, p.model, p.result)
			pool.Hours = pool.Risks.Fill(pool.Hours, target.Price)
		}
		ahead.Pools = append(ahead.Pools, pool)
	}
	return ahead, firstErr
}

// Situation sets the demand against an account of the supply. Held gives, for each hour, the cars of any class
// that no stand-down may rely on. It may be nil.
func (a Prediction) Situation(c *config.Config, account supply.Account, held []int) advice.Situation {
	inHouseCars := settings.InHouseCars(c)
	situation := advice.Situation{
		Now:           a.Forecast.At,
		Hours:         account.Fill(withHeld(a.Hours, held), inHouseCars),
		Risks:         a.Risks,
		Shifts:        account.Shifts(),
		CalledIn:      account.SameDay,
		UnclearShifts: account.UnclearShifts,
		Classes:       c.Fleet.CarClasses(),
		Jobs:          a.Assigned,
	}
	if a.Target != nil {
		situation.Price = a.Target.Price
	}
	for _, pool := range a.Pools {
		pool.Hours = account.FillPool(withHeld(pool.Hours, held), pool.Pool, situation.Classes, inHouseCars)
		situation.Pools = append(situation.Pools, pool)
	}
	return situation
}

// withHeld returns a copy of hours, with more cars held in each.
func withHeld(hours []fleet.Hour, held []int) []fleet.Hour {
	hours = slices.Clone(hours)
	for i, cars := range held {
		hours[i].Held += cars
	}
	return hours
}

// SupplyDigest is a hash of what people can change between two reports: the cars on duty, and the raised service
// levels. Advice that was given under another digest is out of date.
func SupplyDigest(account supply.Account, raises []fleet.Raise) string {
	var lines []string
	for _, s := range account.Shifts() {
		line := fmt.Sprintln(s.Fleet, s.Class, s.Driver, s.Vehicle, s.Start.Unix(), s.End.Unix(), s.Count)
		lines = append(lines, line)
	}
	for _, raise := range raises {
		lines = append(lines, fmt.Sprintln(raise.From.Unix(), raise.Until.Unix(), raise.Factor))
	}
	slices.Sort(lines)
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, lines)))
}
