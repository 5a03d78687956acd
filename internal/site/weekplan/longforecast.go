package weekplan

import (
	"context"
	"errors"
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
const DaysAhead = int(forecast.Furthest / (24 * time.Hour))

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

	pools  []fleet.PoolHours
	covers *cache[*OwnCover]
}

// LongForecasts remembers the long forecast until the day, the bookings, the events or the settings change.
// Its zero value is ready for use.
type LongForecasts struct{ cache cache[LongForecast] }

// Get returns the forecast and the events that it counts. Both are usable beside a Doubt.
func (l *LongForecasts) Get(
	ctx context.Context, db *store.Store, c *config.Config, now time.Time,
) (LongForecast, []fleet.Event, *Doubt, error) {
	until := fleet.DaysOn(now, DaysAhead+1)
	opts, err := settings.ForecastOptions(ctx, db, c, until.Sub(fleet.HourOf(now))+time.Hour-time.Second)
	var doubt *Doubt
	switch {
	case errors.As(err, new(store.Error)):
		return LongForecast{}, nil, nil, err
	case err != nil:
		doubt = new(UnreadEvents(err))
	}
	// Only the recent jobs are looked at closely, to keep this quick. An edit to an older one counts from tomorrow.
	count, err := db.CountJobs(ctx, fleet.DayOf(now).Add(-forecast.LookBack), until)
	if err != nil {
		return LongForecast{}, nil, nil, err
	}
	recent, err := db.JobsDigest(ctx, fleet.AddDays(fleet.DayOf(now), -7), until)
	if err != nil {
		return LongForecast{}, nil, nil, err
	}
	key := forecasts.NeedKey(c, opts.Events, fleet.DayNumber(now), count, recent)
	f, err := l.cache.get(key, func() (LongForecast, error) { return forecastLong(ctx, db, c, now, until, opts) })
	return f, opts.Events, doubt, err
}

func forecastLong(
	ctx context.Context, db *store.Store, c *config.Config, now, until time.Time, opts forecast.Options,
) (LongForecast, error) {
	jobs, err := db.Jobs(ctx, now.Add(-forecast.LookBack), until)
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
		At: now, Days: days[:min(len(days), DaysAhead)], HistoryDays: need.Forecast.HistoryDays,
		Past:  jobsOfPastDays(jobs, fleet.DayOf(now)),
		Hours: need.Hours, pools: need.Pools, covers: new(cache[*OwnCover]),
	}, nil
}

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
		counts, end = append(counts, count), start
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

// OwnCover returns nil while no roster is known. Nobody may change the result, which is kept for the next caller.
func (f LongForecast) OwnCover(ctx context.Context, db *store.Store, c *config.Config) (*OwnCover, error) {
	if len(f.Days) == 0 {
		return nil, nil
	}
	from, until := f.Days[0].Start, fleet.DaysOn(f.Days[len(f.Days)-1].Start, 1)
	const around = 14 // days, which hold all the shifts that are read
	first, last := fleet.DaysOn(from, -around), fleet.DaysOn(until, around)
	writes, err := db.Writes(ctx, first, last)
	if err != nil {
		return nil, err
	}
	key := fmt.Sprint(len(f.Days), writes.Between(first, last), c.Fleet, settings.InHouseCars(c), c.Roster.Configured())
	return f.covers.get(key, func() (*OwnCover, error) { return f.ownCover(ctx, db, c, from, until) })
}

func (f LongForecast) ownCover(ctx context.Context, db *store.Store, c *config.Config, from, until time.Time) (*OwnCover, error) {
	// The last week's roster is the pattern for a site whose roster stops today.
	shifts, err := onduty.UsualOwnShifts(ctx, db, c, fleet.AddDays(from, -plan.Days), until, f.At)
	if err != nil || shifts == nil {
		return nil, err
	}
	sources := onduty.Records{Config: c}
	if sources.Roster, err = db.Shifts(ctx, from, until); err != nil {
		return nil, err
	}
	cover, terms := &OwnCover{}, settings.PlanTerms(ctx, c)
	for _, day := range f.Days {
		if cover.Unrostered.IsZero() && !sources.Rostered(day.Start) {
			cover.Unrostered = day.Start
		}
	}
	// A day at a time, since each hour looks through all the shifts that it is given.
	for _, day := range f.Days {
		end := fleet.DaysOn(day.Start, 1)
		w := f.between(day.Start, end).WithSupply(fleet.Touching(shifts, day.Start, end), terms)
		cover.Hours = append(cover.Hours, w.Before...)
		cover.Short = append(cover.Short, w.Shortages(nil, terms.Classes)...)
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
