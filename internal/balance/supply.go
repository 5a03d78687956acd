// Package balance sets the roster against the forecast need, and advises which disposal cars to
// stand down or activate.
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
		h.InHouse = min(lowest(shifts, fleet.InHouse, *h), inHouseCars)
		h.Base = lowest(shifts, fleet.Base, *h)
		h.Disposal = lowest(shifts, fleet.Disposal, *h)
		h.Supply = h.InHouse + h.Base + h.Disposal
		h.Balance = h.Supply - h.Need
	}
	return hours
}

// lowest is the fewest drivers of a fleet on duty at any moment of h. The number can only fall
// where a shift ends, so those moments and the hour's start are the ones to look at.
func lowest(shifts []fleet.Shift, kind fleet.Kind, h fleet.Hour) int {
	within, moments := make([]*fleet.Shift, 0, 64), append(make([]time.Time, 0, 8), h.Start)
	end := h.End()
	for i := range shifts {
		if s := &shifts[i]; s.Fleet == kind && s.Start.Before(end) && s.End.After(h.Start) {
			within = append(within, s)
			if s.End.Before(end) {
				moments = append(moments, s.End)
			}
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
// fleet become one shift; where the fleets differ, the row that starts later gives way.
func Distinct(shifts []fleet.Shift) []fleet.Shift {
	ordered := slices.Clone(shifts)
	slices.SortStableFunc(ordered, func(a, b fleet.Shift) int {
		return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(slices.Index(fleet.Kinds, a.Fleet), slices.Index(fleet.Kinds, b.Fleet)))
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
			if s.Fleet == kept[i].Fleet {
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
