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
func (w *World) Compare(from time.Time, c Configured, planned []fleet.Shift, settings []Setting, progress func(done int)) []Point {
	points := make([]Point, len(settings))
	var done atomic.Int64
	parallel.Each(len(settings), func(i int) {
		s, shifts := settings[i], planned
		if s.Policy == PlanAlone && s.Percentile != 0 {
			shifts = w.Plan(nil, s.percentiles(s.Percentile, nil))
		}
		points[i] = Point{s, w.Play(from, shifts, c.policy(s))}
		progress(int(done.Add(1)))
	})
	return points
}

// Frontier returns the points of a policy that no other of it beats on both cost and service,
// cheapest first.
func Frontier(points []Point, policy string) (frontier []Point) {
	for _, p := range slices.SortedStableFunc(slices.Values(points), func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Bill(), b.Bill()), cmp.Compare(a.Missed, b.Missed))
	}) {
		if p.Policy == policy && (len(frontier) == 0 || p.Missed < frontier[len(frontier)-1].Missed) {
			frontier = append(frontier, p)
		}
	}
	return frontier
}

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

// Overrides returns settings to try beside a sweep, for the hotel's policies as for ours: each point that
// falls short of target, with a higher percentile in the six hours of the day where most of its misses are.
func Overrides(points []Point, target float64) (settings []Setting) {
	points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return p.Service != 0 })
	for _, policy := range []string{Hotel, HotelWithActivate, Limobot} {
		for _, p := range Frontier(points, policy) {
			if p.Meets(target) {
				break
			}
			var misses [4]float64
			for hour, missed := range p.MissedAt {
				misses[hour/6] += missed
			}
			from := 6 * slices.Index(misses[:], slices.Max(misses[:]))
			for _, higher := range []float64{90, 99, 99.9} {
				if s := p.Setting; higher > s.Percentile {
					s.Override = &Override{from, from + 6, higher}
					settings = append(settings, s)
				}
			}
		}
	}
	return settings
}
