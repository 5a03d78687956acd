package supply

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// splitExtension returns an extension as its cars' leaving their shift and joining a longer one.
func splitExtension(a fleet.Advice) (leave, join fleet.Advice) {
	theCars := fleet.Advice{Vehicles: a.Vehicles, Class: a.Class, Cars: a.Cars, From: a.ShiftStart}

	leave = theCars
	leave.Action = fleet.StandDown
	leave.ShiftStart, leave.Until = a.ShiftStart, a.From

	join = theCars
	join.Action = fleet.Activate
	join.Until = a.Until
	return leave, join
}

// recordsOf returns each change's one record, or an extension's two. Where the roster gives the added hours
// a row of their own, an extension is simply cars for those hours, and later changes are of that row.
func recordsOf(changes []Change, edits []Edit) []*record {
	var records []*record
	rowStarts := map[times]time.Time{} // by the longer shift that such a row stands for
	for _, c := range changes {
		oldEnd := c.Until
		if c.Extends() {
			oldEnd = c.From
		}
		longer := timesOf(c.ShiftStart, c.Until)
		if start, found := rowStarts[timesOf(c.ShiftStart, oldEnd)]; found && !c.From.Before(start) {
			c.ShiftStart = start
		}
		switch {
		case !c.Extends():
			records = append(records, newRecord(c))
		case hasOwnRow(c, edits):
			rowStarts[longer] = c.From
			c.ShiftStart = time.Time{}
			records = append(records, newRecord(c))
		default:
			records = append(records, halvesOf(c)...)
		}
	}
	return records
}

// hasOwnRow reports whether the roster has gained a row for just the hours that an extension adds.
func hasOwnRow(extension Change, edits []Edit) bool {
	extension.ShiftStart = time.Time{}
	added := newRecord(extension)
	return slices.ContainsFunc(edits, func(e Edit) bool {
		row := fleet.Shift{Start: e.Start, End: e.End}
		return e.Cars > 0 && nearTimes(row, added.shift) && added.couldBeIn(&edit{Edit: e})
	})
}

// halvesOf returns an extension as two records: of its cars' leaving one shift, and of their joining another.
func halvesOf(c Change) []*record {
	leave, join := c, c
	leave.Advice, join.Advice = splitExtension(c.Advice)
	join.Before = 0
	records := []*record{newRecord(leave), newRecord(join)}
	for _, r := range records {
		r.extension = &c.Advice
	}
	return records
}

// cameFrom reports whether a record is of cars that an extension has moved off a shift.
func (r *record) cameFrom(h *hiredShift) bool {
	return r.extension != nil && nearTimes(h.Shift, fleet.Shift{Start: r.extension.ShiftStart, End: r.extension.From})
}

// doubtStrandedExtensions marks the extensions onto this shift whose own shift no longer has their cars.
func (h *hiredShift) doubtStrandedExtensions(shifts []*hiredShift) {
	for _, r := range h.records {
		if r.extension == nil || r.cars < 0 || r.isShown() || r.doubt != noDoubt {
			continue
		}
		for _, origin := range shifts {
			isOrigin := origin.hasRecord(func(leave *record) bool {
				return leave.extension == r.extension && leave.cars < 0
			})
			emptiedSince := countCars(origin.rows) == 0 && origin.lastEdit() > r.Revision
			if isOrigin && (emptiedSince || origin.carsLeft() < 0) {
				r.doubt = shiftGone
			}
		}
	}
}

// carsLeft is the roster's cars with each record that it does not show. It is negative if more left than were there.
func (h *hiredShift) carsLeft() int {
	cars := countCars(h.rows)
	for _, r := range h.records {
		if !r.isShown() && (r.cars < 0 || r.doubt == noDoubt) {
			cars += r.cars
		}
	}
	return cars
}
