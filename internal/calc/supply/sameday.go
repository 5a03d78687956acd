package supply

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// sameDayLead is how long before its start a shift must be in the roster to count as ordered ahead.
const sameDayLead = 12 * time.Hour

func (e Edit) isSameDay() bool { return !e.Initial && e.Start.Sub(e.SeenAt) < sameDayLead }

// sameDay returns those of a shift's cars that were not ordered ahead, of the ones that stay to its end.
func (h *hiredShift) sameDay(staying int) []fleet.Shift {
	var shifts []fleet.Shift
	add := func(s fleet.Shift, cars int) {
		if cars = min(cars, staying); cars > 0 {
			shifts = append(shifts, withCars(s, cars))
			staying -= cars
		}
	}
	for _, r := range h.records {
		if r.Action != fleet.Activate {
			continue
		}
		s := h.Shift
		if r.extension != nil {
			s.Start = r.extension.From
		}
		add(s, r.cars)
	}
	for _, e := range h.edits {
		if !e.explained && e.isSameDay() {
			add(h.Shift, e.Cars)
		}
	}
	return shifts
}

// OrderedAhead returns the disposal shifts as they stood before any recorded change or same-day edit.
func (s Sources) OrderedAhead() []fleet.Shift {
	ahead := Sources{Approvals: s.Approvals, Edits: slices.DeleteFunc(slices.Clone(s.Edits), Edit.isSameDay)}
	for _, e := range ahead.Edits {
		row := fleet.Shift{Fleet: fleet.Disposal, Start: e.Start, End: e.End, Count: e.Cars}
		if i := slices.IndexFunc(ahead.Roster, func(other fleet.Shift) bool { return SameTimes(other, row) }); i >= 0 {
			ahead.Roster[i].Count += e.Cars
		} else {
			ahead.Roster = append(ahead.Roster, row)
		}
	}
	return Reconcile(ahead).Shifts()
}
