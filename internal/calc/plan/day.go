// Package plan finds the cheapest order of disposal shifts that covers a week's need.
//
// Start at ForWeek, or ForClasses for a site with classes of car. They call Solve for each planning day, which is an
// exact branch-and-bound search (search.go). cover.go and breaches.go judge an order that people have edited.
package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

const (
	// DayStart is the time of day at which a planning day begins.
	DayStart = 5 * time.Hour
	// Hours is a planning day's length on the clock.
	Hours = 24
)

// Shift is cars ordered from an hour of the planning day, which is 0 at DayStart.
type Shift struct{ Start, Hours, Vehicles int }

// end is the first hour after the shift. It may be in the next day.
func (s Shift) end() int { return s.Start + s.Hours }

// Day is the plan for one day.
type Day struct {
	Shifts []Shift
	Cost   int // in vehicle-hours, with those past the day's end
	// Uncovered is the cars still short in each hour. A plan leaves as few as it can.
	Uncovered [Hours]int
	// Optimal is false where time ran out. No plan that covers the day then costs less than Bound.
	Optimal bool
	Bound   int
}

// Short is the vehicle-hours that the plan leaves uncovered.
func (d Day) Short() (total int) {
	for _, cars := range d.Uncovered {
		total += cars
	}
	return total
}

// rules are the vendor's terms in whole hours.
type rules struct {
	starts             []int // allowed, in order
	shortest, longest  int
	maxShifts, maxCars int
}

func rulesInHours(terms fleet.DisposalRules) rules {
	r := rules{
		shortest:  int((terms.MinShift + time.Hour - 1) / time.Hour), // rounded up
		longest:   int(terms.MaxShift / time.Hour),
		maxShifts: terms.MaxShifts,
		maxCars:   terms.MaxVehicles,
	}
	for hour := range Hours {
		if terms.MayStart(time.Time{}.Add(clockOf(hour))) {
			r.starts = append(r.starts, hour)
		}
	}
	return r
}

// patternsOver counts the allowed pairs of start and length that are on duty in an hour.
func (r rules) patternsOver(hour int) (patterns int) {
	for _, start := range r.starts {
		if start <= hour {
			shortestToReach := max(r.shortest, hour-start+1)
			patterns += max(0, r.longest-shortestToReach+1)
		}
	}
	return patterns
}

// clockOf returns an hour of the planning day as the time since the midnight before that day starts.
func clockOf(hour int) time.Duration { return DayStart + time.Duration(hour)*time.Hour }

// Clock returns an hour of the planning day as a time of day, such as "09:00".
func Clock(hour int) string { return time.Time{}.Add(clockOf(hour)).Format("15:04") }

// Solve returns the plan that leaves the fewest vehicle-hours of shortfall uncovered, and of those
// the cheapest. It asks stop now and then, and once that is true returns the best that it has.
func Solve(shortfall [Hours]int, terms fleet.DisposalRules, stop func() bool) Day {
	s := &search{rules: rulesInHours(terms), stop: stop}
	copy(s.need[:], shortfall[:])
	shifts, wasteBound, optimal := s.solve()

	day := Day{Shifts: shifts, Uncovered: shortfall, Optimal: optimal}
	slices.SortFunc(day.Shifts, func(a, b Shift) int { return cmp.Or(a.Start-b.Start, a.Hours-b.Hours) })
	for _, shift := range shifts {
		day.Cost += shift.Hours * shift.Vehicles
		for h := shift.Start; h < min(shift.end(), Hours); h++ {
			day.Uncovered[h] = max(0, day.Uncovered[h]-shift.Vehicles)
		}
	}

	day.Bound = day.Cost
	if !optimal {
		needed := Day{Uncovered: shortfall}.Short()
		day.Bound = needed + wasteBound%shortPenalty
	}
	return day
}
