package sanity

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

const (
	// furthestMove bounds the search for a roster that has moved as a whole.
	furthestMove = 8 * oneDay
	// fewestMoved is how many new rows a move must explain. The rosters must share twice as many.
	fewestMoved = 3
)

// movedBy returns how far the export's shifts are from the trusted ones, if they are the same ones
// moved in time. Otherwise it returns 0.
func movedBy(trusted, export []fleet.Shift) time.Duration {
	unmoved := align(trusted, export, 0)
	if len(unmoved.unmatched) < fewestMoved {
		return 0
	}
	var best time.Duration
	fewest := unmoved.misfits/4 + 1 // a move must do away with three quarters of the misfits
	for _, by := range likelyMoves(trusted, unmoved.unmatched) {
		f := align(trusted, export, by)
		explained := len(unmoved.unmatched) - len(supply.Without(unmoved.unmatched, f.moved))
		if f.misfits < fewest && explained >= fewestMoved && len(f.moved) >= 2*fewestMoved {
			best, fewest = by, f.misfits
		}
	}
	return best
}

// alignment is how well an export matches a moved roster, over the time that both cover.
type alignment struct {
	moved     []fleet.Shift // the trusted rows, at their new times
	unmatched []fleet.Shift // the export's rows that are not among those
	misfits   int           // counts the rows that either has and the other lacks
}

func align(trusted, export []fleet.Shift, by time.Duration) alignment {
	moved := slices.Clone(trusted)
	for i := range moved {
		moved[i].Start, moved[i].End = moved[i].Start.Add(by), moved[i].End.Add(by)
	}
	moved, export = startingWithin(moved, export), startingWithin(export, moved)
	f := alignment{moved: moved, unmatched: supply.Without(export, moved)}
	f.misfits = len(f.unmatched) + len(supply.Without(moved, export))
	return f
}

// startingWithin returns the shifts that start from the first of others to the last.
func startingWithin(shifts, others []fleet.Shift) []fleet.Shift {
	var first, last time.Time
	for _, s := range others {
		first, last = earliest(first, s.Start), latest(last, s.Start)
	}
	isOutside := func(s fleet.Shift) bool { return s.Start.Before(first) || s.Start.After(last) }
	return slices.DeleteFunc(slices.Clone(shifts), isOutside)
}

// likelyMoves lists how far some of the unmatched rows are from like trusted ones, the nearest first.
func likelyMoves(trusted, unmatched []fleet.Shift) []time.Duration {
	moves := map[time.Duration]bool{}
	for _, s := range []fleet.Shift{unmatched[0], unmatched[len(unmatched)/2], unmatched[len(unmatched)-1]} {
		for _, old := range trusted {
			by := s.Start.Sub(old.Start)
			like := old.Fleet == s.Fleet && old.Driver == s.Driver && old.Count == s.Count && s.End.Sub(old.End) == by
			if like && by != 0 && by.Abs() <= furthestMove {
				moves[by] = true
			}
		}
	}
	return slices.SortedFunc(maps.Keys(moves), func(a, b time.Duration) int {
		return cmp.Or(cmp.Compare(a.Abs(), b.Abs()), cmp.Compare(a, b))
	})
}
