package supply

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// movesOf returns an extension as its cars' leaving their shift and joining a longer one.
func movesOf(a fleet.Advice) (leave, join fleet.Advice) {
	leave = fleet.Advice{Action: fleet.StandDown, Vehicles: a.Vehicles, ShiftStart: a.ShiftStart, From: a.ShiftStart, Until: a.From}
	join = fleet.Advice{Action: fleet.Activate, Vehicles: a.Vehicles, From: a.ShiftStart, Until: a.Until}
	leave.Class, leave.Cars = a.Class, a.Cars
	join.Class, join.Cars = a.Class, a.Cars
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
			rowStarts[longer], c.ShiftStart = c.From, time.Time{}
			records = append(records, newRecord(c))
		default:
			records = append(records, halvesOf(c)...)
		}
	}
	return records
}

func hasOwnRow(extension Change, edits []Edit) bool {
	extension.ShiftStart = time.Time{}
	added := newRecord(extension)
	return slices.ContainsFunc(edits, func(e Edit) bool {
		return e.Cars > 0 && nearTimes(fleet.Shift{Start: e.Start, End: e.End}, added.shift) && added.couldBeIn(&edit{Edit: e})
	})
}

func halvesOf(c Change) []*record {
	leave, join := c, c
	leave.Advice, join.Advice = movesOf(c.Advice)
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
		if r.extension == nil || r.cars < 0 || r.shown() || r.doubt != noDoubt {
			continue
		}
		for _, origin := range shifts {
			isOrigin := slices.ContainsFunc(origin.records, func(leave *record) bool {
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
		if !r.shown() && (r.cars < 0 || r.doubt == noDoubt) {
			cars += r.cars
		}
	}
	return cars
}
