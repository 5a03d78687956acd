package supply

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// unsaved is the revision of what has not been stored yet, and so is the latest.
const unsaved = math.MaxInt64

// SameTimes reports whether two shifts start and end together.
func SameTimes(a, b fleet.Shift) bool { return a.Start.Equal(b.Start) && a.End.Equal(b.End) }

// WithRoster returns the sources as they would be if a roster were stored at a time.
func (s Sources) WithRoster(roster []fleet.Shift, at time.Time) Sources {
	s.Edits = slices.Clone(s.Edits)
	for _, e := range Diff(s.Roster, roster) {
		e.Revision, e.SeenAt, e.Initial = unsaved, at, len(s.Roster) == 0
		s.Edits = append(s.Edits, e)
	}
	s.Roster = roster
	return s
}

// NewChange returns the change that following advice at a time makes. It is not possible if it
// releases or extends more cars than its shift has, or had before the roster was edited to show it.
func (s Sources) NewChange(a fleet.Advice, at, reportAt time.Time) (c Change, possible bool) {
	before := Reconcile(s)
	a.Class = s.Classes.OfCar(a.Class)
	drawnOn := ShiftOf(a)
	if a.Extends() {
		drawnOn.End = a.From
	}
	c = Change{
		Advice: a, Before: carsOn(before.Shifts(), drawnOn),
		RecordedAt: at, ReportAt: reportAt, ID: unsaved, Revision: unsaved,
	}
	if a.ShiftStart.IsZero() || a.Vehicles <= carsOn(before.Billable(), drawnOn) {
		return c, true
	}
	return c, s.Shows(c)
}

// WithChanges returns the sources as they would be if some new changes were stored, in that order.
func (s Sources) WithChanges(changes []Change) Sources {
	s.Changes = slices.Clone(s.Changes)
	for i, c := range changes {
		c.ID = unsaved - int64(len(changes)-i)
		c.Revision = c.ID
		s.Changes = append(s.Changes, c)
	}
	return s
}

// LastSeen returns when the latest edit of the roster was read, or the zero time.
func (s Sources) LastSeen() time.Time {
	var last time.Time
	for _, e := range s.Edits {
		if e.SeenAt.After(last) {
			last = e.SeenAt
		}
	}
	return last
}

// Shows reports whether the roster has been edited to show a new change already.
func (s Sources) Shows(c Change) bool {
	s.Changes = append(slices.Clone(s.Changes), c)
	return slices.Contains(Reconcile(s).InRoster, c.ID)
}

// carsOn counts the cars that stay to the end of a disposal shift.
func carsOn(shifts []fleet.Shift, shift fleet.Shift) int {
	cars := 0
	for _, s := range shifts {
		if s.Fleet == fleet.Disposal && !s.Released && s.Class == shift.Class && SameTimes(s, shift) {
			cars += s.Count
		}
	}
	return cars
}

// ShiftsFor returns the disposal shifts that a stand-down may mean, when its class, or its shift's start or end,
// is not given. One that the roster has just emptied by as many cars is among them.
func (s Sources) ShiftsFor(a fleet.Advice, at time.Time) []fleet.Shift {
	var found []fleet.Shift
	consider := func(shift fleet.Shift) {
		isRunning := shift.Overlaps(a.From, a.From.Add(time.Second))
		startFits := a.ShiftStart.IsZero() || shift.Start.Equal(a.ShiftStart)
		endFits := a.Until.IsZero() || shift.End.Equal(a.Until)
		classFits := a.Class == "" || a.Class == shift.Class
		isSame := func(other fleet.Shift) bool { return SameTimes(other, shift) && other.Class == shift.Class }
		if isRunning && startFits && endFits && classFits && !slices.ContainsFunc(found, isSame) {
			found = append(found, shift)
		}
	}
	for _, shift := range Reconcile(s).Billable() {
		if shift.Fleet == fleet.Disposal && !shift.Released {
			consider(shift)
		}
	}
	for _, e := range s.Edits {
		if e.Cars != -a.Vehicles {
			continue
		}
		drawn := a
		drawn.ShiftStart, drawn.Until = e.Start, e.End
		drawn.Class = s.Classes.OfCar(e.Class)
		if _, possible := s.NewChange(drawn, at, time.Time{}); possible {
			consider(ShiftOf(drawn))
		}
	}
	return found
}

// Extra is what the vendor's same-day rate or late fee adds for the change, in car-hours at the ordinary rate.
func (c Change) Extra(rules fleet.DisposalRules) float64 {
	c.Late = c.Action == fleet.StandDown && rules.Late.Within > 0 && c.From.Sub(c.RecordedAt) < rules.Late.Within
	return rules.Extra(c.Advice)
}
