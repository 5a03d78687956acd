package demo

import (
	"fmt"
	"math"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// rosterSizingWeeks is how many weeks of jobs before its first day a roster is sized on.
const rosterSizingWeeks = 8

// The reference hotel's fleet. For other jobs it is scaled by their mean demand.
const (
	referenceDemand   = 29 // jobs that overlap the average hour
	referenceOwnCars  = 34
	referenceBaseCars = 10
	ownShiftHours     = 12
)

var (
	referenceTeams = []struct{ startHour, drivers int }{{8, 10}, {11, 6}, {13, 8}, {21, 12}}
	disposalShifts = []struct{ startHour, hours int }{{6, 8}, {14, 4}, {18, 5}, {23, 7}}
)

// Roster makes shifts for the days from from up to to, in the reference hotel's pattern and sized to the demand of
// jobs. Like a cautious planner, it orders disposal cars for a busy day. It also returns the number of in-house cars.
func Roster(jobs []fleet.Job, types fleet.Types, from, to time.Time) (shifts []fleet.Shift, cars int) {
	first := fleet.DayOf(from)
	var size rosterSize
	for _, h := range pastDemand(jobs, types, first, rosterSizingWeeks) {
		size.busiest[h.Start.Hour()] = max(size.busiest[h.Start.Hour()], h.Ongoing)
		size.totalDemand += h.Ongoing
	}
	for day := first; day.Before(to); day = fleet.DaysOn(day, 1) {
		shifts = append(shifts, size.shiftsOn(day)...)
	}
	return shifts, size.scaled(referenceOwnCars)
}

// pastDemand returns the demand in each hour of some weeks that end at until.
func pastDemand(jobs []fleet.Job, types fleet.Types, until time.Time, weeks int) []demand.Hour {
	inflated := demand.Inflate(jobs, types, demand.AtStart)
	return demand.NewGrid(inflated, fleet.AddDays(until, -7*weeks), weeks*hoursInWeek).Hours()
}

// rosterSize is the past demand that a roster is sized on.
type rosterSize struct {
	busiest     [24]int // the highest demand at each hour of the day
	totalDemand int     // summed over all the hours
}

// scaled turns one of the reference hotel's numbers into this hotel's.
func (r rosterSize) scaled(reference int) int {
	const referenceTotal = referenceDemand * rosterSizingWeeks * hoursInWeek
	return max(1, int(math.Round(float64(reference*r.totalDemand)/referenceTotal)))
}

func (r rosterSize) shiftsOn(day time.Time) []fleet.Shift {
	roster := dayRoster{day: day}
	crew := 'A' + fleet.DayNumber(day)/4%2 // two crews take turns of four days
	number := 0
	for _, team := range referenceTeams {
		for range r.scaled(team.drivers) {
			number++
			driver := fmt.Sprintf("%c%02d", crew, number)
			roster.add(fleet.Shift{Fleet: fleet.InHouse, Driver: driver, Count: 1}, team.startHour, ownShiftHours)
		}
	}
	roster.add(fleet.Shift{Fleet: fleet.Base, Count: r.scaled(referenceBaseCars)}, 0, 24)

	ownCars := r.scaled(referenceOwnCars)
	for _, shift := range disposalShifts {
		short := 0
		for h := shift.startHour; h < shift.startHour+shift.hours; h++ {
			wanted := r.busiest[h%24] * 9 / 10
			onDuty := min(roster.ownDrivers[h%24], ownCars) + roster.vendorCars[h%24]
			short = max(short, wanted-onDuty)
		}
		if short > 0 {
			roster.add(fleet.Shift{Fleet: fleet.Disposal, Count: short}, shift.startHour, shift.hours)
		}
	}
	return roster.shifts
}

// dayRoster is one day's shifts, and their supply at each hour of the day. All days are alike, so the hours that a
// shift works after midnight count for the same day's morning.
type dayRoster struct {
	day                    time.Time
	shifts                 []fleet.Shift
	ownDrivers, vendorCars [24]int
}

func (d *dayRoster) add(shift fleet.Shift, startHour, hours int) {
	shift.Start = fleet.AtClock(d.day, time.Duration(startHour)*time.Hour)
	shift.End = fleet.AtClock(d.day, time.Duration(startHour+hours)*time.Hour)
	d.shifts = append(d.shifts, shift)
	for h := startHour; h < startHour+hours; h++ {
		if shift.Fleet == fleet.InHouse {
			d.ownDrivers[h%24] += shift.Count
		} else {
			d.vendorCars[h%24] += shift.Count
		}
	}
}
