package kpi

import (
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

// pricedHours adds up hours, each at the rate of its own day.
type pricedHours struct {
	hours, money float64
	lacks        *Lack
}

func (p *pricedHours) add(d BookDay, kind fleet.Kind, hours float64) {
	rate := d.prices.Hourly[kind]
	p.hours += hours
	p.money += hours * rate
	if hours != 0 && rate == 0 {
		p.lacks = noRate[kind]
	}
}

// cost returns the money, unless lacks is set or a day's rate is unknown.
func (p pricedHours) cost(lacks *Lack) Figure {
	if lacks != nil {
		return Figure{Lacks: lacks}
	}
	return figureUnless(p.lacks, p.money)
}

// addCosts sets the costs by kind. It must follow addWork, and be given the same days.
func (p *Period) addCosts(days []BookDay) {
	var overheads, running, depreciation float64
	hasRunningCosts := false
	for _, d := range days {
		overheads += d.prices.Overheads
		running += d.prices.PerJob * float64(d.fleets[fleet.InHouse].jobs)
		depreciation += d.prices.Depreciation
		hasRunningCosts = hasRunningCosts || d.prices.PerJob > 0
	}

	daysLack := p.Total.Hours.Lacks
	runningLack := daysLack
	if hasRunningCosts {
		runningLack = p.Fleets[fleet.InHouse].UsedHours.Lacks // it must be known which jobs were in-house
	}
	p.Overheads = figureUnless(daysLack, overheads)
	p.Running = figureUnless(runningLack, running)
	p.Costs = Costs{
		Fixed:        p.Fleets[fleet.InHouse].Cost.plus(p.Fleets[fleet.Base].Cost).plus(p.Overheads),
		Variable:     p.Fleets[fleet.Disposal].Cost.plus(p.Running),
		Depreciation: figureUnless(daysLack, depreciation),
	}
	p.Costs.Total = p.Costs.Fixed.plus(p.Costs.Variable).plus(p.Costs.Depreciation)
	p.FullCostPerJob = p.Costs.Total.dividedBy(p.Total.Jobs, noJobs)

	// The budget is for the same days as the costs, so that a gap in the history does not look like a saving.
	p.Budget = sumBudget(days, daysLack)
}

// sumBudget adds up the days' budgets. A sum is lacking if daysLack is set, or if any day has no such budget.
func sumBudget(days []BookDay, daysLack *Lack) Costs {
	var sum Budget
	var totalLack, partsLack *Lack
	for _, d := range days {
		budget := d.prices.Budget
		sum.Total += budget.Total
		sum.Fixed += budget.Fixed
		sum.Variable += budget.Variable
		sum.Depreciation += budget.Depreciation
		if budget.Total == 0 {
			totalLack = noBudget
		}
		if budget.Fixed+budget.Variable+budget.Depreciation == 0 {
			partsLack = noBudget
		}
	}
	if daysLack != nil {
		totalLack, partsLack = daysLack, daysLack
	}
	return Costs{
		Fixed:        figureUnless(partsLack, sum.Fixed),
		Variable:     figureUnless(partsLack, sum.Variable),
		Depreciation: figureUnless(partsLack, sum.Depreciation),
		Total:        figureUnless(totalLack, sum.Total),
	}
}
