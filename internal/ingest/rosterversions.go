package ingest

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// A roster may give the same day twice: pasted again, on two sheets, or in a block headed "revised".
// The functions here keep that from adding supply.

// dropRepeat halves a roster that has been pasted twice. Named drivers count once anyway, but counted
// cars would double.
func (r *Roster) dropRepeat() {
	half := len(r.duties) / 2
	first, second := r.duties[:half], r.duties[half:]
	same := func(a, b duty) bool { return a.Shift == b.Shift }
	isTelling := func(d duty) bool { return d.Count > 1 && half > 1 || !same(d, first[0]) }
	if slices.EqualFunc(first, second, same) && slices.ContainsFunc(first, isTelling) {
		r.duties = first
		r.sheets[0].warn("the second half repeats the first, and was left out")
	}
}

var (
	revisedTitles = anyOf(`revised revision amended updated corrected new-version v\d+`)
	extraTitles   = anyOf(`overtime ot extras? additional`)
)

// reconcileVersions lets a driver work only the hours that are in each version of a day.
func (r *Roster) reconcileVersions() error {
	if r.versions < 2 {
		return nil
	}
	byDay := map[int][]duty{}
	for _, d := range r.duties {
		if d.Count > 0 && !extraTitles.MatchString(headingWords(d.sheet.Sheet)) {
			byDay[fleet.DayNumber(d.Start)] = append(byDay[fleet.DayNumber(d.Start)], d)
		}
	}
	rivals := rivalVersions(byDay)
	var agreed []duty
	for _, d := range r.duties {
		if d.Count == 0 || extraTitles.MatchString(headingWords(d.sheet.Sheet)) {
			agreed = append(agreed, d)
			continue
		}
		hours, err := agreedHours(d, byDay[fleet.DayNumber(d.Start)], rivals)
		if err != nil {
			return err
		}
		if len(hours) != 1 || hours[0] != d.Shift {
			r.disputed.add(d.place, words.Quote(d.Driver))
		}
		for _, d.Shift = range hours {
			agreed = append(agreed, d)
		}
	}
	r.duties = agreed
	return nil
}

// rivalVersions finds the pairs of versions that are of one team: on the days that both have, they share
// half of the drivers of one.
func rivalVersions(byDay map[int][]duty) map[[2]int]bool {
	shared, all := map[[2]int]int{}, map[[2]int]int{}
	for _, duties := range byDay {
		drivers := map[int]map[string]bool{} // by version
		for _, d := range duties {
			if drivers[d.version] == nil {
				drivers[d.version] = map[string]bool{}
			}
			drivers[d.version][d.Driver] = d.Driver != ""
		}
		for a := range drivers {
			for b := range drivers {
				for name := range drivers[a] {
					all[[2]int{a, b}]++
					if drivers[b][name] {
						shared[[2]int{a, b}]++
					}
				}
			}
		}
	}
	rivals := map[[2]int]bool{}
	for pair, n := range shared {
		if 2*n >= all[pair] {
			rivals[pair], rivals[[2]int{pair[1], pair[0]}] = true, true
		}
	}
	return rivals
}

// agreedHours returns the parts of a duty that the other versions of its day have too. Counted cars cannot
// be told apart, so their versions must not overlap.
func agreedHours(d duty, ofDay []duty, rivals map[[2]int]bool) ([]fleet.Shift, error) {
	isCounted := d.Driver == "" || d.Count > 1
	theirs := map[int][]fleet.Shift{} // the driver's shifts in each version that should have them
	for _, other := range ofDay {
		sameCars := other.Driver == d.Driver && other.Fleet == d.Fleet && other.Class == d.Class
		switch {
		case other.version == d.version:
		case isCounted && sameCars && other.Overlaps(d.Start, d.End):
			return nil, fault.Causef("%s: %s and %s both count %s cars on %s, so they may be two versions of one roster", d.sheet.Name, d.place, other.place, d.Fleet, d.Start.Format("2 Jan")).
				Curef("name the one to read with roster.sheet")
		case isCounted:
		case other.Driver == d.Driver:
			theirs[other.version] = append(theirs[other.version], other.Shift)
		case rivals[[2]int{d.version, other.version}] && theirs[other.version] == nil:
			theirs[other.version] = []fleet.Shift{}
		}
	}
	hours := []fleet.Shift{d.Shift}
	for _, shifts := range theirs {
		var common []fleet.Shift
		for _, mine := range hours {
			for _, other := range fleet.Touching(shifts, mine.Start, mine.End) {
				part := mine
				part.Start, part.End = latest(mine.Start, other.Start), earliest(mine.End, other.End)
				common = append(common, part)
			}
		}
		hours = slices.Compact(common)
	}
	return hours, nil
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func earliest(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
