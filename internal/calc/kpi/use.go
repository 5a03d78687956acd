package kpi

import (
	"github.com/limobot/limobot/internal/fleet"
)

// carsByMinute counts cars in each minute of a day.
type carsByMinute []int

func (m carsByMinute) add(from, to, cars int) {
	for minute := from; minute < to; minute++ {
		m[minute] += cars
	}
}

// addUse sets the cars that were on a job against those that were paid for, minute by minute up to now. A job that
// runs past its shift's end therefore makes up for no idle time.
func (g *aggregator) addUse(d *Day, jobs []fleet.Job, shifts []fleet.Shift, roster namedShifts) {
	onDuty := d.emptyFleetMinutes()
	for _, shift := range shifts {
		onDuty[shift.Fleet].add(d.minuteOf(shift.Start), d.minuteOf(shift.End), shift.Count)
	}
	onAJob, unplaced := g.busyCars(d, jobs, roster)

	const minutesPerHour = 60
	for minute := range d.minuteOf(g.Now) {
		idle := 0
		for _, kind := range fleet.Kinds {
			paid := onDuty[kind][minute]
			used := min(onAJob[kind][minute], paid)
			d.fleets[kind].elapsed += float64(paid) / minutesPerHour
			d.fleets[kind].used += float64(used) / minutesPerHour
			d.allUsed += float64(used) / minutesPerHour
			idle += paid - used
			if kind == fleet.Disposal {
				d.hours[minute/minutesPerHour].disposalUsed += float32(used) / minutesPerHour
			}
		}
		// A job of no known fleet is taken to have used any car that was otherwise idle.
		d.allUsed += float64(min(unplaced[minute], idle)) / minutesPerHour
	}
}

// fleetMinutes counts each fleet's cars in each minute of a day.
type fleetMinutes map[fleet.Kind]carsByMinute

func (d *Day) emptyFleetMinutes() fleetMinutes {
	counts := fleetMinutes{}
	for _, kind := range fleet.Kinds {
		counts[kind] = make(carsByMinute, d.minuteOf(d.end))
	}
	return counts
}

// busyCars counts the cars that were on a job: those of each fleet, and those whose fleet is not known.
func (g *aggregator) busyCars(d *Day, jobs []fleet.Job, roster namedShifts) (fleetMinutes, carsByMinute) {
	onAJob := d.emptyFleetMinutes()
	unplaced := make(carsByMinute, d.minuteOf(d.end))
	busyUntil := map[string]int{} // by car, since a car with two bookings at once is still one car
	for i := range jobs {
		job := &jobs[i]
		if job.Status != fleet.Active {
			continue
		}
		from, to := d.minuteOf(job.Start), d.minuteOf(g.endOf(job))
		kind, car := g.carOf(job, roster)
		if car != "" {
			from = max(from, busyUntil[car])
			busyUntil[car] = max(to, busyUntil[car])
		}
		if kind == "" {
			unplaced.add(from, to, 1)
		} else {
			onAJob[kind].add(from, to, 1)
		}
	}
	return onAJob, unplaced
}
