package history

import (
	"context"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
)

// Gaps returns the days of [from, to) for which the store has no data.
func Gaps(ctx context.Context, db *store.Store, from, to time.Time) (demand.Gaps, error) {
	return findGaps(from, to, func(day time.Time) (int, error) { return countJobsOn(ctx, db, day) })
}

// findGaps is demand.FindGaps for a count that can fail.
func findGaps(from, to time.Time, countJobs func(day time.Time) (int, error)) (demand.Gaps, error) {
	var err error
	gaps := demand.FindGaps(from, to, func(day time.Time) (jobs int) {
		if err == nil {
			jobs, err = countJobs(day)
		}
		return jobs
	})
	if err != nil {
		return nil, err
	}
	return gaps, nil
}

// countJobsOn counts a day's jobs. Those that have vanished from the exports count too, unless all of them have.
func countJobsOn(ctx context.Context, db *store.Store, day time.Time) (int, error) {
	end := fleet.DaysOn(day, 1)
	hasJobs, err := db.Bookings.HasJobs(ctx, day, end)
	if err != nil || !hasJobs {
		return 0, err
	}
	return db.Bookings.CountJobs(ctx, day, end)
}
