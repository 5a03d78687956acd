package supply

import (
	"cmp"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Export is a roster as it was read. It seldom holds every shift that is known: most exports roll
// on with the days, and an imported file may be of any week.
type Export struct {
	Shifts []fleet.Shift
	// Days are further days that it covers, though nobody works on them.
	Days []time.Time
	// At is when it was read.
	At time.Time
	// Until is set for the site's own source. From At to then, and between its coming rows, it
	// speaks even for the days on which it has no row.
	Until time.Time
	// Whole takes it as the whole truth of each day on which it has a row.
	Whole bool
}

// row is a shift in a form that can be compared.
type row struct {
	times
	fleet                  fleet.Kind
	driver, class, vehicle string
	cars                   int
}

func rowOf(s fleet.Shift) row {
	return row{
		times: timesOf(s.Start, s.End), fleet: s.Fleet, cars: s.Count,
		driver: s.Driver, class: s.Class, vehicle: s.Vehicle,
	}
}

// Without returns the rows of a that b lacks. A row that b has once is taken out once.
func Without(a, b []fleet.Shift) []fleet.Shift {
	left := make(map[row]int, len(b))
	for _, s := range b {
		left[rowOf(s)]++
	}
	var rest []fleet.Shift
	for _, s := range a {
		if left[rowOf(s)] > 0 {
			left[rowOf(s)]--
		} else {
			rest = append(rest, s)
		}
	}
	return rest
}

// SameRows reports whether two rosters have the same rows, in any order.
func SameRows(a, b []fleet.Shift) bool { return len(a) == len(b) && len(Without(a, b)) == 0 }

// ApplyTo returns the export's shifts with the stored ones for which it does not speak, in order of start.
func (e Export) ApplyTo(stored []fleet.Shift) []fleet.Shift {
	reach := e.reach()
	newRows := Without(e.Shifts, stored)
	roster := slices.Clone(e.Shifts)
	for _, s := range Without(stored, e.Shifts) {
		if reach.covers(s) {
			continue
		}
		if s.Start.Before(reach.firstEnd) {
			s.End = reach.endBeside(s, newRows)
		}
		if s.End.After(s.Start) {
			roster = append(roster, s)
		}
	}
	slices.SortStableFunc(roster, func(a, b fleet.Shift) int {
		return cmp.Or(a.Start.Compare(b.Start), a.End.Compare(b.End))
	})
	return roster
}

// Extent returns the first midnight of the export's days, and the end of its last day or shift.
func (e Export) Extent() (from, to time.Time) {
	if len(e.Shifts) == 0 {
		return from, to
	}
	r := e.reach()
	from, to = fleet.DayOf(r.firstStart), fleet.DaysOn(r.lastStart, 1)
	for _, s := range e.Shifts {
		if s.End.After(to) {
			to = s.End
		}
	}
	return from, to
}

// reach is how far an export's rows go.
type reach struct {
	Export
	firstStart, firstEnd, lastStart time.Time
	days                            map[int]bool // on which a row starts
	hasOwnCars                      bool         // in-house or base
}

func (e Export) reach() reach {
	r := reach{Export: e, days: map[int]bool{}}
	for i, s := range e.Shifts {
		if i == 0 || s.Start.Before(r.firstStart) {
			r.firstStart = s.Start
		}
		if i == 0 || s.End.Before(r.firstEnd) {
			r.firstEnd = s.End
		}
		if s.Start.After(r.lastStart) {
			r.lastStart = s.Start
		}
		r.days[fleet.DayNumber(s.Start)] = true
		r.hasOwnCars = r.hasOwnCars || s.Fleet != fleet.Disposal
	}
	for _, day := range e.Days {
		r.days[fleet.DayNumber(day)] = true
	}
	return r
}

// covers reports whether the export would have a shift if the roster still did.
func (r reach) covers(s fleet.Shift) bool {
	hasThatDay := r.days[fleet.DayNumber(s.Start)]
	switch {
	case r.Whole && hasThatDay:
		return true
	case !s.End.After(r.At):
		rolledOff := s.Start.Before(r.firstStart) || s.End.Before(r.firstEnd)
		return hasThatDay && !rolledOff
	case r.beginsNow() && s.Start.Before(r.firstStart) && !s.Start.After(r.At):
		return false
	case hasThatDay:
		return true
	case r.Until.IsZero():
		return false
	}
	// An export that begins with today leaves out last night's shift, whose cars are still there.
	leftOut := s.Start.Before(fleet.DayOf(r.At)) && s.Start.Before(r.firstStart)
	between := s.Start.After(r.firstStart) && s.Start.Before(r.lastStart)
	return !leftOut && (s.Start.Before(r.Until) || between)
}

// beginsNow reports whether the export is of the shifts that have not begun: it lists the hotel's own
// cars, and yet has none of any fleet on duty.
func (r reach) beginsNow() bool { return r.hasOwnCars && !r.firstStart.Before(fleet.HourOf(r.At)) }

// endBeside returns when a shift from before the export ends, so that no new row has its cars too.
// The row may be the same shift with its times corrected, or cut off at the export's first moment.
func (r reach) endBeside(s fleet.Shift, newRows []fleet.Shift) time.Time {
	const cutOff = 2 * time.Hour // a smaller change of the start is a correction
	for _, other := range newRows {
		if other.Fleet != s.Fleet || other.Driver != s.Driver || overlap(other, s) == 0 {
			continue
		}
		isContract := length(s) > 24*time.Hour
		isCutAtExportStart := other.Start.Equal(r.firstStart) && other.Start.Sub(s.Start) >= cutOff
		switch {
		case isCutAtExportStart && other.End.Equal(s.End), isContract && other.Start.After(s.Start):
			return other.Start
		case isContract || resembles(other, s):
			return s.Start // the new row takes its place altogether
		}
	}
	return s.End
}
