package replay

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// Point is a setting and how it did.
type Point struct {
	Setting
	Outcome
}

// Compare plays each setting from a time on. All start from the same plan, except in a sweep of the plan itself.
func (w *World) Compare(
	from time.Time, c Configured, planned []fleet.Shift, settings []Setting, progress func(done int),
) []Point {
	points := make([]Point, len(settings))
	var done atomic.Int64
	parallel.Each(len(settings), func(i int) {
		s, shifts := settings[i], planned
		if s.Policy == PlanAlone && s.Percentile != 0 {
			shifts = w.Plan(nil, s.percentiles(s.Percentile, nil))
		}
		points[i] = Point{Setting: s, Outcome: w.Play(from, shifts, c.policy(s))}
		progress(int(done.Add(1)))
	})
	return points
}

// Frontier returns, cheapest first, the points of a policy that none of its other points beats on both
// cost and service.
func Frontier(points []Point, policy string) (frontier []Point) {
	cheapestFirst := slices.SortedStableFunc(slices.Values(points), func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Bill(), b.Bill()), cmp.Compare(a.Missed, b.Missed))
	})
	for _, p := range cheapestFirst {
		if p.Policy == policy && (len(frontier) == 0 || p.Missed < frontier[len(frontier)-1].Missed) {
			frontier = append(frontier, p)
		}
	}
	return frontier
}

// overrideHours is the length of an override: a quarter of the day.
const overrideHours = 6

// overridePercentiles are those that an override may raise a setting's to.
var overridePercentiles = []float64{90, 99, 99.9}

// Meets reports whether target percent of the jobs found a car.
func (o Outcome) Meets(target float64) bool { return o.Availability >= target }

// Cheapest returns the policy's cheapest point that serves target percent of jobs.
func Cheapest(points []Point, policy string, target float64) (Point, bool) {
	for _, p := range Frontier(points, policy) {
		if p.Meets(target) {
			return p, true
		}
	}
	return Point{}, false
}

// Overrides returns more settings to try after a sweep, for the hotel's policies as well as ours. It takes each point
// on a frontier that falls short of target, and raises its percentile in the quarter of the day that has most misses.
func Overrides(points []Point, target float64) (settings []Setting) {
	points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return p.Service != 0 })
	for _, policy := range []string{Hotel, HotelWithActivate, Limobot} {
		for _, p := range Frontier(points, policy) {
			if p.Meets(target) {
				break
			}
			from := p.worstQuarter()
			for _, percentile := range overridePercentiles {
				if percentile > p.Percentile {
					s := p.Setting
					s.Override = &Override{From: from, To: from + overrideHours, Percentile: percentile}
					settings = append(settings, s)
				}
			}
		}
	}
	return settings
}

// worstQuarter returns the first hour of the quarter of the day that has most misses.
func (o Outcome) worstQuarter() int {
	var misses [24 / overrideHours]float64
	for hour, missed := range o.MissedAt {
		misses[hour/overrideHours] += missed
	}
	return overrideHours * slices.Index(misses[:], slices.Max(misses[:]))
}
