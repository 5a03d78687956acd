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

// fitBasis is a hash of the settings that a fitted model depends on. Fits are stored under it, so that none is used
// once those settings have changed.
func fitBasis(c *config.Config) string {
	inputs := fmt.Append(nil, c.Zone(), c.Demand.Measure, c.JobTypes, c.Bookings.DefaultType, c.Forecast.LearnDurations)
	return fmt.Sprintf("%.8x", sha256.Sum256(inputs))
}

// StoredFits returns the fitted models that a forecast at a time can use. It never makes one.
func StoredFits(ctx context.Context, db *store.Store, c *config.Config, at time.Time) ([]forecast.Fit, error) {
	stored, err := db.Forecasting.Fits(ctx, fitBasis(c), at.Add(-forecast.LookBack), at)
	if err != nil {
		return nil, err
	}
	var fits []forecast.Fit
	for _, row := range stored {
		var fit forecast.Fit
		if json.Unmarshal(row.JSON, &fit) == nil { // the forecast does without a damaged fit
			fits = append(fits, fit)
		}
	}
	return fits, nil
}

// Refit makes and stores the fits that the schedule has called for by a time, if they are missing or if the history
// that they were fitted to has changed much. It returns how many it made.
func Refit(ctx context.Context, c *config.Config, at time.Time) (made int, err error) {
	db, err := openStore(ctx, c)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	opts, err := settings.ForecastOptions(ctx, db, c, 0)
	if err != nil {
		return 0, err
	}
	stored, err := db.Forecasting.Fits(ctx, fitBasis(c), at.Add(-forecast.LookBack), at)
	if err != nil {
		return 0, err
	}

	for _, midnight := range forecast.FitTimes(c.Schedule.Refit.Next, at, at) {
		from := midnight.Add(-forecast.FitLookBack)
		jobCount, err := db.Bookings.CountJobs(ctx, from, midnight)
		if err != nil {
			return made, err
		}
		isUpToDate := func(fit store.Fit) bool {
			return fit.At.Equal(midnight) && isWithinPercent(fit.Jobs, jobCount, refitAbovePercent)
		}
		if jobCount == 0 || slices.ContainsFunc(stored, isUpToDate) {
			continue
		}

		jobs, err := db.Bookings.Jobs(ctx, from, midnight)
		if err != nil {
			return made, err
		}
		data, err := json.Marshal(forecast.Refit(jobs, midnight, opts))
		if err != nil {
			return made, err
		}
		row := store.Fit{At: midnight, Jobs: jobCount, JSON: data}
		if err := db.Forecasting.SaveFit(ctx, fitBasis(c), row); err != nil {
			return made, err
		}
		made++
	}
	return made, nil
}

// refitAbovePercent is how much the number of jobs under a fit may change before it is made again.
const refitAbovePercent = 2

// isWithinPercent reports whether an earlier count differs from the present one by at most a percentage of it.
func isWithinPercent(earlier, present, percent int) bool {
	return max(present-earlier, earlier-present) <= present*percent/100
}

// openStore gives background work a connection of its own. It refuses a history that is in another time zone.
func openStore(ctx context.Context, c *config.Config) (*store.Store, error) {
	db, err := store.Open(ctx, c.DataDir, c.Zone())
	if err != nil {
		return nil, err
	}
	if err := db.CheckZone(ctx); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// FitAll makes the fits that the forecasts of [from, to] would have used. It does not store them.
func FitAll(c *config.Config, jobs []fleet.Job, from, to time.Time, opts forecast.Options) []forecast.Fit {
	fits, _ := FitAtPace(c, jobs, from, to, opts, parallel.Pace{}) // the zero Pace never stops the work
	return fits
}

// FitAtPace is FitAll for a caller that may pause or stop the work.
func FitAtPace(
	c *config.Config, jobs []fleet.Job, from, to time.Time, opts forecast.Options, pace parallel.Pace,
) ([]forecast.Fit, error) {
	times := forecast.FitTimes(c.Schedule.Refit.Next, from, to)
	fits := make([]forecast.Fit, len(times))
	err := pace.Each(len(times), func(i int) { fits[i] = forecast.Refit(jobs, times[i], opts.AsOf(times[i])) })
	return fits, err
}
