package sanity

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

const (
	// fewCars may be added to any hour without a doubt.
	fewCars = 6
	// shortestJump is in hours. A shorter rise is a shift whose times were corrected.
	shortestJump = 3
)

// jump is a rise in supply that nothing explains.
type jump struct {
	what  string
	rises map[int64]int // by the start of the hour
	// believed is the roster without it.
	believed []fleet.Shift
}

// findJump returns a jump with no rises if the roster can be believed.
func (c *rosterChange) findJump() jump {
	rises := make([]int, len(c.is))
	comingRise := 0
	for i, h := range c.is {
		coming := h.End().After(c.Export.At)
		if coming || !c.TrustPast {
			rises[i] = c.memory.Hours[h.Start.Unix()].unexplained(c.edited(i))
		}
		if coming {
			comingRise = max(comingRise, rises[i])
		}
	}
	if comingRise > 1 {
		if by := movedBy(c.Trusted.Roster, c.Export.Shifts); by != 0 {
			what := fmt.Sprintf("The roster's shifts are all %s than they were, as if its dates or time zone had changed.",
				describeShift(by))
			return jump{what: what, rises: c.byHour(rises, func(i int) bool { return rises[i] > 0 }), believed: c.Trusted.Roster}
		}
	}

	repeated := c.repeatedRows()
	large := c.largeRises(rises)
	j := jump{rises: c.byHour(rises, func(i int) bool {
		return large[i] || rises[i] > 0 && len(fleet.Touching(repeated, c.is[i].Start, c.is[i].End())) > 0
	})}
	if len(j.rises) == 0 {
		return j
	}
	j.what, j.believed = c.describeJump(j.rises), c.withoutJump(j.rises)
	if len(repeated) > 0 {
		j.what = fmt.Sprintf("The roster has %s twice. %s", words.Count(len(repeated), "row"), j.what)
	}
	return j
}

func (c *rosterChange) byHour(rises []int, chosen func(i int) bool) map[int64]int {
	byHour := map[int64]int{}
	for i, h := range c.is {
		if chosen(i) {
			byHour[h.Start.Unix()] = rises[i]
		}
	}
	return byHour
}

// largeRises marks the hours that gain half of the day's peak, or double a fleet, for some hours on end.
func (c *rosterChange) largeRises(rises []int) []bool {
	large := make([]bool, len(rises))
	run := 0
	for i, rise := range rises {
		peak := 0
		for _, h := range c.was[max(0, i-12):min(len(c.was), i+12)] {
			peak = max(peak, h.Supply)
		}
		doubled := slices.ContainsFunc(fleet.Kinds, func(kind fleet.Kind) bool {
			was := c.was[i].Of(kind)
			return was > 0 && c.is[i].Of(kind) >= 2*was
		})
		if isLarge := rise > fewCars && (2*rise > peak || doubled && 5*rise > peak); !isLarge {
			run = 0
			continue
		}
		run++
		if run >= shortestJump || rise > peak {
			copy(large[i+1-run:], slices.Repeat([]bool{true}, run))
		}
	}
	return large
}

// repeatedRows returns the counted rows that the export has twice as often as before, if there are several.
func (c *rosterChange) repeatedRows() []fleet.Shift {
	added := supply.Without(c.Export.Shifts, c.Trusted.Roster)
	copies := supply.Without(added, supply.Without(added, c.Trusted.Roster))
	single := supply.Without(c.Trusted.Roster, copies)
	var repeated []fleet.Shift
	shifts := map[int64]bool{}
	for _, s := range supply.Without(copies, single) {
		if s.Count > 1 || s.Driver == "" {
			repeated, shifts[s.Start.Unix()] = append(repeated, s), true
		}
	}
	if len(shifts) < few {
		return nil
	}
	return repeated
}

// describeJump words the largest rise that is still to come, or failing that the largest.
func (c *rosterChange) describeJump(rises map[int64]int) string {
	worst := -1
	for i, h := range c.is {
		rise := rises[h.Start.Unix()]
		if rise == 0 {
			continue
		}
		firstToCome := worst >= 0 && h.End().After(c.Export.At) && !c.is[worst].End().After(c.Export.At)
		if worst < 0 || firstToCome || rise > rises[c.is[worst].Start.Unix()] {
			worst = i
		}
	}
	was, is := c.was[worst], c.is[worst]
	kind := slices.MaxFunc(fleet.Kinds, func(a, b fleet.Kind) int { return (is.Of(a) - was.Of(a)) - (is.Of(b) - was.Of(b)) })
	what := fmt.Sprintf("The roster now gives %s on %s, where there were %d.", kind.Count(is.Of(kind)), clock(is.Start), was.Of(kind))
	if len(rises) > 1 {
		what += fmt.Sprintf(" Supply jumps in %s in all.", words.Count(len(rises), "hour"))
	}
	return what
}

// withoutJump returns the roster with the rows that make a jump as they were before.
func (c *rosterChange) withoutJump(rises map[int64]int) []fleet.Shift {
	var doubted []fleet.Shift
	for _, s := range supply.Without(supply.Without(c.Export.Shifts, c.Trusted.Roster), c.fresh) {
		for i, h := range c.is {
			if rises[h.Start.Unix()] > 0 && s.Overlaps(h.Start, h.End()) && h.Of(s.Fleet) > c.was[i].Of(s.Fleet) {
				doubted = append(doubted, s)
				break
			}
		}
	}
	export := c.Export
	export.Shifts = supply.Without(export.Shifts, doubted)
	for _, old := range supply.Without(c.Trusted.Roster, c.shifts) {
		// If the rise comes of no new row, it is of one that has gone, such as a row with no cars.
		ousted := slices.ContainsFunc(doubted, func(s fleet.Shift) bool { return s.Fleet == old.Fleet && s.Overlaps(old.Start, old.End) })
		if ousted || len(doubted) == 0 && risesDuring(rises, old) {
			export.Shifts = append(export.Shifts, old)
		}
	}
	return export.ApplyTo(c.Trusted.Roster)
}

func risesDuring(rises map[int64]int, s fleet.Shift) bool {
	for start := range rises {
		if hour := time.Unix(start, 0); s.Overlaps(hour, hour.Add(time.Hour)) {
			return true
		}
	}
	return false
}
