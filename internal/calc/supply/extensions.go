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
	return leave, join
}

// recordsOf returns a change's one record, or an extension's two. Where the roster gives the added hours
// a row of their own, an extension is simply cars for those hours.
func recordsOf(c Change, edits []Edit) []*record {
	if !c.Extends() {
		return []*record{newRecord(c)}
	}
	added := c
	added.ShiftStart = time.Time{}
	hasOwnRow := slices.ContainsFunc(edits, func(e Edit) bool {
		return e.Cars > 0 && nearTimes(fleet.Shift{Start: e.Start, End: e.End}, ShiftOf(added.Advice)) && newRecord(added).couldBeIn(&edit{Edit: e})
	})
	if hasOwnRow {
		return []*record{newRecord(added)}
	}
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
