package weekplan

import (
	"context"
	"fmt"
	"sort"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// DaysAhead is how far the long forecast reaches, from tomorrow.
const DaysAhead = int(forecast.MaxHorizon / (24 * time.Hour))

// LongForecast is the demand of the coming weeks.
type LongForecast struct {
	At time.Time
	// Days run from tomorrow. They are fewer than DaysAhead, or none, where there is too little history.
	Days        []forecast.Day
	HistoryDays int
	// Past is the jobs of each day before today, the latest first, as far back as there is no gap in the data.
	Past []int
	// Hours have the need that a plan would order for, and no supply.
	Hours []fleet.Hour
	// Events are those that the forecast counts. Doubt is set if the file of events could not be read.
	Events []fleet.Event
	Doubt  *Doubt

	pools  []fleet.PoolHours
	covers *cache[*OwnCover]
}

// LongForecastCache remembers the long forecast until the day, the bookings, the events or the settings change.
// Its zero value is ready for use.
type LongForecastCache struct{ cache cache[LongForecast] }

// Get returns the forecast. If the file of events cannot be read, the forecast lacks that file's events, and has a
// Doubt that says so.
func (l *LongForecastCache) Get(
	ctx context.Context, db *store.Store, c *config.Config, now time.Time,
) (LongForecast, error) {
	until := fleet.DaysOn(now, DaysAhead+1)
	horizon := until.Sub(fleet.HourOf(now)) + time.Hour - time.Second // so that part of an hour is rounded up
	opts, err := settings.ForecastOptions(ctx, db, c, horizon)
	if isStoreError(err) {
		return LongForecast{}, err
	}
	var doubt *Doubt
	if err != nil {
		doubt = new(UnreadEvents(err))
	}

	key, err := longForecastKey(ctx, db, c, now, until, opts.Events)
	if err != nil {
		return LongForecast{}, err
	}
	long, err := l.cache.get(key, func() (LongForecast, error) { return forecastLong(ctx, db, c, now, until, opts) })
	if err != nil {
		return LongForecast{}, err
	}
	long.Events, long.Doubt = opts.Events, doubt // these are never cached, since long is a copy
	return long, nil
}

// longForecastKey changes when the long forecast would. To keep this quick, jobs from over a week ago are only counted,
// so an edit to one of them shows from tomorrow.
func longForecastKey(
	ctx context.Context, db *store.Store, c *config.Config, now, until time.Time, events []fleet.Event,
) (string, error) {
	today := fleet.DayOf(now)
	count, err := db.Bookings.CountJobs(ctx, today.Add(-forecast.LookBack), until)
	if err != nil {
		return "", err
	}
	recent, err := db.Bookings.JobsDigest(ctx, fleet.AddDays(today, -7), until)
	if err != nil {
		return "", err
	}
	return forecasts.NeedKey(c, events, fleet.DayNumber(now), count, recent), nil
}

func forecastLong(
	ctx context.Context, db *store.Store, c *config.Config, now, until time.Time, opts forecast.Options,
) (LongForecast, error) {
	jobs, err := db.Bookings.Jobs(ctx, now.Add(-forecast.LookBack), until)
	if err != nil || len(jobs) == 0 {
		return LongForecast{At: now}, err
	}
	if opts.Fits, err = forecasts.StoredFits(ctx, db, c, now); err != nil {
		return LongForecast{}, err
	}
	opts.ByDay = true
	need, err := forecasts.NeedAhead(ctx, db, c, jobs, now, opts)
	if err != nil {
		return LongForecast{}, err
	}
	days := forecast.Daily(jobs, need.Forecast, opts)
	return LongForecast{
		At:          now,
		Days:        days[:min(len(days), DaysAhead)],
		HistoryDays: need.Forecast.HistoryDays,
		Past:        jobsOfPastDays(jobs, fleet.DayOf(now)),
		Hours:       need.Hours,
		pools:       need.Pools,
		covers:      new(cache[*OwnCover]),
	}, nil
}

// jobsOfPastDays returns the counts for LongForecast.Past. Cancelled jobs do not count.
func jobsOfPastDays(jobs []fleet.Job, today time.Time) (counts []int) {
	gaps := demand.GapsIn(jobs, fleet.DayOf(fleet.AddDays(today, -DaysAhead)), today)
	for end := today; len(counts) < DaysAhead; {
		start := fleet.DayOf(end.Add(-time.Hour))
		if gaps.Has(start) || !end.After(jobs[0].Start) {
			break
		}
		count := 0
		for _, job := range fleet.Between(jobs, start, end) {
			if job.Status != fleet.Cancelled {
				count++
			}
		}
		counts = append(counts, count)
		end = start
	}
	return counts
}

// OwnCover is the need of the long forecast against the own and base fleets alone.
type OwnCover struct {
	// Hours has the whole fleet's figures, and Short the hours that lack cars of any class.
	Hours []fleet.Hour
	Short []plan.Shortage
	// Unrostered is the first day for which the usual shifts stand in for the roster, or zero.
	Unrostered time.Time
}

// OwnCover sets the need against the own and base fleets. It returns nil while no roster is known.
// The result is kept for the next caller, so nobody may change it.
func (f LongForecast) OwnCover(ctx context.Context, db *store.Store, c *config.Config) (*OwnCover, error) {
	if len(f.Days) == 0 {
		return nil, nil
	}
	from, until := f.Days[0].Start, fleet.DaysOn(f.Days[len(f.Days)-1].Start, 1)

	const daysAround = 14 // enough to hold every shift that ownCover reads
	first, last := fleet.DaysOn(from, -daysAround), fleet.DaysOn(until, daysAround)
	writes, err := db.WriteCounts(ctx, first, last)
	if err != nil {
		return nil, err
	}
	key := fmt.Sprint(len(f.Days), writes.Between(first, last), c.Fleet, settings.InHouseCars(c), c.Roster.Configured())
	return f.covers.get(key, func() (*OwnCover, error) { return f.ownCover(ctx, db, c, from, until) })
}

func (f LongForecast) ownCover(
	ctx context.Context, db *store.Store, c *config.Config, from, until time.Time,
) (*OwnCover, error) {
	// The last week's roster is the pattern for a site whose roster stops today.
	shifts, err := onduty.UsualOwnShifts(ctx, db, c, fleet.AddDays(from, -plan.Days), until, f.At)
	if err != nil || shifts == nil {
		return nil, err
	}
	roster, err := db.Roster.Shifts(ctx, from, until)
	if err != nil {
		return nil, err
	}

	cover := &OwnCover{}
	terms := settings.PlanTerms(ctx, c)
	// A day at a time is quicker, since each hour looks through all the shifts that it is given.
	for _, day := range f.Days {
		if cover.Unrostered.IsZero() && !onduty.IsRostered(c, roster, day.Start) {
			cover.Unrostered = day.Start
		}
		end := fleet.DaysOn(day.Start, 1)
		balanced := f.between(day.Start, end).WithSupply(fleet.Touching(shifts, day.Start, end), terms)
		cover.Hours = append(cover.Hours, balanced.Before...)
		cover.Short = append(cover.Short, balanced.Shortages(nil, terms.Classes)...)
	}
	return cover, nil
}

// between returns the need of [from, to), which is at most a week.
func (f LongForecast) between(from, to time.Time) plan.Week {
	index := func(t time.Time) int {
		return sort.Search(len(f.Hours), func(i int) bool { return !f.Hours[i].Start.Before(t) })
	}
	first, end := index(from), index(to)
	w := plan.Week{From: from, Before: f.Hours[first:end]}
	for _, pool := range f.pools {
		w.Pools = append(w.Pools, fleet.PoolHours{Pool: pool.Pool, Hours: pool.Hours[first:end]})
	}
	return w
}
