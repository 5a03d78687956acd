package supply_test

import (
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

var day = time.Date(2026, 3, 23, 0, 0, 0, 0, time.UTC)

func at(hour float64) time.Time { return day.Add(time.Duration(hour * float64(time.Hour))) }

func shift(kind fleet.Kind, from, to float64, cars int) fleet.Shift {
	return fleet.Shift{Fleet: kind, Start: at(from), End: at(to), Count: cars}
}

func hired(from, to float64, cars int) fleet.Shift { return shift(fleet.Disposal, from, to, cars) }

func allDay() []fleet.Hour {
	hours := make([]fleet.Hour, 24)
	for i := range hours {
		hours[i].Start = at(float64(i))
	}
	return hours
}

// desk keeps the sources as the store does.
type desk struct {
	supply.Sources
	now      time.Time
	revision int64
}

func newDesk() *desk { return &desk{now: day.AddDate(0, 0, -3)} }

func (d *desk) next() int64 {
	d.now = d.now.Add(time.Minute)
	d.revision++
	return d.revision
}

func (d *desk) roster(rows ...fleet.Shift) {
	revision := d.next()
	for _, e := range supply.Diff(d.Roster, rows) {
		e.Revision, e.SeenAt = revision, d.now
		d.Edits = append(d.Edits, e)
	}
	d.Roster = rows
}

func (d *desk) approve(order ...fleet.Shift) {
	revision := d.next()
	d.Approvals = append(d.Approvals, supply.Approval{Plan: revision, Revision: revision, From: at(5), Until: at(5 + 7*24), Shifts: order})
}

func (d *desk) record(a fleet.Advice, reportAt time.Time) int64 {
	revision := d.next()
	change, _ := d.NewChange(a, d.now, reportAt)
	change.ID, change.Revision = revision, revision
	d.Changes = append(d.Changes, change)
	return change.ID
}

func (d *desk) activate(from, to float64, cars int) {
	d.record(fleet.Advice{Action: fleet.Activate, Vehicles: cars, From: at(from), Until: at(to)}, time.Time{})
}

func (d *desk) standDown(start, from, to float64, cars int) {
	d.record(fleet.Advice{Action: fleet.StandDown, Vehicles: cars, ShiftStart: at(start), From: at(from), Until: at(to)}, time.Time{})
}
