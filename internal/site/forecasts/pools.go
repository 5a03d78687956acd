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

// forecastPools forecasts each pool that is smaller than the whole fleet from its own jobs.
func forecastPools(c *config.Config, jobs []fleet.Job, whole forecast.Result, opts forecast.Options, byService bool) []poolForecast {
	classes := c.Fleet.CarClasses()
	var pools []poolForecast
	for _, pool := range classes.Pools() {
		own, unknown := jobsOf(pool, classes, jobs)
		p := poolForecast{PoolHours: fleet.PoolHours{Pool: pool}}
		poolOpts := optionsFor(pool, classes, opts)
		p.result = forecast.Live(own, whole.At, poolOpts)
		p.Hours = slices.Clone(p.result.Hours)
		switch {
		case !p.result.Reliable || isRare(own, whole.At):
			if byService {
				poolOpts.Measure = demand.Peak
			}
			p.Hours = shareOfWhole(whole, own, shareOf(own, jobs), poolOpts)
		case byService:
			p.model = risk.Learn(own, p.result, poolOpts)
		}
		// A job of an unknown class counts as the default one, but may want any.
		if !slices.Contains(pool.Jobs, classes.Default()) {
			for i, cars := range bookedIn(unknown, whole.At, opts) {
				p.Hours[i].Held = cars
			}
		}
		pools = append(pools, p)
	}
	return pools
}

func jobsOf(pool fleet.Pool, classes fleet.Classes, jobs []fleet.Job) (own, unknown []fleet.Job) {
	type verdict struct{ isOwn, known bool }
	byWord := map[string]verdict{}
	for i := range jobs {
		v, seen := byWord[jobs[i].Class]
		if !seen {
			class, known := classes.Find(jobs[i].Class)
			v = verdict{slices.Contains(pool.Jobs, class), known}
			byWord[jobs[i].Class] = v
		}
		if v.isOwn {
			own = append(own, jobs[i])
		}
		if !v.known {
			unknown = append(unknown, jobs[i])
		}
	}
	return own, unknown
}

// optionsFor leaves out what is only for the whole fleet: its refits, and cars that planners add, which are of
// the default class.
func optionsFor(pool fleet.Pool, classes fleet.Classes, opts forecast.Options) forecast.Options {
	opts.Fits = nil
	if slices.Contains(pool.Jobs, classes.Default()) {
		return opts
	}
	opts.Events = slices.DeleteFunc(slices.Clone(opts.Events), func(e fleet.Event) bool { return !e.Unusual() && e.Ratio == 0 })
	for i := range opts.Events {
		opts.Events[i].Add = 0
	}
	return opts
}

// isRare reports whether there are too few jobs for their own pattern to show. Days without any would
// be taken for days with no data.
func isRare(jobs []fleet.Job, at time.Time) bool {
	const days, leastADay = 14, 8
	return len(fleet.Between(jobs, fleet.AddDays(at, -days), at)) < days*leastADay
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

// shareOfWhole forecasts some jobs as those that are booked, plus their share of all the bookings still to come.
func shareOfWhole(whole forecast.Result, jobs []fleet.Job, share float64, opts forecast.Options) []fleet.Hour {
	var hours []fleet.Hour
	for i, booked := range bookedIn(jobs, whole.At, opts) {
		h := whole.Hours[i]
		late := distuv.Poisson{Lambda: share * max(0, h.Forecast-float64(h.Booked))}
		margin := 0
		for late.Lambda > 0 && late.CDF(float64(margin)) < opts.Percentile(h.Start)/100 {
			margin++
		}
		expected := float64(booked) + late.Lambda
		hours = append(hours, fleet.Hour{Start: h.Start, Booked: booked, Forecast: expected, Need: booked + margin})
	}
	return hours
}

// bookedIn counts the jobs that are known at a time in each hour of a forecast.
func bookedIn(jobs []fleet.Job, at time.Time, opts forecast.Options) []int {
	grid := demand.NewGrid(demand.Inflate(jobs, opts.Types, demand.WhenSeen), fleet.HourOf(at), opts.Hours)
	booked := make([]int, opts.Hours)
	for i := range booked {
		booked[i] = grid.Count(i, opts.Measure, at.Unix())
	}
	return booked
}

// MissingClass says which class has no job in the coming day although it had several, by the same time, in each
// of the last weeks. The export has then most likely lost its classes. It is blank if there is none.
func MissingClass(c *config.Config, jobs []fleet.Job, at time.Time) string {
	const weeks, several = 2, 5
	classes := c.Fleet.CarClasses()
	comingAt := func(t time.Time, class string) (count int) {
		for _, job := range fleet.Between(jobs, t, t.Add(24*time.Hour)) {
			if name, _ := classes.Find(job.Class); name == class && !demand.WhenSeen.KnownAt(&job).After(t) {
				count++
			}
		}
		return count
	}
	for _, class := range classes.Names() {
		usual := several
		for week := 1; week <= weeks; week++ {
			usual = min(usual, comingAt(fleet.AddDays(at, -7*week), class))
		}
		if class != classes.Default() && usual == several && comingAt(at, class) == 0 {
			return fmt.Sprintf("no job of the coming day is of the class %s, which is unusual, "+
				"so the export may have lost its classes", class)
		}
	}
	return ""
}
