package forecasts

import (
	"context"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// ErrNoJobs means that the store has no job from which some days could be forecast.
var ErrNoJobs = fault.Causef("the history has no jobs for those dates").Curef("add bookings with `limobot import`")

// JobsSince returns every job that forecasts and fits can use, if they are made at from or later.
func JobsSince(ctx context.Context, db *store.Store, from time.Time) ([]fleet.Job, error) {
	earliest, farFuture := from.Add(-forecast.FitLookBack-forecast.LookBack), from.AddDate(100, 0, 0)
	jobs, err := db.Bookings.Jobs(ctx, earliest, farFuture)
	if err != nil {
		return nil, err
	}
	if len(jobs) == 0 {
		return nil, ErrNoJobs
	}
	return jobs, nil
}

// UndatedAdjustments counts the events in [from, to) that adjust the forecast and do not say when they were entered.
// They may have been written after the fact, which would flatter a backtest.
func UndatedAdjustments(events []fleet.Event, from, to time.Time) (undated int) {
	for _, e := range events {
		if e.Adjusts() && !e.Tentative && e.Entered.IsZero() && e.Start.Before(to) && e.End.After(from) {
			undated++
		}
	}
	return undated
}
