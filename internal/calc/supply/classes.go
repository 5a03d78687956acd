package supply

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// addClasses reconciles each class's hired cars by themselves, so that a van is never taken for a saloon.
//
// The same cars would then count twice if one source had their class wrong. So the sources are also
// reconciled without classes, and no stand-down relies on cars that this reading lacks.
func (a *Account) addClasses(rows []fleet.Shift, s Sources) {
	a.classless = &Account{entries: slices.Clone(a.entries)}
	a.classless.addDisposal(rows, s.ofClasses(rows, anyClass))

	s.Changes = withClassesOfNamed(s.Changes, rows)
	s.Edits = withRelabelling(s.Edits)
	for _, class := range s.Classes.Names() {
		var part Account
		own := s.ofClasses(rows, func(word string) bool { return s.Classes.OfCar(word) == class })
		part.addDisposal(own.Roster, own)
		a.merge(part, class)
	}
	a.addClassConflicts()
}

func anyClass(string) bool { return true }

// withRelabelling marks the edits by which all the cars of a shift first got a class.
func withRelabelling(edits []Edit) []Edit {
	edits = slices.Clone(edits)
	byShift := map[times][]*Edit{}
	for i, e := range edits {
		key := timesOf(e.Start, e.End)
		byShift[key] = append(byShift[key], &edits[i])
	}
	for _, history := range byShift {
		markRelabelling(history)
	}
	return edits
}

// markRelabelling looks at the first reading of the roster that gave a shift's cars a class. It only relabelled them
// if their number stayed the same and none was left without a class.
func markRelabelling(history []*Edit) {
	first := slices.IndexFunc(history, func(e *Edit) bool { return e.Class != "" })
	if first < 0 {
		return
	}
	revision := history[first].Revision

	var together []*Edit
	gained, leftBlank := 0, 0
	for _, e := range history {
		if e.Revision == revision {
			together = append(together, e)
			gained += e.Cars
		}
		if e.Revision <= revision && e.Class == "" {
			leftBlank += e.Cars
		}
	}
	for _, e := range together {
		e.relabels = len(together) > 1 && gained == 0 && leftBlank == 0
	}
}

// withClassesOfNamed gives each change from before the site had classes the class of the cars that it names.
// A change that names cars of several classes becomes a change for each.
func withClassesOfNamed(changes []Change, rows []fleet.Shift) []Change {
	var split []Change
	for _, c := range changes {
		if c.Class != "" || c.Cars == "" {
			split = append(split, c)
			continue
		}
		r := newRecord(c)
		r.findNamed(rows)
		names := map[string][]string{"": nil} // by class
		for _, car := range r.named {
			names[car.Class] = append(names[car.Class], car.Name())
		}
		for _, class := range slices.Sorted(maps.Keys(names)) {
			part := c
			part.Class = class
			part.Cars = fleet.NewNames(names[class])
			part.Vehicles = len(names[class])
			if class == "" {
				part.Vehicles += c.Vehicles - len(r.named)
			}
			if part.Vehicles > 0 {
				split = append(split, part)
			}
		}
	}
	return split
}

// ofClasses returns the sources of the disposal shifts whose class is wanted. Rows take the place of the roster.
func (s Sources) ofClasses(rows []fleet.Shift, wanted func(class string) bool) Sources {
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
	positions := map[key]int{} // in sums
	hadCars := map[key]bool{}
	keyOf := func(e Edit) key { return key{timesOf(e.Start, e.End), e.Revision} }
	var sums []Edit
	for _, e := range edits {
		if e.Cars != 0 {
			hadCars[keyOf(e)] = true
		}
		if i, found := positions[keyOf(e)]; found {
			sums[i].Cars += e.Cars
		} else {
			positions[keyOf(e)] = len(sums)
			sums = append(sums, e)
		}
	}
	cancelsOut := func(e Edit) bool { return e.Cars == 0 && hadCars[keyOf(e)] }
	return slices.DeleteFunc(sums, cancelsOut)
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
	a.UnclearShifts = append(a.UnclearShifts, part.UnclearShifts...)
	a.SameDay = append(a.SameDay, withClass(part.SameDay, class)...)
	a.unsure = append(a.unsure, withClass(part.unsure, class)...)
}

func withClass(shifts []fleet.Shift, class string) []fleet.Shift {
	for i := range shifts {
		shifts[i].Class = class
	}
	return shifts
}

// carsRelyingOnClass returns, for each hour, the cars that stand-downs could rely on only if every source has their
// class right.
func (a Account) carsRelyingOnClass(hours []fleet.Hour, inHouseCars int) []int {
	beyond := make([]int, len(hours))
	if a.classless == nil {
		return beyond
	}
	classless := a.classless.fill(hours, inHouseCars)
	for i, h := range a.fill(hours, inHouseCars) {
		beyond[i] = max(0, (h.Supply-h.Held)-(classless[i].Supply-classless[i].Held))
	}
	return beyond
}

func (a Account) holdCarsRelyingOnClass(hours []fleet.Hour, inHouseCars int) []fleet.Hour {
	for i, cars := range a.carsRelyingOnClass(hours, inHouseCars) {
		hours[i].Held += cars
	}
	return hours
}

// addClassConflicts adds a conflict for each hired shift whose cars may count twice because the sources give them
// different classes, unless its hours have a conflict already.
func (a *Account) addClassConflicts() {
	byClass := totalsOf(ofFleet(a.Shifts(), fleet.Disposal))
	classless := totalsOf(ofFleet(a.classless.Shifts(), fleet.Disposal))
	for _, key := range slices.SortedFunc(maps.Keys(byClass), compareTimes) {
		shift := byClass[key]
		touches := func(c Conflict) bool { return c.Fleet == fleet.Disposal && shift.Overlaps(c.From, c.Until) }
		isSuspect := shift.Count > classless[key].Count || slices.ContainsFunc(a.classless.Conflicts, touches)
		if !isSuspect || slices.ContainsFunc(a.Conflicts, touches) {
			continue
		}

		cars := slices.Max(a.Within(shift.Start, shift.End).carsRelyingOnClass(hoursDuring(shift), balance.NoLimit))
		if cars == 0 {
			continue
		}
		what := fmt.Sprintf("For %s, the roster and the order or a recorded change may give different classes "+
			"to the same cars. Both count, but no stand-down relies on %d of them.", describeTimes(shift), cars)
		a.UnclearShifts = append(a.UnclearShifts, shift)
		a.addConflict(shift, what, "Give each of that day's hired shifts a row in the roster, with its class.")
	}
}

// hoursDuring returns the hours from a shift's start until it is over.
func hoursDuring(s fleet.Shift) []fleet.Hour {
	var hours []fleet.Hour
	for start := s.Start; start.Before(s.End); start = start.Add(time.Hour) {
		hours = append(hours, fleet.Hour{Start: start})
	}
	return hours
}

// FillPool is Fill for the cars of a pool.
func (a Account) FillPool(hours []fleet.Hour, pool fleet.Pool, classes fleet.Classes, inHouseCars int) []fleet.Hour {
	part := Account{unsure: pool.Shifts(a.unsure)}
	for _, e := range a.entries {
		if slices.Contains(pool.Cars, e.Class) {
			part.entries = append(part.entries, e)
		}
	}
	hours = a.holdCarsRelyingOnClass(part.fill(hours, inHouseCars), inHouseCars)
	return balance.WithoutCarless(hours, a.Shifts(), pool, classes, inHouseCars)
}
