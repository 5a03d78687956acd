// Package plan finds the cheapest disposal shifts that cover a day, and strings days into a week.
package plan

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

const (
	// DayStart is the time of day at which a planning day begins.
	DayStart = 5 * time.Hour
	// Hours is a planning day's length on the clock.
	Hours = 24
)

// Shift is cars ordered from an hour of the planning day, which is 0 at DayStart.
type Shift struct{ Start, Hours, Vehicles int }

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
	starts            []int // allowed, in order
	shortest, longest int
	shifts, cars      int
}

func wholeRules(r fleet.DisposalRules) rules {
	whole := rules{shortest: int((r.MinShift + time.Hour - 1) / time.Hour), longest: int(r.MaxShift / time.Hour), shifts: r.MaxShifts, cars: r.MaxVehicles}
	for hour := range Hours {
		if r.MayStart(time.Time{}.Add(DayStart + time.Duration(hour)*time.Hour)) {
			whole.starts = append(whole.starts, hour)
		}
	}
	return whole
}

// Clock names an hour of the planning day.
func Clock(hour int) string {
	return time.Time{}.Add(DayStart + time.Duration(hour)*time.Hour).Format("15:04")
}

// Solve returns the plan that leaves the fewest vehicle-hours of shortfall uncovered, and of those
// the cheapest. It asks stop now and then, and once that is true returns the best that it has.
func Solve(shortfall [Hours]int, terms fleet.DisposalRules, stop func() bool) Day {
	s := &search{rules: wholeRules(terms), stop: stop}
	copy(s.need[:], shortfall[:])
	shifts, waste, optimal := s.solve()
	day := Day{Shifts: shifts, Uncovered: shortfall, Optimal: optimal}
	slices.SortFunc(day.Shifts, func(a, b Shift) int { return cmp.Or(a.Start-b.Start, a.Hours-b.Hours) })
	for _, shift := range shifts {
		day.Cost += shift.Hours * shift.Vehicles
		for h := shift.Start; h < min(shift.Start+shift.Hours, Hours); h++ {
			day.Uncovered[h] = max(0, day.Uncovered[h]-shift.Vehicles)
		}
	}
	if day.Bound = day.Cost; !optimal {
		day.Bound = Day{Uncovered: shortfall}.Short() + waste%penalty
	}
	return day
}

// Obstacle says which hours a plan leaves short and which rule is in the way, or returns "".
func Obstacle(day Day, shortfall [Hours]int, terms fleet.DisposalRules) string {
	r := wholeRules(terms)
	var hours, causes []string
	for hour, short := range day.Uncovered {
		if short == 0 {
			continue
		}
		patterns := 0
		for _, start := range r.starts {
			if start <= hour {
				patterns += max(0, r.longest-max(r.shortest, hour-start+1)+1)
			}
		}
		cause := fmt.Sprintf("%s cannot span the day's shortfall (disposal.max_shifts, with max_shift and max_vehicles)", words.Count(r.shifts, "shift"))
		switch reach := min(patterns, r.shifts); {
		case patterns == 0:
			cause = "no shift may start in time to reach it (disposal.earliest_start, latest_start and max_shift)"
		case shortfall[hour] > reach*r.cars:
			cause = fmt.Sprintf("at most %s of %d cars can be on duty then (disposal.max_shifts and max_vehicles)", words.Count(reach, "shift"), r.cars)
		case !day.Optimal:
			cause = "time ran out before a plan was found (plan.time_limit)"
		}
		if hours = append(hours, fmt.Sprintf("%d at %s", short, Clock(hour))); !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	if len(hours) == 0 {
		return ""
	}
	return fmt.Sprintf("cars stay short, by %s: %s", words.And(hours), words.And(causes))
}
