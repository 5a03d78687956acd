package settings

import (
	"cmp"
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/store"
)

// ForecastOptions returns the site's settings for a forecast, without refits. They are usable even beside
// an error, which says why some events are missing from them.
func ForecastOptions(ctx context.Context, db *store.Store, c *config.Config, horizon time.Duration) (forecast.Options, error) {
	opts, fileErr := ConfiguredForecastOptions(c, horizon)
	entered, err := db.Events(ctx)
	for _, e := range entered {
		e.Entered, e.Withdrawn = e.AddedAt, e.RemovedAt
		if e.RemovedAt.IsZero() {
			opts.Events = append(opts.Events, e.Event)
		} else {
			opts.Withdrawn = append(opts.Withdrawn, e.Event)
		}
	}
	return opts, cmp.Or(fileErr, err)
}

// ConfiguredForecastOptions is Options without the events that were entered on the dashboard.
func ConfiguredForecastOptions(c *config.Config, horizon time.Duration) (forecast.Options, error) {
	opts := forecast.Options{
		Hours: int(horizon / time.Hour), Measure: demand.Measure(c.Demand.Measure), Percentile: c.Advice.PercentileAt,
		MinDays: int(c.Advice.MinHistory / (24 * time.Hour)), Model: c.Forecast.Model, Types: c.Types(),
		LearnDurations: c.Forecast.LearnDurations, Events: c.Calendar(),
	}
	if c.Forecast.EventsFile == "" {
		return opts, nil
	}
	export, err := table.Load(c.Forecast.EventsFile)
	if err != nil {
		return opts, err
	}
	events, err := ingest.ReadEvents(export, c)
	if err == nil {
		opts.Events = append(opts.Events, events...)
	}
	return opts, err
}
