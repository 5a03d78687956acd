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
	// fewestRepeated is how many shifts must come twice to look like a repeated export.
	fewestRepeated = 3
)

// jump is a rise in supply that nothing explains.
type jump struct {
	what  string
	rises map[int64]int // by the start of the hour
	// believed is the roster without it.
	believed []fleet.Shift
}

// findJump returns nil if the roster can be believed.
func (c *rosterChange) findJump() *jump {
	rises := make([]int, len(c.is))
	for i, h := range c.is {
		if c.isComing(h) || !c.TrustPast {
			rises[i] = c.memory.Hours[h.Start.Unix()].unexplained(c.editedCars(i))
		}
	}
	for _, check := range jumpChecks {
		if j := check(c, rises); j != nil {
			return j
		}
	}
	return nil
}

// findMovedRoster looks for the same shifts at other times, where some coming hour gains more than a car by that.
func (c *rosterChange) findMovedRoster(rises []int) *jump {
	comingRise := 0
	for i, h := range c.is {
		if c.isComing(h) {
			comingRise = max(comingRise, rises[i])
		}
	}
	if comingRise <= 1 {
		return nil
	}
	by := movedBy(c.Trusted.Roster, c.Export.Shifts)
	if by == 0 {
		return nil
	}
	return &jump{
		what: fmt.Sprintf("The roster's shifts are all %s than they were, as if its dates or time zone had changed.",
			describeOffset(by)),
		rises:    c.byHour(rises, func(i int) bool { return rises[i] > 0 }),
		believed: c.Trusted.Roster,
	}
}

// findAddedCars looks for rises that are large, or that come of repeated rows.
func (c *rosterChange) findAddedCars(rises []int) *jump {
	repeated := c.repeatedRows()
	isLarge := c.largeRises(rises)
	doubted := c.byHour(rises, func(i int) bool {
		h := c.is[i]
		return isLarge[i] || rises[i] > 0 && len(fleet.Touching(repeated, h.Start, h.End())) > 0
	})
	if len(doubted) == 0 {
		return nil
	}

	what := c.describeJump(doubted)
	if len(repeated) > 0 {
		what = fmt.Sprintf("The roster has %s twice. %s", words.Count(len(repeated), "row"), what)
	}
	return &jump{what: what, rises: doubted, believed: c.withoutJump(doubted)}
}

// byHour returns the chosen rises, by the Unix time at which each one's hour starts.
func (c *rosterChange) byHour(rises []int, chosen func(i int) bool) map[int64]int {
	byHour := map[int64]int{}
	for i, h := range c.is {
		if chosen(i) {
			byHour[h.Start.Unix()] = rises[i]
		}
	}
	return byHour
}

// largeRises marks the hours that gain over half of the day's peak, or double a fleet and gain over a fifth of it,
// for some hours on end. A rise above the whole peak needs only one hour.
func (c *rosterChange) largeRises(rises []int) []bool {
	large := make([]bool, len(rises))
	run := 0
	for i, rise := range rises {
		peak := c.peakAround(i)
		isLarge := rise > fewCars && (2*rise > peak || c.doublesAFleet(i) && 5*rise > peak)
		if !isLarge {
			run = 0
			continue
		}
		run++
		if run >= shortestJump || rise > peak {
			for back := range run {
				large[i-back] = true
			}
		}
	}
	return large
}

// peakAround is the highest trusted supply within half a day of hour i.
func (c *rosterChange) peakAround(i int) int {
	const halfADay = 12
	peak := 0
	for _, h := range c.was[max(0, i-halfADay):min(len(c.was), i+halfADay)] {
		peak = max(peak, h.Supply)
	}
	return peak
}

func (c *rosterChange) doublesAFleet(i int) bool {
	return slices.ContainsFunc(fleet.Kinds, func(kind fleet.Kind) bool {
		was := c.was[i].Of(kind)
		return was > 0 && c.is[i].Of(kind) >= 2*was
	})
}

// repeatedRows returns the counted rows that the export has twice as often as before, if there are several.
func (c *rosterChange) repeatedRows() []fleet.Shift {
	added := supply.Without(c.Export.Shifts, c.Trusted.Roster)
	copies := supply.Without(added, supply.Without(added, c.Trusted.Roster))
	notCopied := supply.Without(c.Trusted.Roster, copies)

	var repeated []fleet.Shift
	starts := map[int64]bool{}
	for _, s := range supply.Without(copies, notCopied) {
		if s.Count > 1 || s.Driver == "" { // a named driver counts once in any case
			repeated = append(repeated, s)
			starts[s.Start.Unix()] = true
		}
	}
	if len(starts) < fewestRepeated {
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
		firstToCome := worst >= 0 && c.isComing(h) && !c.isComing(c.is[worst])
		if worst < 0 || firstToCome || rise > rises[c.is[worst].Start.Unix()] {
			worst = i
		}
	}

	was, is := c.was[worst], c.is[worst]
	gain := func(kind fleet.Kind) int { return is.Of(kind) - was.Of(kind) }
	kind := slices.MaxFunc(fleet.Kinds, func(a, b fleet.Kind) int { return gain(a) - gain(b) })
	what := fmt.Sprintf("The roster now gives %s on %s, where there were %d.",
		kind.Count(is.Of(kind)), formatTime(is.Start), was.Of(kind))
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
		wasReplaced := slices.ContainsFunc(doubted, func(s fleet.Shift) bool {
			return s.Fleet == old.Fleet && s.Overlaps(old.Start, old.End)
		})
		// If the rise comes of no new row, it is of one that has gone, such as a row with no cars.
		goingMadeTheRise := len(doubted) == 0 && risesDuring(rises, old)
		if wasReplaced || goingMadeTheRise {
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
