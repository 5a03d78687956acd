package roster

import (
	"cmp"
	"slices"
	"time"
)

// Hour is how one skill's demand is met in one hour.
type Hour struct {
	Start    time.Time `json:"start"`
	Skill    string    `json:"skill"`
	Demand   int       `json:"demand"`
	OnDuty   int       `json:"on_duty"`
	Shortage int       `json:"shortage"`
	// Surplus is drivers with no work, or with no car.
	Surplus int `json:"surplus"`
}

// Result is a roster, and how good it is. Totals are in hours.
type Result struct {
	From   time.Time `json:"from"`
	Shifts []Shift   `json:"shifts"`
	Hours  []Hour    `json:"hours"`

	Paid        float64 `json:"paid_hours"`
	Overtime    float64 `json:"overtime_hours"`
	Shortage    int     `json:"shortage"`
	Surplus     int     `json:"surplus"`
	Unpreferred int     `json:"shifts_against_preference"`

	// No roster costs less than Bound, and Gap is how far Cost is above it, in percent of Cost.
	Cost  float64 `json:"cost"`
	Bound float64 `json:"bound"`
	Gap   float64 `json:"gap"`
}

// result describes and costs a line for each driver.
func (w *week) result(lines []line) Result {
	r := Result{From: w.From, Shifts: []Shift{}}
	cover := w.newCoverage()
	for i, line := range lines {
		d := w.drivers[i]
		worked := 0 // minutes
		for _, c := range line {
			if !c.works() {
				continue
			}
			cover.add(c, +1)
			shift := Shift{Driver: d.Name, Start: w.time(c.start), End: w.time(c.end), Skill: w.Skills[c.skill]}
			r.Shifts = append(r.Shifts, shift)
			worked += c.minutes()
			if c.unpreferred {
				r.Unpreferred++
			}
		}
		r.Paid += float64(worked) / 60
		r.Overtime += d.overtime(worked)
	}
	slices.SortStableFunc(r.Shifts, func(a, b Shift) int {
		return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(a.Driver, b.Driver))
	})

	r.Hours = cover.byHourAndSkill()
	for _, hour := range r.Hours {
		r.Shortage += hour.Shortage
		r.Surplus += hour.Surplus
	}
	r.Cost = w.Weights.Shortage*float64(r.Shortage) +
		w.Weights.Surplus*float64(r.Surplus) +
		w.Weights.Paid*r.Paid +
		w.Weights.Overtime*r.Overtime +
		w.Weights.Preference*float64(r.Unpreferred)
	return r
}

// byHourAndSkill sets the drivers on duty against the demand. Where cars run out, the special skills have them first.
func (c *coverage) byHourAndSkill() (hours []Hour) {
	for hour, start := range c.hours {
		carsLeft := c.Cars
		for skill, name := range slices.Backward(c.Skills) {
			demand, onDuty := c.Demand[skill][hour], c.onDuty[skill][hour]
			working := min(demand, onDuty, carsLeft)
			carsLeft -= working
			hours = append(hours, Hour{
				Start: start, Skill: name, Demand: demand, OnDuty: onDuty,
				Shortage: demand - working, Surplus: onDuty - working,
			})
		}
	}
	return hours
}

// simpleBound is a cost that no roster is under, for when the solver gives none. Each hour of demand is either paid for
// or short, and the drivers have only so many hours.
func (w *week) simpleBound() float64 {
	var demandHours, hoursWithACar, driverHours float64
	lastWeek := w.newCoverage()
	for hour := range w.hours {
		wanted := 0
		for skill := range w.Skills {
			wanted += max(0, w.Demand[skill][hour]-lastWeek.onDuty[skill][hour])
		}
		demandHours += float64(wanted)
		hoursWithACar += float64(min(wanted, w.Cars))
	}
	for _, d := range w.drivers {
		driverHours += min(d.WeekHours+d.MaxOvertime, time.Duration(d.MaxDays)*d.DayHours).Hours()
	}
	worked := min(hoursWithACar, driverHours)
	return worked*min(w.Weights.Paid, w.Weights.Shortage) + (demandHours-worked)*w.Weights.Shortage
}
