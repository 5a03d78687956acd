// Package balance counts the cars that a list of shifts puts on duty in each hour, and sets them against the need.
// Start at [Supply]. Which shifts there are is decided by package supply.
package balance

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// NoLimit is the number of in-house cars for a site where every driver has one.
const NoLimit = math.MaxInt

// Supply returns hours with their supply and balance filled in from shifts.
func Supply(hours []fleet.Hour, shifts []fleet.Shift, inHouseCars int) []fleet.Hour {
	shifts = Distinct(shifts)
	hours = slices.Clone(hours)
	for i := range hours {
		h := &hours[i]
		h.InHouse = min(lowest(shifts, fleet.InHouse, h.Start, h.End()), inHouseCars)
		h.Base = lowest(shifts, fleet.Base, h.Start, h.End())
		h.Disposal = lowest(shifts, fleet.Disposal, h.Start, h.End())
		h.Supply = h.InHouse + h.Base + h.Disposal
		h.Balance = h.Supply - h.Need
	}
	return hours
}

// HiredByQuarter returns the fewest disposal cars on duty in each of so many quarters of an hour. No
// driver may be on two of the shifts at once.
func HiredByQuarter(shifts []fleet.Shift, from time.Time, quarters int) []int {
	hired := slices.DeleteFunc(slices.Clone(shifts), func(s fleet.Shift) bool { return s.Fleet != fleet.Disposal })
	cars := make([]int, quarters)
	for q := range cars {
		start := from.Add(time.Duration(q) * fleet.Quarter)
		cars[q] = lowest(hired, fleet.Disposal, start, start.Add(fleet.Quarter))
	}
	return cars
}

// lowest is the fewest drivers of a fleet on duty at any moment of [from, to). The number can only fall
// where a shift ends, or where one with a negative count begins.
func lowest(shifts []fleet.Shift, kind fleet.Kind, from, to time.Time) int {
	within := make([]*fleet.Shift, 0, 64) // the capacities keep both lists off the heap
	moments := make([]time.Time, 0, 8)
	moments = append(moments, from)
	for i := range shifts {
		s := &shifts[i]
		if s.Fleet != kind || !s.Overlaps(from, to) {
			continue
		}
		within = append(within, s)
		if s.End.Before(to) {
			moments = append(moments, s.End)
		}
		if s.Count < 0 && s.Start.After(from) {
			moments = append(moments, s.Start)
		}
	}

	fewest := math.MaxInt
	for _, t := range moments {
		onDuty := 0
		for _, s := range within {
			if !s.Start.After(t) && s.End.After(t) {
				onDuty += s.Count
			}
		}
		fewest = min(fewest, onDuty)
	}
	return fewest
}

// Distinct rewrites shifts so that no named driver is on two at once. Overlapping rows of one
// fleet become one shift; where the fleets or the classes differ, the row that starts later gives way.
func Distinct(shifts []fleet.Shift) []fleet.Shift {
	ordered := slices.Clone(shifts)
	slices.SortStableFunc(ordered, func(a, b fleet.Shift) int {
		cheaperFirst := slices.Index(fleet.Kinds, a.Fleet) - slices.Index(fleet.Kinds, b.Fleet)
		return cmp.Or(a.Start.Compare(b.Start), cheaperFirst)
	})

	kept := make([]fleet.Shift, 0, len(shifts))
	latest := map[string]int{} // each driver's last shift in kept
	for _, s := range ordered {
		// A name on a row of several cars is a team or a vendor, not a driver.
		if s.Driver == "" || s.Count != 1 {
			kept = append(kept, s)
			continue
		}
		driver := fleet.Fold(s.Driver)
		if i, ok := latest[driver]; ok && s.Start.Before(kept[i].End) {
			if !s.End.After(kept[i].End) {
				continue
			}
			if s.Fleet == kept[i].Fleet && s.Class == kept[i].Class {
				kept[i].End = s.End
				continue
			}
			s.Start = kept[i].End
		}
		latest[driver] = len(kept)
		kept = append(kept, s)
	}
	return kept
}

// WithoutCarless takes from a pool's hours the in-house drivers for whom there is no car. They are taken to be
// of the default class. Shifts are those of every class. It changes hours in place, and returns them.
func WithoutCarless(
	hours []fleet.Hour, shifts []fleet.Shift, pool fleet.Pool, classes fleet.Classes, inHouseCars int,
) []fleet.Hour {
	if inHouseCars == NoLimit || !slices.Contains(pool.Cars, classes.Default()) {
		return hours
	}
	isInPool := func(s fleet.Shift) bool { return slices.Contains(pool.Cars, s.Class) }
	others := slices.DeleteFunc(slices.Clone(shifts), isInPool)
	for i, other := range Supply(hours, others, inHouseCars) {
		h := &hours[i]
		carless := max(0, h.InHouse+other.InHouse-inHouseCars)
		h.InHouse -= carless
		h.Supply -= carless
		h.Balance -= carless
	}
	return hours
}
