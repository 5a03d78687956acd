// Package analysis answers the questions that people ask of a site's stored history: what demand was, what it will
// be, how well each model forecasts it, whether planners' adjustments helped, and which policy is cheapest.
//
// Start at Load, whose Dataset makes a forecast or a backtest. The results are what the commands print as JSON.
package analysis

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// What a forecast can count in each hour.
const (
	OfVehicles = "vehicles" // that are needed
	OfBookings = "bookings" // that are made
)

// Query says what to forecast. A zero field leaves the choice to the config.
type Query struct {
	Horizon time.Duration
	// Of is OfVehicles or OfBookings.
	Of string
	// By is "type" or "channel", to forecast each of those as well as the whole.
	By         string
	Model      string
	Percentile float64
}

// Dataset is the history and the settings that a query selects.
type Dataset struct {
	Query

	config *config.Config
	opts   forecast.Options
	jobs   []fleet.Job // in order of start, and never empty
	groups []forecasts.Group
}

// Load reads the history that is needed for forecasts made at from or later.
func Load(ctx context.Context, db *store.Store, c *config.Config, query Query, from time.Time) (*Dataset, error) {
	opts, err := settings.ForecastOptions(ctx, db, c, query.Horizon)
	if err != nil {
		return nil, err
	}
	opts.ByDay = query.Horizon > settings.FurthestPlan
	opts.Model = cmp.Or(query.Model, opts.Model)
	if query.Percentile != 0 {
		opts.Percentile = func(time.Time) float64 { return query.Percentile }
	}

	jobs, err := forecasts.JobsSince(ctx, db, from)
	if err != nil {
		return nil, err
	}
	if query.Of == OfBookings {
		// Planners' adjustments count cars, so they do not apply.
		opts.Measure = demand.Ongoing
		opts.Events = forecasts.WithoutAdjustments(opts.Events)
		opts.Withdrawn = nil
		if jobs, err = forecasts.AsBookings(jobs); err != nil {
			return nil, err
		}
	}

	data := &Dataset{Query: query, config: c, opts: opts, jobs: jobs}
	if query.By != "" {
		if data.groups, err = forecasts.GroupJobs(jobs, query.By, opts.Types); err != nil {
			return nil, err
		}
	}
	return data, nil
}

// Extent returns the starts of the first job and of the last.
func (d *Dataset) Extent() (first, last time.Time) {
	return d.jobs[0].Start, d.jobs[len(d.jobs)-1].Start
}

// UndatedAdjustments counts the adjustments in [from, to) that do not say when they were written.
func (d *Dataset) UndatedAdjustments(from, to time.Time) int {
	return forecasts.UndatedAdjustments(d.opts.Events, from, to)
}

// subsetOptions are for a forecast of some of the jobs. Fits and adjustments are of the whole site, so they go.
func (d *Dataset) subsetOptions() forecast.Options {
	opts := d.opts
	opts.Fits = nil
	opts.Withdrawn = nil
	opts.Events = forecasts.WithoutAdjustments(opts.Events)
	return opts
}

func roundToHundredths(x float64) float64 { return math.Round(x*100) / 100 }
