// Package forecasts runs the forecast on a site's stored jobs. It keeps the fitted models and the calibration of the
// service target up to date.
package forecasts

import (
	"cmp"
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

// Ahead is the demand of a report's hours.
type Ahead struct {
	Forecast forecast.Result
	// Hours have their need, which a service target sets unless Target is nil.
	Hours  []fleet.Hour
	Target *Target
	Risks  risk.Hours
	Pools  []advice.Pool

	Events   []fleet.Event
	Raises   []fleet.Raise
	Assigned []advice.Assignment
}

// Predict works out the demand from the jobs that are known at a time, which must be in order of start. It uses the
// refits and the calibration that are stored, and never waits for one. The result is usable even beside an error.
func Predict(ctx context.Context, db *store.Store, c *config.Config, jobs []fleet.Job, at time.Time) (Ahead, error) {
	opts, eventsErr := settings.ForecastOptions(ctx, db, c, c.Advice.Horizon)
	raises, raisesErr := db.Raises(ctx, at, fleet.HourOf(at).Add(c.Advice.Horizon))
	fits, fitsErr := StoredFits(ctx, db, c, at)
	opts.Fits, opts.Percentile = fits, fleet.Raised(opts.Percentile, raises)

	a := Ahead{Forecast: forecast.Live(jobs, at, opts), Events: opts.Events, Raises: raises, Assigned: Assignments(c, jobs, at)}
	a.Hours = a.Forecast.Hours
	target, trialsErr := TargetFor(ctx, db, c, jobs, a.Forecast, opts)
	if target != nil {
		target.Price = replay.Target(fleet.Raised(c.Advice.ServiceAt, raises)).Price(target.Multiple)
		a.Target, a.Risks = target, target.Risks(c, a.Forecast)
		a.Hours = a.Risks.Fill(a.Hours, target.Price)
	}
	for _, p := range forecastPools(c, jobs, a.Forecast, opts, target != nil) {
		pool := advice.Pool{PoolHours: p.PoolHours}
		if p.model != nil {
			pool.Risks = (&Target{Model: p.model}).Risks(c, p.result)
			pool.Hours = pool.Risks.Fill(pool.Hours, target.Price)
		}
		a.Pools = append(a.Pools, pool)
	}
	return a, cmp.Or(eventsErr, raisesErr, fitsErr, trialsErr)
}

// Situation sets the demand against an account of the supply. Held gives, for each hour, the cars of any class
// that no stand-down may rely on. It may be nil.
func (a Ahead) Situation(c *config.Config, account supply.Account, held []int) advice.Situation {
	withHeld := func(hours []fleet.Hour) []fleet.Hour {
		hours = slices.Clone(hours)
		for i, cars := range held {
			hours[i].Held += cars
		}
		return hours
	}
	s := advice.Situation{
		Now: a.Forecast.At, Hours: account.Fill(withHeld(a.Hours), settings.InHouseCars(c)), Risks: a.Risks,
		Shifts: account.Shifts(), CalledIn: account.SameDay, Muddled: account.Muddled,
		Classes: c.Fleet.CarClasses(), Jobs: a.Assigned,
	}
	if a.Target != nil {
		s.Price = a.Target.Price
	}
	for _, pool := range a.Pools {
		pool.Hours = account.FillPool(withHeld(pool.Hours), pool.Pool, s.Classes, settings.InHouseCars(c))
		s.Pools = append(s.Pools, pool)
	}
	return s
}

// SupplyDigest changes with what people can change between two reports: the cars on duty, and the raised service levels.
// Advice that was given under another digest has been overtaken.
func SupplyDigest(account supply.Account, raises []fleet.Raise) string {
	var lines []string
	for _, s := range account.Shifts() {
		lines = append(lines, fmt.Sprintln(s.Fleet, s.Class, s.Driver, s.Vehicle, s.Start.Unix(), s.End.Unix(), s.Count))
	}
	for _, r := range raises {
		lines = append(lines, fmt.Sprintln(r.From.Unix(), r.Until.Unix(), r.Factor))
	}
	slices.Sort(lines)
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, lines)))
}
