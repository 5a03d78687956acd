package balance

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Change is cars that a controller has stood down or called in.
type Change struct {
	fleet.Advice
	// Before is how many cars the shift had just before. A change takes the shift to Before less or
	// plus its cars, and no further, so it does not count twice once the roster shows it too.
	Before int `json:"before"`
}

// ShiftOf returns the disposal shift that advice draws on or adds to, with no cars.
func ShiftOf(a fleet.Advice) fleet.Shift {
	s := fleet.Shift{Fleet: fleet.Disposal, Start: a.From, End: a.Until}
	if a.Action == fleet.StandDown {
		s.Start = a.ShiftStart
	}
	return s
}

func same(a, b fleet.Shift) bool {
	return a.Fleet == b.Fleet && !a.Released && a.Start.Equal(b.Start) && a.End.Equal(b.End)
}

// NewChange returns the change that following advice makes to shifts.
func NewChange(shifts []fleet.Shift, a fleet.Advice) Change {
	c := Change{Advice: a}
	for _, s := range Distinct(shifts) {
		if same(s, ShiftOf(a)) {
			c.Before += s.Count
		}
	}
	return c
}

// Apply returns shifts with a change made.
func Apply(shifts []fleet.Shift, c Change) []fleet.Shift {
	staying := ShiftOf(c.Advice)
	cars := NewChange(shifts, c.Advice).Before
	shifts = slices.DeleteFunc(Distinct(shifts), func(s fleet.Shift) bool { return same(s, staying) })
	if staying.Count = max(cars, c.Before+c.Vehicles); c.Action == fleet.StandDown {
		staying.Count = min(cars, max(0, c.Before-c.Vehicles))
	}
	leaving := fleet.Shift{Fleet: fleet.Disposal, Start: staying.Start, End: c.From, Count: cars - staying.Count, Released: true}
	for _, s := range []fleet.Shift{staying, leaving} {
		if s.Count > 0 && s.End.After(s.Start) {
			shifts = append(shifts, s)
		}
	}
	return shifts
}

// Due returns the advice that cannot wait for a report at next.
func Due(advice []fleet.Advice, next time.Time, reaction time.Duration) (now, later []fleet.Advice) {
	for _, a := range advice {
		// A minute more, since a report takes some seconds to make.
		if a.CallBy.Before(next.Add(reaction + time.Minute)) {
			now = append(now, a)
		} else {
			later = append(later, a)
		}
	}
	return now, later
}
