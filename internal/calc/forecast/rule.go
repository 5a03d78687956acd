package forecast

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// RuleWeeks is the number of weeks of history with which the hotel's rule does best.
const RuleWeeks = 13

// Past is demand by hour as it turned out, for scoring forecasts and for the hotel's rule.
type Past struct {
	grid    demand.Grid
	measure demand.Measure
	first   time.Time // the first job's start
}

// NewPast measures the hours from a year before from, up to to. Jobs must be in order of start.
func NewPast(jobs []fleet.Job, from, to time.Time, opts Options) Past {
	from = fleet.AddDays(fleet.HourOf(from), -366)
	p := Past{measure: opts.Measure, first: to}
	if jobs = fleet.Between(jobs, from, to); len(jobs) > 0 {
		p.first = jobs[0].Start
	}
	p.grid = demand.NewGrid(demand.Inflate(jobs, opts.Types, demand.AtStart), from, int(to.Sub(from).Hours())+1)
	return p
}

// Actual returns the demand of the hour that starts at hour.
func (p Past) Actual(hour time.Time) int {
	return p.grid.Count(int(hour.Sub(p.grid.Start(0)).Hours()), p.measure, math.MaxInt64)
}

// LikeHours returns, in order of size, the demand of that weekday and hour in up to so many weeks
// that were over by origin.
func (p Past) LikeHours(hour, origin time.Time, weeks int) []float64 {
	var like []float64
	for back := 7; len(like) < weeks; back += 7 {
		then := fleet.AddDays(hour, -back)
		if then.Before(fleet.DayOf(p.first)) || then.Before(p.grid.Start(0)) {
			break
		}
		if !then.Add(time.Hour).After(origin) {
			like = append(like, float64(p.Actual(then)))
		}
	}
	slices.Sort(like)
	return like
}

// RuleNeed is the hotel's own rule, which is our baseline: a percentile of like hours, or what is
// booked if that is more.
func RuleNeed(like []float64, booked int, percentile float64) int {
	if len(like) == 0 {
		return booked
	}
	return max(booked, int(stat.Quantile(percentile/100, stat.Empirical, like, nil)))
}
