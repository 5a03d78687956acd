package forecasts

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// basis names the settings that make a fit unusable when they change.
func basis(c *config.Config) string {
	sum := sha256.Sum256(fmt.Append(nil, c.Zone(), c.Demand.Measure, c.JobTypes, c.Bookings.DefaultType, c.Forecast.LearnDurations))
	return fmt.Sprintf("%x", sum[:8])
}

// StoredFits returns the refits that a forecast at a time can use. It never makes one.
func StoredFits(ctx context.Context, db *store.Store, c *config.Config, at time.Time) ([]forecast.Fit, error) {
	stored, err := db.Fits(ctx, basis(c), at.Add(-forecast.LookBack), at)
	var fits []forecast.Fit
	for _, s := range stored {
		var fit forecast.Fit
		if json.Unmarshal(s.JSON, &fit) == nil { // one that is damaged has no say
			fits = append(fits, fit)
		}
	}
	return fits, err
}

// Refit makes and stores the refits that the schedule has called for by a time, if they are missing
// or if history has changed much under them. It returns how many it made.
func Refit(ctx context.Context, c *config.Config, at time.Time) (made int, err error) {
	db, err := store.Open(ctx, c.DataDir, c.Zone())
	if err != nil {
		return 0, err
	}
	defer db.Close()
	if err := db.CheckZone(ctx); err != nil {
		return 0, err
	}
	opts, err := settings.ForecastOptions(ctx, db, c, 0)
	if err != nil {
		return 0, err
	}
	stored, err := db.Fits(ctx, basis(c), at.Add(-forecast.LookBack), at)
	if err != nil {
		return 0, err
	}
	for _, midnight := range forecast.FitTimes(c.Schedule.Refit.Next, at, at) {
		from := midnight.Add(-forecast.FitLookBack)
		count, err := db.CountJobs(ctx, from, midnight)
		if err != nil {
			return made, err
		}
		current := func(f store.Fit) bool { return f.At.Equal(midnight) && max(count-f.Jobs, f.Jobs-count) <= count/50 }
		if count == 0 || slices.ContainsFunc(stored, current) {
			continue
		}
		jobs, err := db.Jobs(ctx, from, midnight)
		if err != nil {
			return made, err
		}
		data, err := json.Marshal(forecast.Refit(jobs, midnight, opts))
		if err == nil {
			err = db.SaveFit(ctx, basis(c), store.Fit{At: midnight, Jobs: count, JSON: data})
		}
		if err != nil {
			return made, err
		}
		made++
	}
	return made, nil
}

// FitAll makes, without storing them, the refits that forecasts from from to to would have used.
func FitAll(c *config.Config, jobs []fleet.Job, from, to time.Time, opts forecast.Options) []forecast.Fit {
	fits, _ := FitAtPace(c, jobs, from, to, opts, parallel.Pace{}) // which nothing stops
	return fits
}

func FitAtPace(
	c *config.Config, jobs []fleet.Job, from, to time.Time, opts forecast.Options, pace parallel.Pace,
) ([]forecast.Fit, error) {
	times := forecast.FitTimes(c.Schedule.Refit.Next, from, to)
	fits := make([]forecast.Fit, len(times))
	err := pace.Each(len(times), func(i int) { fits[i] = forecast.Refit(jobs, times[i], opts.AsOf(times[i])) })
	return fits, err
}
