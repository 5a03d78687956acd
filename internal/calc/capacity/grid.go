// Package capacity sizes a fleet, by simulating days of jobs that queue for drivers and vehicles.
//
// The steps are: Forecast the volume of jobs; fit their lengths with ServiceTimes and PreparationTime; Generate days of
// jobs; and run Days.Study, which simulates a grid of fleets on those days and chooses one. ErlangC answers the simpler
// question of a steady queue.
package capacity

import (
	"cmp"
	"slices"
	"sort"
)

// Range is the numbers from First to Last. The zero Range leaves them to be chosen.
type Range struct{ First, Last int }

// gridSide is how many numbers a chosen Range has.
const gridSide = 10

// Result is a grid of scenarios, and the choice among them.
type Result struct {
	// Recommended and OneMore, which has one more driver, are nil where no scenario meets the target.
	// Only their indicators have a Spread.
	Recommended *Scenario  `json:"recommended"`
	OneMore     *Scenario  `json:"one_more_driver"`
	Scenarios   []Scenario `json:"scenarios"`
}

// Study simulates every number of drivers with every number of vehicles, on all cores. A range that is not given is
// placed around the fewest that meet the target when each driver has a car.
func (d Days) Study(drivers, vehicles Range, terms Terms) Result {
	if drivers == (Range{}) || vehicles == (Range{}) {
		// The best fleet tends to have fewer drivers than vehicles, since a vehicle is prepared without its driver.
		const driversBelow, vehiclesBelow = 7, 3
		enough := d.fewestWithACarEach(terms)
		drivers = cmp.Or(drivers, rangeFrom(enough-driversBelow))
		vehicles = cmp.Or(vehicles, rangeFrom(enough-vehiclesBelow))
	}

	columns := vehicles.size()
	r := Result{Scenarios: make([]Scenario, drivers.size()*columns)}
	err := d.Pace.Each(len(r.Scenarios), func(i int) {
		r.Scenarios[i] = d.Simulate(drivers.First+i/columns, vehicles.First+i%columns, terms)
	})
	if err != nil {
		return Result{} // the caller owns Pace, and so knows why it stopped
	}
	if chosen := Choose(r.Scenarios); chosen != nil {
		r.Recommended = new(d.SimulateWithSpread(chosen.Drivers, chosen.Vehicles, terms))
		r.OneMore = new(d.SimulateWithSpread(chosen.Drivers+1, chosen.Vehicles, terms))
	}
	return r
}

// fewestWithACarEach finds the fewest drivers who meet the target, by doubling and then bisection.
func (d Days) fewestWithACarEach(terms Terms) int {
	// Once the work is stopped, any number will do, which ends the search.
	isEnough := func(n int) bool { return d.Pace.Wait() != nil || d.Simulate(n, n, terms).Meets }
	most := 1
	for !isEnough(most) {
		most *= 2
	}
	return 1 + sort.Search(most, func(i int) bool { return isEnough(i + 1) })
}

func rangeFrom(first int) Range {
	first = max(first, 1)
	return Range{First: first, Last: first + gridSide - 1}
}

func (r Range) size() int { return r.Last - r.First + 1 }

// Choose takes the scenarios that meet the target, and drops any that another of them beats on both occupancy and
// reserve cost. Of the rest it returns the one with the fewest vehicles, drivers and unserved jobs, and then the lowest
// idle cost and the highest efficiency. It returns nil if none meets the target.
func Choose(scenarios []Scenario) *Scenario {
	meeting := slices.DeleteFunc(slices.Clone(scenarios), func(s Scenario) bool { return !s.Meets })
	unbeaten := slices.DeleteFunc(slices.Clone(meeting), func(s Scenario) bool {
		return slices.ContainsFunc(meeting, s.isBeatenBy)
	})
	if len(unbeaten) == 0 {
		return nil
	}
	idleCost := func(s Scenario) float64 { return cmp.Or(s.IdleCost, &Estimate{}).Value }
	return new(slices.MinFunc(unbeaten, func(a, b Scenario) int {
		return cmp.Or(
			cmp.Compare(a.Vehicles, b.Vehicles),
			cmp.Compare(a.Drivers, b.Drivers),
			cmp.Compare(a.Unserved.Value, b.Unserved.Value),
			cmp.Compare(idleCost(a), idleCost(b)),
			cmp.Compare(b.Efficiency.Value, a.Efficiency.Value),
		)
	}))
}

func (s Scenario) isBeatenBy(other Scenario) bool {
	// Without prices, a fleet that is no larger in drivers or vehicles is taken to cost no more.
	costsNoMore := other.Drivers <= s.Drivers && other.Vehicles <= s.Vehicles
	if s.ReserveCost != nil {
		costsNoMore = other.ReserveCost.Value <= s.ReserveCost.Value
	}
	return costsNoMore && other.Occupancy.Value > s.Occupancy.Value
}
