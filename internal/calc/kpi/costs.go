package kpi

import (
	"fmt"

	"github.com/limobot/limobot/internal/fleet"
)

// Prices are those of one day. A rate of 0 is not known.
type Prices struct {
	Hourly map[fleet.Kind]float64
	PerJob float64 // of an in-house car
	// The rest are that day's share of the year's.
	Overheads, Depreciation float64
	Budget                  Budget
}

// Budget is what may be spent. It has a Total of 0 if there is none, and may have a Total with no parts.
type Budget struct{ Total, Fixed, Variable, Depreciation float64 }

// Costs is money by kind of cost.
type Costs struct {
	// Fixed is in-house drivers, base cars and overheads. Variable is disposal cars, fees and running costs.
	Fixed        Figure `json:"fixed"`
	Variable     Figure `json:"variable"`
	Depreciation Figure `json:"depreciation"`
	Total        Figure `json:"total"`
}

// Work is what cars did and cost, on the days that have a roster.
type Work struct {
	Hours        Figure `json:"hours"`
	Jobs         Figure `json:"jobs"` // served
	Productivity Figure `json:"productivity"`
	Cost         Figure `json:"cost"`
	CostPerJob   Figure `json:"cost_per_job"`
	// UsedHours were spent on a job, and IdleHours were paid for with none. Hours still to come are neither.
	UsedHours Figure `json:"used_hours"`
	IdleHours Figure `json:"idle_hours"`
	Use       Figure `json:"use"`
}

func newWork(hours, jobs, cost, worked, used Figure) Work {
	return Work{
		Hours: hours, Jobs: jobs, Productivity: jobs.over(hours, noHours),
		Cost: cost, CostPerJob: cost.over(jobs, noJobs),
		UsedHours: used, IdleHours: worked.minus(used), Use: used.times(100).over(worked, noHours),
	}
}

// priced adds up hours, each at the rate of its own day.
type priced struct {
	hours, money float64
	lacks        *Lack
}

func (p *priced) add(d BookDay, kind fleet.Kind, hours float64) {
	rate := d.prices.Hourly[kind]
	p.hours += hours
	p.money += hours * rate
	if hours != 0 && rate == 0 {
		p.lacks = noRate[kind]
	}
}

// cost returns the money, unless it lacks a rate or something else.
func (p priced) cost(lacks *Lack) Figure {
	if lacks != nil {
		return Figure{Lacks: lacks}
	}
	return unless(p.lacks, p.money)
}

// workedDays leaves out a day with shifts and no bookings, which would only make the cars look idle.
func workedDays(days []BookDay) (worked []BookDay) {
	for _, d := range days {
		if d.hasRoster && d.HasJobs {
			worked = append(worked, d)
		}
	}
	return worked
}

// addWork is given only the days that have both a roster and bookings.
func (p *Period) addWork(days []BookDay) {
	var all, past placing
	var allUsed float64
	for _, d := range days {
		all.add(d.all)
		past.add(d.past)
		allUsed += d.allUsed
	}
	noDays := useLack(len(days) > 0, p.HasJobs, placing{})
	noFleets := useLack(len(days) > 0, p.HasJobs, all)
	noUse := useLack(len(days) > 0, p.HasJobs, past)
	if noFleets != nil && noUse == nil {
		noFleets = notYet // jobs that are still to come have no car
	}

	p.Fleets = map[fleet.Kind]Work{}
	var allHours, allCost, allWorked Figure
	for _, kind := range fleet.Kinds {
		var bill priced
		var sum fleetDay
		for _, d := range days {
			f := d.fleets[kind]
			sum = fleetDay{sum.jobs + f.jobs, sum.paid + f.paid, sum.worked + f.worked, sum.used + f.used}
			bill.add(d, kind, f.paid)
			if f.paid == 0 {
				p.UnpaidJobs += f.jobs
			}
			if kind == fleet.Disposal {
				bill.add(d, kind, d.changes.fees)
			}
		}
		hours, worked, cost := unless(noDays, sum.paid), unless(noDays, sum.worked), bill.cost(noDays)
		p.Fleets[kind] = newWork(hours, unless(noFleets, sum.jobs), cost, worked, unless(noUse, sum.used))
		allHours, allWorked, allCost = allHours.plus(hours), allWorked.plus(worked), allCost.plus(cost)
	}
	p.Total = newWork(allHours, unless(noDays, all.served), allCost, allWorked, unless(noDays, allUsed))
	if p.LacksShifts() {
		const note = "%d jobs were done by a fleet that has no shifts on the roster for that day, so their cost is not counted."
		p.Notes = append(p.Notes, fmt.Sprintf(note, p.UnpaidJobs))
	}
	if all.placed < all.served && noFleets == nil {
		const note = "%d of %d jobs could not be placed in a fleet, and count only in the total."
		p.Notes = append(p.Notes, fmt.Sprintf(note, all.served-all.placed, all.served))
	}
}

// addCosts follows addWork, and is given the same days. The budget is for those days too, so that a gap in the
// history does not look like a saving.
func (p *Period) addCosts(days []BookDay) {
	var overheads, running, depreciation float64
	var budget Budget
	var noTotal, noParts *Lack
	hasRunningCosts := false
	for _, d := range days {
		overheads += d.prices.Overheads
		running += d.prices.PerJob * float64(d.fleets[fleet.InHouse].jobs)
		depreciation += d.prices.Depreciation
		hasRunningCosts = hasRunningCosts || d.prices.PerJob > 0

		b := d.prices.Budget
		budget.Total += b.Total
		budget.Fixed += b.Fixed
		budget.Variable += b.Variable
		budget.Depreciation += b.Depreciation
		if b.Total == 0 {
			noTotal = noBudget
		}
		if b.Fixed+b.Variable+b.Depreciation == 0 {
			noParts = noBudget
		}
	}
	noDays := p.Total.Hours.Lacks
	p.Overheads, p.Running = unless(noDays, overheads), unless(noDays, running)
	if hasRunningCosts {
		p.Running = unless(p.Fleets[fleet.InHouse].UsedHours.Lacks, running)
	}
	p.Costs = Costs{
		Fixed:        p.Fleets[fleet.InHouse].Cost.plus(p.Fleets[fleet.Base].Cost).plus(p.Overheads),
		Variable:     p.Fleets[fleet.Disposal].Cost.plus(p.Running),
		Depreciation: unless(noDays, depreciation),
	}
	p.Costs.Total = p.Costs.Fixed.plus(p.Costs.Variable).plus(p.Costs.Depreciation)
	p.FullCostPerJob = p.Costs.Total.over(p.Total.Jobs, noJobs)

	if noDays != nil {
		noTotal, noParts = noDays, noDays
	}
	p.Budget = Costs{
		Fixed: unless(noParts, budget.Fixed), Variable: unless(noParts, budget.Variable),
		Depreciation: unless(noParts, budget.Depreciation), Total: unless(noTotal, budget.Total),
	}
}
