package forecasts

import (
	"context"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// JobsForForecasts returns all the history that forecasts and refits from from on can use.
func JobsForForecasts(ctx context.Context, db *store.Store, from time.Time) ([]fleet.Job, error) {
	jobs, err := db.Jobs(ctx, from.Add(-forecast.FitLookBack-forecast.LookBack), from.AddDate(100, 0, 0))
	if err == nil && len(jobs) == 0 {
		err = fault.Causef("the history has no jobs for those dates").
			Curef("add bookings with `limobot import`")
	}
	return jobs, err
}

// UndatedAdjustments counts those in [from, to) that may have been written after the fact.
func UndatedAdjustments(events []fleet.Event, from, to time.Time) (undated int) {
	for _, e := range events {
		if e.Adjusts() && !e.Tentative && e.Entered.IsZero() && e.Start.Before(to) && e.End.After(from) {
			undated++
		}
	}
	return undated
}
