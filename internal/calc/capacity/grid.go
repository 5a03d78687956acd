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

// Study simulates every number of drivers with every number of vehicles, on all cores. A range that is
// not given lies around the fewest that meet the target when each driver has a car.
func (d Days) Study(drivers, vehicles Range, terms Terms) Result {
	if drivers == (Range{}) || vehicles == (Range{}) {
		meets := func(n int) bool { return d.Pace.Wait() != nil || d.Simulate(n, n, terms).Meets }
		enough := 1
		for !meets(enough) {
			enough *= 2
		}
		enough = 1 + sort.Search(enough, func(n int) bool { return meets(n + 1) })
		from := func(first int) Range { return Range{max(first, 1), max(first, 1) + gridSide - 1} }
		drivers, vehicles = cmp.Or(drivers, from(enough-7)), cmp.Or(vehicles, from(enough-3))
	}
	across := vehicles.Last - vehicles.First + 1
	r := Result{Scenarios: make([]Scenario, across*(drivers.Last-drivers.First+1))}
	err := d.Pace.Each(len(r.Scenarios), func(i int) {
		r.Scenarios[i] = d.Simulate(drivers.First+i/across, vehicles.First+i%across, terms)
	})
	if err != nil {
		return Result{}
	}
	if chosen := Choose(r.Scenarios); chosen != nil {
		r.Recommended = new(d.Examine(chosen.Drivers, chosen.Vehicles, terms))
		r.OneMore = new(d.Examine(chosen.Drivers+1, chosen.Vehicles, terms))
	}
	return r
}

// Choose takes the scenarios that meet the target and that no other such beats on both occupancy and
// reserve cost. Of those it returns the one with the fewest vehicles, drivers and unserved jobs, and
// then the lowest idle cost and the highest efficiency.
func Choose(scenarios []Scenario) *Scenario {
	fit := slices.DeleteFunc(slices.Clone(scenarios), func(s Scenario) bool { return !s.Meets })
	value := func(e *Estimate) float64 { return cmp.Or(e, &Estimate{}).Value }
	unbeaten := slices.DeleteFunc(slices.Clone(fit), func(s Scenario) bool {
		return slices.ContainsFunc(fit, func(other Scenario) bool {
			// Without prices, a fleet that is no larger in drivers or vehicles is the cheaper.
			cheaper := other.Drivers <= s.Drivers && other.Vehicles <= s.Vehicles
			if s.ReserveCost != nil {
				cheaper = other.ReserveCost.Value <= s.ReserveCost.Value
			}
			return cheaper && other.Occupancy.Value > s.Occupancy.Value
		})
	})
	if len(unbeaten) == 0 {
		return nil
	}
	return new(slices.MinFunc(unbeaten, func(a, b Scenario) int {
		return cmp.Or(a.Vehicles-b.Vehicles, a.Drivers-b.Drivers, cmp.Compare(a.Unserved.Value, b.Unserved.Value),
			cmp.Compare(value(a.IdleCost), value(b.IdleCost)), cmp.Compare(b.Efficiency.Value, a.Efficiency.Value))
	}))
}
