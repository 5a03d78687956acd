package supply

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// Edit is a change in the cars that the roster has on one disposal shift.
type Edit struct {
	Start, End time.Time
	// Cars were added, or if negative, taken off. It is 0 where a row with no cars came or went.
	Cars     int
	Revision int64
	SeenAt   time.Time
	// Initial marks the first roster that was read, whose rows may have been there for any time.
	Initial bool
	// Class is the roster's word for the class of the cars.
	Class string

	// relabels marks an edit that only gave classes to a shift that had none. No car came or went.
	relabels bool
}

// times is a shift's start and end as a map key.
type times struct{ start, end int64 }

func timesOf(start, end time.Time) times { return times{start.Unix(), end.Unix()} }

func compareTimes(a, b times) int {
	return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end))
}

// Diff returns the edits that turn one roster into another, with only their times, cars and class set.
func Diff(before, after []fleet.Shift) []Edit {
	old, current := hiredByClass(before), hiredByClass(after)
	classes := maps.Clone(old)
	maps.Copy(classes, current)
	var edits []Edit
	for _, class := range slices.Sorted(maps.Keys(classes)) {
		edits = append(edits, diffTotals(totalsOf(old[class]), totalsOf(current[class]), class)...)
	}
	return edits
}

func diffTotals(old, current map[times]fleet.Shift, class string) []Edit {
	all := maps.Clone(old)
	maps.Copy(all, current)
	var edits []Edit
	for _, key := range slices.SortedFunc(maps.Keys(all), compareTimes) {
		was, existed := old[key]
		is, exists := current[key]
		if is.Count != was.Count || existed != exists {
			shift := all[key]
			edits = append(edits, Edit{Start: shift.Start, End: shift.End, Cars: is.Count - was.Count, Class: class})
		}
	}
	return edits
}

func hiredByClass(roster []fleet.Shift) map[string][]fleet.Shift {
	rows := map[string][]fleet.Shift{}
	for _, row := range ofFleet(balance.Distinct(roster), fleet.Disposal) {
		rows[row.Class] = append(rows[row.Class], row)
	}
	return rows
}

// totalsOf adds up the rows that have the same times.
func totalsOf(rows []fleet.Shift) map[times]fleet.Shift {
	totals := map[times]fleet.Shift{}
	for _, row := range rows {
		key := timesOf(row.Start, row.End)
		totals[key] = withCars(row, totals[key].Count+row.Count)
	}
	return totals
}
