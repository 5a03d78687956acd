// Package advice chooses which hired cars to stand down, extend and call in. It weighs them together,
// for the least of paid hours, fees, calls to the vendor and missed jobs.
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
	// Risks, with the price of a missed job in each hour, give cars above the need a worth. They may be nil.
	Risks risk.Hours
	Price func(hour time.Time) float64

	// KeepAll forbids stand-downs, and AddNone forbids call-ins and extensions.
	KeepAll, AddNone bool
	Last             Memory
}

// AtPrice returns the situation under a service target, with each hour's need and balance to match.
func (s Situation) AtPrice(risks risk.Hours, price func(hour time.Time) float64) Situation {
	s.Risks, s.Price, s.Hours = risks, price, risks.Fill(s.Hours, price)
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
}

// Advise returns the cheapest advice that it finds.
func Advise(s Situation, rules Rules) Result {
	r := Result{Lines: []fleet.Advice{}, Provisional: []fleet.Advice{}, After: []HourAfter{}}
	if len(s.Hours) == 0 {
		return r
	}
	p := newProblem(s, rules)
	best := p.cheapestPlan()
	if later := slices.Index(best.calls[1:], true); later >= 0 {
		r.NextDecision = p.reportTimes[later+1]
	}

	chosen := p.chosen(best)
	lines := make([]fleet.Advice, len(chosen))
	for i, o := range chosen {
		lines[i] = *o.Advice
	}
	r.After = p.after(lines)
	p.explain(lines)
	for i, line := range lines {
		opposed := slices.ContainsFunc(lines, func(other fleet.Advice) bool {
			return other.Action != line.Action && other.Overlaps(line)
		})
		if opposed && chosen[i].report > 0 {
			r.Provisional = append(r.Provisional, line)
		} else {
			r.Lines = append(r.Lines, line)
		}
	}
	return r
}

// chosen returns a plan's options with their cars, the earliest first.
func (p *problem) chosen(best plan) []option {
	var chosen []option
	for i, cars := range best.cars {
		if cars > 0 {
			o := p.options[i]
			o.Advice = new(*o.Advice)
			o.Vehicles, o.Due = cars, o.report == 0
			chosen = append(chosen, o)
		}
	}
	slices.SortStableFunc(chosen, func(a, b option) int { return cmp.Or(a.From.Compare(b.From), a.Until.Compare(b.Until)) })
	return chosen
}

// IsDue reports whether a call cannot wait for the report at next.
func IsDue(callBy, next time.Time, reaction time.Duration) bool {
	return callBy.Before(next.Add(reaction + time.Minute)) // a minute more, since a report takes some seconds to make
}

// Due parts the advice that cannot wait for a report at next from the rest.
func Due(advice []fleet.Advice, next time.Time, reaction time.Duration) (now, later []fleet.Advice) {
	for _, a := range advice {
		if IsDue(a.CallBy, next, reaction) {
			now = append(now, a)
		} else {
			later = append(later, a)
		}
	}
	return now, later
}

// reports returns the times of the reports from now until one that is not before end. After the next,
// it lists at most one in a quarter of an hour.
func (r Rules) reports(now, end time.Time) []time.Time {
	times := []time.Time{now}
	for after := now; ; {
		next := r.Next(after)
		if !next.After(after) { // the schedule has run out
			next = end
		}
		times = append(times, next)
		if !next.Before(end) {
			return times
		}
		after = next.Add(fleet.Quarter - time.Second)
	}
}

// reportFor returns which of reports is the last that is in time for a call, or 0 if none is.
func (r Rules) reportFor(callBy time.Time, reports []time.Time) int {
	inTime, _ := slices.BinarySearchFunc(reports[1:], callBy, func(report, callBy time.Time) int {
		if IsDue(callBy, report, r.Reaction) {
			return 1
		}
		return -1
	})
	return inTime
}

// Recourse says how the reports from now until end can answer late bookings.
func (r Rules) Recourse(now, end time.Time) risk.Recourse {
	reports := r.reports(now, end)
	return risk.Recourse{MostCars: r.SameDay.MaxVehicles, LastReport: func(moment time.Time) time.Time {
		start := moment
		for !r.MayStart(start) && start.After(now) {
			start = start.Add(-fleet.Quarter)
		}
		return reports[r.reportFor(start.Add(-r.CallInNotice()), reports)]
	}}
}
