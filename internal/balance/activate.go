package balance

import (
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// Costs in vehicle-hours that steer the choice of shifts.
const (
	callCost      = 2    // of one more shift to arrange
	uncoveredCost = 1000 // of one car short for an hour
)

// activations orders extra shifts for the hours that are short. It splits those hours into runs,
// one shift a run, at the least cost. Hours that no lawful shift can reach stay short.
func activations(now time.Time, hours []fleet.Hour, rules Rules) []fleet.Advice {
	c := cover{soonest: rules.soonest(now), rules: rules, known: map[[2]int]choice{}}
	for i, h := range hours {
		if h.Balance >= 0 || !h.End().After(c.soonest) {
			continue
		}
		// A whole shift for the last minutes of one hour is worth it only if booked guests would wait.
		passing := h.Start.Before(c.soonest) && h.Booked <= h.Supply && i+1 < len(hours) && hours[i+1].Balance >= 0
		if !passing {
			c.short = append(c.short, h)
		}
	}

	advice := []fleet.Advice{}
	for next, calls := 0, rules.MaxShifts; next < len(c.short); {
		pick := c.best(next, calls)
		if pick.hours == 0 {
			next++
			continue
		}
		// A shift stretched to the minimum length may already serve part of the following run.
		run := c.short[next : next+pick.hours]
		a, _ := c.shiftFor(run)
		after := After(run, advice)
		worst := tightest(a, run, after)
		if a.Vehicles = min(-after[worst], rules.MaxVehicles); a.Vehicles > 0 {
			a.Reason = fmt.Sprintf("The %s hour needs %s and has %d.", run[worst].Start.Format("15:04"),
				words.Count(run[worst].Need, "car"), run[worst].Need+after[worst])
			advice = append(advice, a)
		}
		next, calls = next+pick.hours, calls-1
	}
	return advice
}

type cover struct {
	short   []fleet.Hour
	soonest time.Time
	rules   Rules
	known   map[[2]int]choice
}

// choice is the cheapest way on from a short hour: a shift for that many short hours, or none.
type choice struct {
	hours int
	cost  float64
}

func (c *cover) best(next, calls int) choice {
	if next == len(c.short) {
		return choice{}
	}
	if pick, ok := c.known[[2]int{next, calls}]; ok {
		return pick
	}
	pick := choice{cost: uncoveredCost*float64(-c.short[next].Balance) + c.best(next+1, calls).cost}
	for end := next + 1; calls > 0 && end <= len(c.short); end++ {
		a, lawful := c.shiftFor(c.short[next:end])
		if !lawful {
			break
		}
		cost := a.VehicleHours() + callCost + c.best(end, calls-1).cost
		for _, h := range c.short[next:end] {
			cost += uncoveredCost * float64(max(0, -h.Balance-a.Vehicles))
		}
		if cost < pick.cost {
			pick = choice{end - next, cost}
		}
	}
	c.known[[2]int{next, calls}] = pick
	return pick
}

// shiftFor returns the shortest shift that spans run, and whether the rules allow it. It starts on
// the hour, unless the shortage begins before the notice ends: then cars come as soon as they can.
func (c *cover) shiftFor(run []fleet.Hour) (a fleet.Advice, lawful bool) {
	from := run[0].Start
	if from.Before(c.soonest) {
		from = c.soonest
	}
	for !c.rules.MayStart(from) {
		if from = from.Add(-quarter); from.Before(c.soonest) {
			return a, false
		}
	}
	until := run[len(run)-1].End()
	if shortest := from.Add(c.rules.MinShift); shortest.After(until) {
		until = shortest
	}
	a = fleet.Advice{Action: fleet.Activate, From: from, Until: until, CallBy: from.Add(-c.rules.Notice)}
	for _, h := range run {
		a.Vehicles = min(max(a.Vehicles, -h.Balance), c.rules.MaxVehicles)
	}
	return a, until.Sub(from) <= c.rules.MaxShift
}
