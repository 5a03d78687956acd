package kpi

import (
	"fmt"

	"github.com/limobot/limobot/internal/fleet"
)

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

func newWork(hours, jobs, cost, elapsed, used Figure) Work {
	return Work{
		Hours:        hours,
		Jobs:         jobs,
		Productivity: jobs.dividedBy(hours, noHours),
		Cost:         cost,
		CostPerJob:   cost.dividedBy(jobs, noJobs),
		UsedHours:    used,
		IdleHours:    elapsed.minus(used),
		Use:          used.times(100).dividedBy(elapsed, noHours),
	}
}

// workedDays returns the days that have both a roster and bookings. A day with shifts and no bookings would only make
// the cars look idle.
func workedDays(days []BookDay) (worked []BookDay) {
	for _, d := range days {
		if d.hasRoster && d.HasJobs {
			worked = append(worked, d)
		}
	}
	return worked
}

// addWork sets the hours, jobs and cost of each fleet and of all together. Days must come from workedDays.
func (p *Period) addWork(days []BookDay) {
	var all, past servedJobs
	var allUsed float64
	for _, d := range days {
		all.add(d.all)
		past.add(d.past)
		allUsed += d.allUsed
	}
	hoursLack := useLack(len(days) > 0, p.HasJobs, servedJobs{})
	jobsLack := useLack(len(days) > 0, p.HasJobs, all)
	usedLack := useLack(len(days) > 0, p.HasJobs, past)
	if jobsLack != nil && usedLack == nil {
		jobsLack = notYet // jobs that are still to come have no car
	}

	p.Fleets = map[fleet.Kind]Work{}
	var allHours, allCost, allElapsed Figure
	for _, kind := range fleet.Kinds {
		sum, bill, unpaidJobs := sumFleet(days, kind)
		hours := figureUnless(hoursLack, sum.paid)
		elapsed := figureUnless(hoursLack, sum.elapsed)
		cost := bill.cost(hoursLack)
		jobs := figureUnless(jobsLack, sum.jobs)
		p.Fleets[kind] = newWork(hours, jobs, cost, elapsed, figureUnless(usedLack, sum.used))

		p.UnpaidJobs += unpaidJobs
		allHours = allHours.plus(hours)
		allElapsed = allElapsed.plus(elapsed)
		allCost = allCost.plus(cost)
	}
	allJobs := figureUnless(hoursLack, all.served)
	p.Total = newWork(allHours, allJobs, allCost, allElapsed, figureUnless(hoursLack, allUsed))

	if p.LacksShifts() {
		const note = "%d jobs were done by a fleet that has no shifts on the roster for that day, " +
			"so their cost is not counted."
		p.Notes = append(p.Notes, fmt.Sprintf(note, p.UnpaidJobs))
	}
	if all.placed < all.served && jobsLack == nil {
		const note = "%d of %d jobs could not be placed in a fleet, and count only in the total."
		p.Notes = append(p.Notes, fmt.Sprintf(note, all.served-all.placed, all.served))
	}
}

// sumFleet adds up one fleet's days and their cost. UnpaidJobs were done on days when the fleet had no shifts.
func sumFleet(days []BookDay, kind fleet.Kind) (sum fleetDay, bill pricedHours, unpaidJobs int) {
	for _, d := range days {
		day := *d.fleets[kind]
		sum.add(day)
		bill.add(d, kind, day.paid)
		if kind == fleet.Disposal {
			bill.add(d, kind, d.changes.fees)
		}
		if day.paid == 0 {
			unpaidJobs += day.jobs
		}
	}
	return sum, bill, unpaidJobs
}
