package ingest

import (
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// A roster may give the same day twice: pasted again, on two sheets, or in a block headed "revised".
// This file keeps that from adding supply.

// dropPastedCopy halves a roster that has been pasted twice. Named drivers count once anyway, but counted
// cars would double.
func (r *Roster) dropPastedCopy() {
	half := len(r.duties) / 2
	first, second := r.duties[:half], r.duties[half:]
	if !slices.EqualFunc(first, second, func(a, b duty) bool { return a.Shift == b.Shift }) {
		return
	}
	// Rows that are all alike may simply be a car each.
	showsCopy := func(d duty) bool { return d.Count > 1 && half > 1 || d.Shift != first[0].Shift }
	if slices.ContainsFunc(first, showsCopy) {
		r.duties = first
		r.sheets[0].warn("the second half repeats the first, and was left out")
	}
}

var (
	revisedTitles = anyOf(`revised revision amended updated corrected new-version v\d+`)
	extraTitles   = anyOf(`overtime ot extras? additional`)
)

// canBeDisputed is false for a duty with no cars, and for one on a sheet of overtime, which adds to the others.
func (d duty) canBeDisputed() bool {
	return d.Count > 0 && !extraTitles.MatchString(headingWords(d.sheet.Sheet))
}

// reconcileVersions lets a driver work only the hours that are in each version of a day.
func (r *Roster) reconcileVersions() error {
	if r.versionCount < 2 {
		return nil
	}
	byDay := map[int][]duty{}
	for _, d := range r.duties {
		if d.canBeDisputed() {
			day := fleet.DayNumber(d.Start)
			byDay[day] = append(byDay[day], d)
		}
	}
	rivals := rivalVersions(byDay)

	var agreed []duty
	for _, d := range r.duties {
		if !d.canBeDisputed() {
			agreed = append(agreed, d)
			continue
		}
		parts, err := agreedParts(d, byDay[fleet.DayNumber(d.Start)], rivals)
		if err != nil {
			return err
		}
		if len(parts) != 1 || parts[0] != d.Shift {
			r.doubts.disputed.add(d.place, words.Quote(d.Driver))
		}
		for _, shift := range parts {
			d.Shift = shift
			agreed = append(agreed, d)
		}
	}
	r.duties = agreed
	return nil
}

type versionPair struct{ a, b int }

// rivalVersions finds the pairs of versions that are of the same team: on the days that both have, half of the
// drivers of one are in the other.
func rivalVersions(byDay map[int][]duty) map[versionPair]bool {
	all := map[versionPair]int{}    // the drivers of a, over the days that b has too
	shared := map[versionPair]int{} // those of them that b has
	for _, duties := range byDay {
		drivers := driversByVersion(duties)
		for a := range drivers {
			for b := range drivers {
				for name := range drivers[a] {
					all[versionPair{a, b}]++
					if name != "" && drivers[b][name] {
						shared[versionPair{a, b}]++
					}
				}
			}
		}
	}

	rivals := map[versionPair]bool{}
	for pair, n := range shared {
		if 2*n >= all[pair] {
			rivals[pair] = true
			rivals[versionPair{pair.b, pair.a}] = true
		}
	}
	return rivals
}

func driversByVersion(duties []duty) map[int]map[string]bool {
	drivers := map[int]map[string]bool{}
	for _, d := range duties {
		if drivers[d.version] == nil {
			drivers[d.version] = map[string]bool{}
		}
		drivers[d.version][d.Driver] = true
	}
	return drivers
}

// agreedParts returns the parts of a duty that the other versions of its day have too.
func agreedParts(d duty, sameDay []duty, rivals map[versionPair]bool) ([]fleet.Shift, error) {
	parts := []fleet.Shift{d.Shift}
	if isCountedCars(d.Shift) {
		if err := checkCountedOnce(d, sameDay); err != nil {
			return nil, err
		}
		return parts, nil
	}

	theirs := map[int][]fleet.Shift{} // the driver's shifts in each other version that should have them
	for _, other := range sameDay {
		switch {
		case other.version == d.version:
		case other.Driver == d.Driver:
			theirs[other.version] = append(theirs[other.version], other.Shift)
		case rivals[versionPair{d.version, other.version}] && theirs[other.version] == nil:
			theirs[other.version] = []fleet.Shift{} // a rival that omits the driver agrees to no hours
		}
	}
	for _, shifts := range theirs {
		parts = intersect(parts, shifts)
	}
	return parts, nil
}

// checkCountedOnce refuses counted cars that another version counts at the same time. They cannot be told apart, so
// nothing shows whether they are the same cars.
func checkCountedOnce(d duty, sameDay []duty) error {
	for _, other := range sameDay {
		sameCars := other.Driver == d.Driver && other.Fleet == d.Fleet && other.Class == d.Class
		if other.version != d.version && sameCars && other.Overlaps(d.Start, d.End) {
			return fault.Causef("%s: %s and %s both count %s cars on %s, so they may be two versions of one roster",
				d.sheet.Name, d.place, other.place, d.Fleet, d.Start.Format("2 Jan")).
				Curef("name the one to read with roster.sheet")
		}
	}
	return nil
}

// intersect returns the parts of shifts that lie within others.
func intersect(shifts, others []fleet.Shift) (parts []fleet.Shift) {
	for _, shift := range shifts {
		for _, other := range fleet.Touching(others, shift.Start, shift.End) {
			common := shift
			common.Start, common.End = latest(shift.Start, other.Start), earliest(shift.End, other.End)
			parts = append(parts, common)
		}
	}
	return slices.Compact(parts)
}
