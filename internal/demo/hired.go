package demo

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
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
	f.Classes, f.DefaultClass = map[string]config.Class{saloon: {}, van: {Covers: []string{saloon}}}, saloon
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
		if s.Fleet == fleet.Disposal {
			shifts[i].Count = (9*s.Count + 19) / 20
		}
	}
	return shifts
}

const (
	hireWeeks = 8
	// The cars that a planner orders above the mean: one who trusts the hourly advice, and one who does not yet.
	usualSpare, cautiousSpare = 13, 19
)

// hire orders a week's cars as a careful planner would: for the mean of the last weeks, hour by hour, and some to spare.
func hire(ctx context.Context, c *config.Config, jobs []fleet.Job, own []fleet.Shift, from time.Time, spareCars int) plan.Week {
	const weeks, week = hireWeeks, 7 * 24
	const spareVans = 5
	needOf := func(jobs []fleet.Job, spare int) []fleet.Hour {
		past := demand.NewGrid(demand.Inflate(jobs, c.Types(), demand.AtStart), fleet.AddDays(from, -7*weeks), weeks*week).Hours()
		var sums [week]int
		for i, h := range past {
			sums[i%week] += h.Peak
		}
		var hours []fleet.Hour
		for i, sum := range sums {
			hours = append(hours, fleet.Hour{Start: from.Add(time.Duration(i) * time.Hour), Need: sum/weeks + spare})
		}
		return hours
	}
	vanJobs := slices.DeleteFunc(slices.Clone(jobs), func(job fleet.Job) bool { return fleet.Fold(job.Class) != van })
	terms := settings.PlanTerms(ctx, c)
	if spareCars == cautiousSpare {
		terms.MaxShifts = 4 // which is found far sooner
	}
	vans := fleet.PoolHours{Pool: terms.Classes.Pools()[0], Hours: needOf(vanJobs, spareVans)}
	return plan.ForClasses(from, needOf(jobs, spareCars), []fleet.PoolHours{vans}, own, terms)
}

// forAGroup is a shift that was hired for a group that has since gone quiet, and is half over at a time.
func forAGroup(at time.Time) plan.Order {
	start := fleet.HourOf(at).Add(-4 * time.Hour)
	return plan.Order{Start: start, End: start.Add(8 * time.Hour), Vehicles: 6, Class: saloon}
}

// namedRows lists the cars of some orders as a roster would, each by its number plate.
func namedRows(orders []plan.Order) []fleet.Shift {
	var rows []fleet.Shift
	carsByDay := map[int]int{}
	for _, s := range plan.Shifts(orders) {
		day, cars := fleet.DayNumber(plan.DayOf(s.Start)), s.Count
		for range cars {
			carsByDay[day]++
			// Last night's cars may still be out when the day's begin, so the days take turns with the plates.
			s.Count, s.Vehicle = 1, fmt.Sprintf("LD%d", 100*(1+day%2)+carsByDay[day])
			rows = append(rows, s)
		}
	}
	return rows
}
