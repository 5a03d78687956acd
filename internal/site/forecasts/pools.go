package forecasts

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
)

// poolForecast is the demand of one pool, with its need at a percentile.
type poolForecast struct {
	fleet.PoolHours
	result forecast.Result
	// model is nil unless a service target is to set the need, and the pool has the history for that.
	model *risk.Model
}

// forecastPools forecasts each pool that is smaller than the whole fleet from its own jobs. A pool with too few jobs
// for that is given its share of the whole fleet's forecast.
func forecastPools(
	c *config.Config, jobs []fleet.Job, whole forecast.Result, opts forecast.Options, byService bool,
) []poolForecast {
	classes := c.Fleet.CarClasses()
	var forecasts []poolForecast
	for _, pool := range classes.Pools() {
		ownJobs, unknownJobs := jobsOf(pool, classes, jobs)
		poolOpts := poolOptions(pool, classes, opts)
		result := forecast.Live(ownJobs, whole.At, poolOpts)
		f := poolForecast{PoolHours: fleet.PoolHours{Pool: pool, Hours: slices.Clone(result.Hours)}, result: result}

		switch {
		case !result.Reliable || areTooFew(ownJobs, whole.At):
			if byService { // which counts the cars that are out at one moment
				poolOpts.Measure = demand.Peak
			}
			f.Hours = forecastAsShare(whole, ownJobs, shareOf(ownJobs, jobs), poolOpts)
		case byService:
			f.model = risk.Learn(ownJobs, result, poolOpts)
		}

		// A job of an unknown class counts as the default class, but may want any car. Other pools hold one for it.
		if !slices.Contains(pool.Jobs, classes.Default()) {
			for i, cars := range bookedByHour(unknownJobs, whole.At, opts) {
				f.Hours[i].Held = cars
			}
		}
		forecasts = append(forecasts, f)
	}
	return forecasts
}

// jobsOf returns the jobs that a pool must cover, and those whose class the config does not know.
func jobsOf(pool fleet.Pool, classes fleet.Classes, jobs []fleet.Job) (own, unknown []fleet.Job) {
	type lookup struct{ isOwn, isKnown bool }
	bySpelling := map[string]lookup{} // many jobs share few spellings
	for i := range jobs {
		spelling := jobs[i].Class
		found, seen := bySpelling[spelling]
		if !seen {
			class, isKnown := classes.Find(spelling)
			found = lookup{isOwn: slices.Contains(pool.Jobs, class), isKnown: isKnown}
			bySpelling[spelling] = found
		}
		if found.isOwn {
			own = append(own, jobs[i])
		}
		if !found.isKnown {
			unknown = append(unknown, jobs[i])
		}
	}
	return own, unknown
}

// poolOptions leaves out of opts what does not apply to a pool: the models that were fitted to the whole fleet, and
// the cars that planners add, which are of the default class.
func poolOptions(pool fleet.Pool, classes fleet.Classes, opts forecast.Options) forecast.Options {
	opts.Fits = nil
	if slices.Contains(pool.Jobs, classes.Default()) {
		return opts
	}
	onlyAddsCars := func(e fleet.Event) bool { return !e.Unusual() && e.Ratio == 0 }
	opts.Events = slices.DeleteFunc(slices.Clone(opts.Events), onlyAddsCars)
	for i := range opts.Events {
		opts.Events[i].Add = 0
	}
	return opts
}

// areTooFew reports whether there are too few recent jobs for their own pattern to show. Days without any would
// be taken for days with no data.
func areTooFew(jobs []fleet.Job, at time.Time) bool {
	const days, leastPerDay = 14, 8
	return len(fleet.Between(jobs, fleet.AddDays(at, -days), at)) < days*leastPerDay
}

// shareOf returns the share that some jobs have of all, since the bookings first gave a class.
func shareOf(some, all []fleet.Job) float64 {
	first := slices.IndexFunc(all, func(job fleet.Job) bool { return job.Class != "" })
	if first < 0 {
		return float64(len(some)) / float64(len(all)+1)
	}
	since, end := all[first].Start, all[len(all)-1].Start.Add(time.Second)
	return float64(len(fleet.Between(some, since, end))) / float64(len(fleet.Between(all, since, end)))
}

// forecastAsShare forecasts some jobs as those that are booked, plus their share of all the bookings still to come.
func forecastAsShare(whole forecast.Result, jobs []fleet.Job, share float64, opts forecast.Options) []fleet.Hour {
	var hours []fleet.Hour
	for i, booked := range bookedByHour(jobs, whole.At, opts) {
		hour := whole.Hours[i]
		stillToCome := share * max(0, hour.Forecast-float64(hour.Booked))
		hours = append(hours, fleet.Hour{
			Start:    hour.Start,
			Booked:   booked,
			Forecast: float64(booked) + stillToCome,
			Need:     booked + poissonQuantile(stillToCome, opts.Percentile(hour.Start)/100),
		})
	}
	return hours
}

// poissonQuantile returns the least count that random arrivals with a mean stay within, with a probability.
func poissonQuantile(mean, probability float64) int {
	arrivals := distuv.Poisson{Lambda: mean}
	count := 0
	for mean > 0 && arrivals.CDF(float64(count)) < probability {
		count++
	}
	return count
}

// bookedByHour counts the jobs that are known at a time in each hour of a forecast.
func bookedByHour(jobs []fleet.Job, at time.Time, opts forecast.Options) []int {
	grid := demand.NewGrid(demand.Inflate(jobs, opts.Types, demand.WhenSeen), fleet.HourOf(at), opts.Hours)
	booked := make([]int, opts.Hours)
	for i := range booked {
		booked[i] = grid.Count(i, opts.Measure, at.Unix())
	}
	return booked
}

// MissingClass warns of a class that has no job in the coming day, although it had several by the same time in each
// of the last weeks. The export has then most likely lost its classes. The warning is blank if there is no such class.
func MissingClass(c *config.Config, jobs []fleet.Job, at time.Time) string {
	const several = 5
	classes := c.Fleet.CarClasses()
	bookedForDayAfter := func(t time.Time, class string) (count int) {
		for _, job := range fleet.Between(jobs, t, t.Add(24*time.Hour)) {
			jobClass, _ := classes.Find(job.Class)
			if jobClass == class && !demand.WhenSeen.KnownAt(&job).After(t) {
				count++
			}
		}
		return count
	}

	weekAgo, twoWeeksAgo := fleet.AddDays(at, -7), fleet.AddDays(at, -14)
	for _, class := range classes.Names() {
		if class == classes.Default() {
			continue
		}
		usual := min(bookedForDayAfter(weekAgo, class), bookedForDayAfter(twoWeeksAgo, class))
		if usual >= several && bookedForDayAfter(at, class) == 0 {
			return fmt.Sprintf("no job of the coming day is of the class %s, which is unusual, "+
				"so the export may have lost its classes", class)
		}
	}
	return ""
}
