package kpi

import (
	"github.com/limobot/limobot/internal/fleet"
)

// minutes counts cars in each minute of a day.
type minutes []int

func (m minutes) add(from, to, cars int) {
	for minute := from; minute < to; minute++ {
		m[minute] += cars
	}
}

// addUse sets the cars that were on a job against those that were paid for, minute by minute up to now. A job that
// runs past its shift's end therefore makes up for no idle time.
func (t *totaller) addUse(d *Day, jobs []fleet.Job, shifts []fleet.Shift, roster namedShifts) {
	length := d.minuteOf(d.end)
	onDuty, onAJob := map[fleet.Kind]minutes{}, map[fleet.Kind]minutes{}
	for _, kind := range fleet.Kinds {
		onDuty[kind], onAJob[kind] = make(minutes, length), make(minutes, length)
	}
	for _, shift := range shifts {
		onDuty[shift.Fleet].add(d.minuteOf(shift.Start), d.minuteOf(shift.End), shift.Count)
	}

	unplaced := make(minutes, length)
	busyUntil := map[string]int{} // by car, since one with two bookings at once is still one car
	for i := range jobs {
		job := &jobs[i]
		if job.Status != fleet.Active {
			continue
		}
		from, to := d.minuteOf(job.Start), d.minuteOf(t.endOf(job))
		kind, car := t.carOf(job, roster)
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

	const hour = 60.0
	for minute := range d.minuteOf(t.Now) {
		idle := 0
		for _, kind := range fleet.Kinds {
			paid := onDuty[kind][minute]
			used := min(onAJob[kind][minute], paid)
			d.fleets[kind].worked += float64(paid) / hour
			d.fleets[kind].used += float64(used) / hour
			d.allUsed += float64(used) / hour
			idle += paid - used
			if kind == fleet.Disposal {
				d.hours[minute/60].disposalUsed += float32(used) / hour
			}
		}
		d.allUsed += float64(min(unplaced[minute], idle)) / hour
	}
}
