package settings

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/store"
)

// ForecastOptions returns the site's options for a forecast, without the fitted models. Its events come from the
// config, the file of events and the dashboard.
//
// The options are usable even beside an error, which then says why some events are missing. If both the file and the
// store fail, the error is the file's.
func ForecastOptions(
	ctx context.Context, db *store.Store, c *config.Config, horizon time.Duration,
) (forecast.Options, error) {
	opts, fileErr := ConfiguredForecastOptions(c, horizon)
	storeErr := addEnteredEvents(ctx, db, &opts)
	if fileErr != nil {
		return opts, fileErr
	}
	return opts, storeErr
}

// addEnteredEvents adds the events that were entered on the dashboard. Those that were removed again are kept apart,
// for forecasts that are made as of an earlier time.
func addEnteredEvents(ctx context.Context, db *store.Store, opts *forecast.Options) error {
	entered, err := db.Planning.Events(ctx)
	if err != nil {
		return err
	}
	for _, stored := range entered {
		event := stored.Event
		event.Entered, event.Withdrawn = stored.AddedAt, stored.RemovedAt
		if stored.RemovedAt.IsZero() {
			opts.Events = append(opts.Events, event)
		} else {
			opts.Withdrawn = append(opts.Withdrawn, event)
		}
	}
	return nil
}

// ConfiguredForecastOptions is ForecastOptions without the events that were entered on the dashboard.
func ConfiguredForecastOptions(c *config.Config, horizon time.Duration) (forecast.Options, error) {
	opts := forecast.Options{
		Hours:          int(horizon / time.Hour),
		Measure:        demand.Measure(c.Demand.Measure),
		Percentile:     c.Advice.PercentileAt,
		MinDays:        int(c.Advice.MinHistory / (24 * time.Hour)),
		Model:          c.Forecast.Model,
		Types:          c.Types(),
		LearnDurations: c.Forecast.LearnDurations,
		Events:         c.Calendar(),
	}
	if c.Forecast.EventsFile == "" {
		return opts, nil
	}

	export, err := table.Load(c.Forecast.EventsFile)
	if err != nil {
		return opts, err
	}
	events, err := ingest.ReadEvents(export, c)
	if err != nil {
		return opts, err
	}
	opts.Events = append(opts.Events, events...)
	return opts, nil
}
