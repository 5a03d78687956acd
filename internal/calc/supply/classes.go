package supply

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// addClasses reconciles each class's hired cars by themselves, so that a van is never taken for a saloon.
//
// The same cars would then count twice if one source had their class wrong. So the sources are also
// reconciled without classes, and no stand-down relies on cars that this reading lacks.
func (a *Account) addClasses(rows []fleet.Shift, s Sources) {
	for _, class := range s.Classes.Names() {
		var part Account
		own := s.hired(rows, func(word string) bool { return s.Classes.OfCar(word) == class })
		part.addDisposal(own.Roster, own)
		a.merge(part, class)
	}
	var blind Account
	all := s.hired(rows, func(string) bool { return true })
	blind.addDisposal(all.Roster, all)
	a.doubtCarsBeyond(blind)
}

// hired returns the sources of the disposal shifts whose class is wanted.
func (s Sources) hired(rows []fleet.Shift, wanted func(class string) bool) Sources {
	only := func(shifts []fleet.Shift) []fleet.Shift {
		return slices.DeleteFunc(slices.Clone(shifts), func(shift fleet.Shift) bool { return !wanted(shift.Class) })
	}
	part := Sources{Roster: only(rows)}
	part.Edits = sumEdits(slices.DeleteFunc(slices.Clone(s.Edits), func(e Edit) bool { return !wanted(e.Class) }))
	part.Changes = slices.DeleteFunc(slices.Clone(s.Changes), func(c Change) bool { return !wanted(c.Class) })
	for _, approval := range s.Approvals {
		approval.Shifts = only(approval.Shifts)
		part.Approvals = append(part.Approvals, approval)
	}
	return part
}

// sumEdits makes one edit of those that one reading of the roster found on one shift. Cars that only changed
// the word for their class cancel out.
func sumEdits(edits []Edit) []Edit {
	type key struct {
		times
		revision int64
	}
	positions, cancelled := map[key]int{}, map[key]bool{}
	keyOf := func(e Edit) key { return key{timesOf(e.Start, e.End), e.Revision} }
	var sums []Edit
	for _, e := range edits {
		i, found := positions[keyOf(e)]
		if !found {
			positions[keyOf(e)], sums = len(sums), append(sums, e)
			continue
		}
		sums[i].Cars += e.Cars
		cancelled[keyOf(e)] = sums[i].Cars == 0 && (e.Cars != 0 || cancelled[keyOf(e)])
	}
	return slices.DeleteFunc(sums, func(e Edit) bool { return cancelled[keyOf(e)] })
}

// merge adds the account of one class.
func (a *Account) merge(part Account, class string) {
	for _, e := range part.entries {
		e.Class = class
		a.entries = append(a.entries, e)
	}
	for _, r := range part.Releases {
		r.Shift.Class = class
		a.Releases = append(a.Releases, r)
	}
	for _, c := range part.Conflicts {
		c.What = fmt.Sprintf("Class %s: %s", class, c.What)
		a.Conflicts = append(a.Conflicts, c)
	}
	a.InRoster = append(a.InRoster, part.InRoster...)
	a.SameDay = append(a.SameDay, withClass(part.SameDay, class)...)
	a.unsure = append(a.unsure, withClass(part.unsure, class)...)
}

func withClass(shifts []fleet.Shift, class string) []fleet.Shift {
	for i := range shifts {
		shifts[i].Class = class
	}
	return shifts
}

// doubtCarsBeyond marks the hired cars that are there only if every source has their class right.
func (a *Account) doubtCarsBeyond(blind Account) {
	hired, regardless := ofFleet(a.Shifts(), fleet.Disposal), blind.Shifts()
	byClass, blindTotals := totalsOf(hired), totalsOf(regardless)
	for _, key := range slices.SortedFunc(maps.Keys(byClass), compareTimes) {
		shift := byClass[key]
		extra := shift.Count - blindTotals[key].Count
		if extra <= 0 || shift.Released {
			continue
		}
		// The other reading may have the same cars on a shift with slightly other times.
		middle := shift.Start.Add(length(shift) / 2)
		if extra = min(extra, carsAt(hired, middle)-carsAt(regardless, middle)); extra <= 0 {
			continue
		}
		shift.Count, shift.Class = extra, anyClass
		a.unsure = append(a.unsure, shift)
		what := fmt.Sprintf("For %s, the roster and the order or a recorded change may give different classes to the same cars. "+
			"Both count, but no stand-down relies on %d of them.", hoursOf(shift), extra)
		a.addConflict(shift, what, "Check the class of each of that shift's rows in the roster.")
	}
}

// anyClass marks unsure cars that may be of any class.
const anyClass = ""

func carsAt(shifts []fleet.Shift, t time.Time) int {
	return countCars(fleet.Touching(shifts, t, t.Add(time.Second)))
}

// FillPool is Fill for the cars of a pool.
func (a Account) FillPool(hours []fleet.Hour, pool fleet.Pool, classes fleet.Classes, inHouseCars int) []fleet.Hour {
	var part Account
	for _, e := range a.entries {
		if slices.Contains(pool.Cars, e.Class) {
			part.entries = append(part.entries, e)
		}
	}
	for _, s := range a.unsure {
		if s.Class == anyClass || slices.Contains(pool.Cars, s.Class) {
			part.unsure = append(part.unsure, s)
		}
	}
	hours = part.Fill(hours, inHouseCars)
	return balance.WithoutCarless(hours, a.Shifts(), pool, classes, inHouseCars)
}
