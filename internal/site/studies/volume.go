package studies

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

const (
	// MinPeriods is the history that a forecast of the volume needs.
	MinPeriods = 8
	// mostWeeks is the history that it uses.
	mostWeeks = 104
)

// Volume is the past totals from which the size of the fleet is planned.
type Volume struct {
	// Series has each period's pre-booked jobs and then its ad hoc jobs, or else a single series of all jobs.
	Series     [][]float64
	PeriodDays float64
	// jobs are those that were counted, if the totals come from the store.
	jobs []fleet.Job
}

// WeeklyVolume totals the jobs in the fleet's open hours, for each whole week that the store has before at.
func WeeklyVolume(ctx context.Context, c *config.Config, db *store.Store, at time.Time) (Volume, error) {
	first, last, err := db.Bookings.Extent(ctx)
	if err != nil {
		return Volume{}, err
	}
	if first.IsZero() {
		return Volume{}, errTooFewWeeks
	}

	// The first and last days that the store has may be there only in part.
	end := fleet.DayOf(earlier(at, last))
	wholeDays := max(0, fleet.DayNumber(end)-fleet.DayNumber(first)-1)
	weeks := min(wholeDays/7, mostWeeks)
	jobs, err := db.Bookings.Jobs(ctx, weeksBefore(end, weeks), end)
	if err != nil {
		return Volume{}, err
	}
	jobs = slices.DeleteFunc(jobs, func(job fleet.Job) bool {
		return job.Status == fleet.Cancelled || !c.Capacity.Open(job.Start.Hour())
	})

	weeks = weeksSinceGap(jobs, end, weeks)
	if weeks < MinPeriods {
		return Volume{}, errTooFewWeeks
	}
	jobs = fleet.Between(jobs, weeksBefore(end, weeks), end)
	return Volume{Series: weeklySeries(jobs, end, weeks, c.Forecast.AdHocWithin), PeriodDays: 7, jobs: jobs}, nil
}

var errTooFewWeeks error = shortHistory{
	fault.Causef("the history has under %d whole weeks in a row", MinPeriods).
		Curef("load more with `limobot import`, or give --totals"),
}

func weeksBefore(end time.Time, weeks int) time.Time { return fleet.AddDays(end, -7*weeks) }

// jobsOfWeek counts the jobs of the week that ends so many weeks before end.
func jobsOfWeek(jobs []fleet.Job, end time.Time, weeksAgo int) int {
	return len(fleet.Between(jobs, weeksBefore(end, weeksAgo+1), weeksBefore(end, weeksAgo)))
}

// weeksSinceGap returns how many of the weeks before end come after the last week with no job. The week that follows
// such a gap may be there only in part, and is left out too.
func weeksSinceGap(jobs []fleet.Job, end time.Time, weeks int) int {
	for weeksAgo := range weeks {
		if jobsOfWeek(jobs, end, weeksAgo) == 0 {
			return max(0, weeksAgo-1)
		}
	}
	return weeks
}

// weeklySeries returns Volume.Series for some weeks before end.
func weeklySeries(jobs []fleet.Job, end time.Time, weeks int, adHocWithin time.Duration) [][]float64 {
	totals := func(jobs []fleet.Job) []float64 {
		series := make([]float64, weeks)
		for week := range series {
			series[week] = float64(jobsOfWeek(jobs, end, weeks-1-week))
		}
		return series
	}
	adHocJobs, canTell := forecasts.AdHoc(jobs, adHocWithin)
	if !canTell {
		return [][]float64{totals(jobs)}
	}
	preBooked, adHoc := totals(jobs), totals(adHocJobs)
	for week := range preBooked {
		preBooked[week] -= adHoc[week]
	}
	return [][]float64{preBooked, adHoc}
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
