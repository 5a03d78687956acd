package demo

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
)

// The hotel's classes of car.
const (
	saloon = "saloon"
	van    = "van"
)

// addClasses gives a fleet the hotel's two classes.
func addClasses(f *config.Fleet) {
	f.Classes = map[string]config.Class{saloon: {}, van: {Covers: []string{saloon}}}
	f.DefaultClass = saloon
}

func isHired(s fleet.Shift) bool { return s.Fleet == fleet.Disposal }

// filter returns a new slice of the items that keep accepts.
func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

// withOwnVans puts one in-house driver in seven in a van, and the rest of the hotel's own fleet in saloons.
func withOwnVans(shifts []fleet.Shift) []fleet.Shift {
	shifts = slices.Clone(shifts)
	for i, s := range shifts {
		var team rune
		var number int
		shifts[i].Class = saloon
		if _, err := fmt.Sscanf(s.Driver, "%c%d", &team, &number); err == nil && number%7 == 1 {
			shifts[i].Class = van
		}
	}
	return shifts
}

// withFewerHired brings a roster that is sized for the busiest day down to what a hotel would pay for.
func withFewerHired(shifts []fleet.Shift) []fleet.Shift {
	shifts = slices.Clone(shifts)
	for i, s := range shifts {
		if isHired(s) {
			shifts[i].Count = (9*s.Count + 19) / 20 // 45%, rounded up
		}
	}
	return shifts
}

// planner is a person who orders a week's cars by hand: for the mean of the last weeks, hour by hour, and some more.
type planner struct {
	spareCars int
	maxShifts int // 0 means as many as the vendor allows
}

var (
	// trustingPlanner relies on the hourly advice to call cars in.
	trustingPlanner = planner{spareCars: 13}
	// cautiousPlanner does not do so yet. An order with few shifts is found far sooner, and this planner makes many.
	cautiousPlanner = planner{spareCars: 19, maxShifts: 4}
)

const (
	// plannerWeeks is how far back a planner looks.
	plannerWeeks = 8
	spareVans    = 5
	hoursInWeek  = 7 * 24
)

// order returns the planner's order for the week that starts at from, given the hotel's own shifts.
func (p planner) order(
	ctx context.Context, c *config.Config, jobs []fleet.Job, own []fleet.Shift, from time.Time,
) plan.Week {
	terms := settings.PlanTerms(ctx, c)
	terms.MaxShifts = cmp.Or(p.maxShifts, terms.MaxShifts)
	vanJobs := filter(jobs, func(job fleet.Job) bool { return fleet.Fold(job.Class) == van })
	vans := fleet.PoolHours{Pool: terms.Classes.Pools()[0], Hours: meanNeed(vanJobs, c.Types(), from, spareVans)}
	return plan.ForClasses(from, meanNeed(jobs, c.Types(), from, p.spareCars), []fleet.PoolHours{vans}, own, terms)
}

// meanNeed returns the week that starts at from. Each hour needs its mean peak over the last weeks, plus spare.
func meanNeed(jobs []fleet.Job, types fleet.Types, from time.Time, spare int) []fleet.Hour {
	var sums [hoursInWeek]int
	for i, h := range pastDemand(jobs, types, from, plannerWeeks) {
		sums[i%hoursInWeek] += h.Peak
	}
	var hours []fleet.Hour
	for i, sum := range sums {
		hours = append(hours, fleet.Hour{Start: from.Add(time.Duration(i) * time.Hour), Need: sum/plannerWeeks + spare})
	}
	return hours
}

// groupOrder is a shift that was hired for a group of guests who turn out not to need it. It is half over at the
// given time, so a report at that time has cars to release.
func groupOrder(at time.Time) plan.Order {
	start := fleet.HourOf(at).Add(-4 * time.Hour)
	return plan.Order{Start: start, End: start.Add(8 * time.Hour), Vehicles: 6, Class: saloon}
}

// namedRows lists the cars of some orders as a roster would, each by its number plate.
func namedRows(orders []plan.Order) []fleet.Shift {
	var rows []fleet.Shift
	carsByDay := map[int]int{}
	for _, s := range plan.Shifts(orders) {
		day := fleet.DayNumber(plan.DayOf(s.Start))
		// Last night's cars may still be out when the day's begin, so the days take turns with LD1xx and LD2xx.
		series := 100 * (1 + day%2)
		for range s.Count {
			carsByDay[day]++
			row := s
			row.Count = 1
			row.Vehicle = fmt.Sprintf("LD%d", series+carsByDay[day])
			rows = append(rows, row)
		}
	}
	return rows
}
