// Package advice chooses which hired cars to stand down, extend and call in. It weighs them together,
// for the least of paid hours, fees, calls to the vendor and missed jobs.
//
// Start at [Advise]. For each class of car it makes a problem (problem.go), which says what a car is worth in each
// quarter of an hour, and lists every line that the vendor's terms allow (options.go). The search (search.go) tries
// different sets of calls, and for each builds a plan (draft.go) one layer of cars at a time (layers.go). The chosen
// lines are then given the names of their cars (cars.go) and their reasons (reasons.go).
package advice

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
)

// Rules bound the advice, and say what a call costs.
type Rules struct {
	fleet.DisposalRules
	MinBuffer int           // spare cars that every hour touched by a release keeps, under a percentile
	Reaction  time.Duration // that a controller needs to read the report and ring the vendor
	CallCost  float64       // in car-hours
	// CallBacks lets a release rely on a later report calling cars in again, under a service target.
	CallBacks bool
	// Next returns the time of the first report after a moment.
	Next func(after time.Time) time.Time
}

// Situation is what one report knows.
type Situation struct {
	Now time.Time
	// Hours have their need, supply and held cars, from the hour that holds Now.
	Hours []fleet.Hour
	// Shifts are on duty in those hours, and CalledIn is the hired ones that were not ordered ahead.
	Shifts, CalledIn []fleet.Shift
	// UnclearShifts are the times of hired shifts whose cars may not be the ones that they seem. None is released.
	UnclearShifts []fleet.Shift
	// Risks, with the price of a missed job in each hour, give cars above the need a worth. They may be nil.
	Risks risk.Hours
	Price func(hour time.Time) float64

	// KeepAll forbids stand-downs, and AddNone forbids call-ins and extensions.
	KeepAll, AddNone bool
	Last             Memory

	// Classes are the site's, if it has any, and Pools the parts of the fleet that must each cover their own need.
	Classes fleet.Classes
	Pools   []Pool
	// Jobs are those that have been given to a driver or a vehicle, and are not over.
	Jobs []Assignment
}

// Pool is the need and the supply of some classes, in the hours of a situation.
type Pool struct {
	fleet.PoolHours
	Risks risk.Hours // which may be nil

	isWhole bool // it is the whole fleet
}

// AtPrice returns the situation under a service target, with each hour's need and balance to match.
func (s Situation) AtPrice(risks risk.Hours, price func(hour time.Time) float64) Situation {
	s.Risks, s.Price = risks, price
	s.Hours = risks.Fill(s.Hours, price)
	return s
}

// Result is a report's advice.
type Result struct {
	// Lines are the most urgent first. None releases cars for a time for which another adds them, and each
	// is safe whether or not the others are followed. A release with a CallBack relies on a later report from then.
	Lines []fleet.Advice
	// Provisional are later changes that make sense only together with another, such as a call-back.
	Provisional []fleet.Advice
	// After is each hour with all of both followed.
	After []HourAfter
	// NextDecision is the first later report that is expected to have something due, or zero.
	NextDecision time.Time
	// Deferred is the next shift to be judged of those that end past the horizon, or zero.
	Deferred Deferred
	// Moves are further cars that could be released if their jobs went to others.
	Moves []Move
}

// Advise returns the cheapest advice that it finds.
func Advise(s Situation, rules Rules) Result {
	r := Result{Lines: []fleet.Advice{}, Provisional: []fleet.Advice{}, After: []HourAfter{}}
	if len(s.Hours) == 0 {
		return r
	}
	s.Shifts = WithOwnNames(s.Shifts)
	s.Jobs = WithLookalikes(s.Jobs, s.Shifts)

	var all []fleet.Advice
	all, r.NextDecision, r.Deferred = s.adviseEachClass(rules)
	s.nameCars(all)
	r.Moves = s.moves(rules, all)
	r.After = s.after(all)
	s.explain(all)

	for _, line := range all {
		opposed := slices.ContainsFunc(all, func(other fleet.Advice) bool {
			return other.Action != line.Action && other.Class == line.Class && other.Overlaps(line)
		})
		if opposed && !line.Due {
			r.Provisional = append(r.Provisional, line)
		} else {
			r.Lines = append(r.Lines, line)
		}
	}
	return r
}

// adviseEachClass returns the lines of every class, the earliest first, the first later report that has one due, and
// the next deferred shift. The most capable class is advised on first, since the others can then allow for its changes.
func (s Situation) adviseEachClass(rules Rules) (lines []fleet.Advice, next time.Time, deferred Deferred) {
	for _, class := range s.classNames() {
		p := newProblem(s, rules, class, lines)
		best := p.cheapestPlan()
		lines = append(lines, p.chosen(best)...)
		deferred = p.firstDeferred(deferred)
		later := slices.Index(best.calls[1:], true)
		if later >= 0 && (next.IsZero() || p.reportTimes[later+1].Before(next)) {
			next = p.reportTimes[later+1]
		}
	}
	slices.SortStableFunc(lines, func(a, b fleet.Advice) int {
		return cmp.Or(a.From.Compare(b.From), a.Until.Compare(b.Until))
	})
	return lines, next, deferred
}

// chosen returns a plan's lines.
func (p *problem) chosen(best plan) []fleet.Advice {
	var lines []fleet.Advice
	for i, cars := range best.cars {
		if cars > 0 {
			line := *p.options[i].Advice
			line.Vehicles = cars
			line.Due = p.options[i].report == 0
			lines = append(lines, line)
		}
	}
	return lines
}
