package roster

import (
	"math"
	"slices"
)

// partialLine is the first days of a line, as a list that runs backwards.
type partialLine struct {
	progress
	end      int // of its last shift
	cost     float64
	last     *choice // its last day's, or nil for a day off
	previous *partialLine
}

// frontier keeps, of the partial lines that have made the same progress, those that no other beats by both ending
// sooner and costing less.
type frontier struct {
	index  map[progress]int // into groups
	groups [][]partialLine
}

func (f *frontier) add(p partialLine) {
	i, isSeen := f.index[p.progress]
	if !isSeen {
		i = len(f.groups)
		f.index[p.progress] = i
		f.groups = append(f.groups, nil)
	}
	group := f.groups[i]
	for j := range group {
		if group[j].end <= p.end && group[j].cost <= p.cost {
			return
		}
	}
	isBeaten := func(other partialLine) bool { return p.end <= other.end && p.cost <= other.cost }
	f.groups[i] = append(slices.DeleteFunc(group, isBeaten), p)
}

// A slotPricer gives the skill in which a slot is best worked, and its cost in that skill.
type slotPricer func(slot) (choice, float64)

// bestLine returns the cheapest line that keeps a driver's rules, by dynamic programming over the days. It reports
// false if there is none.
func (w *week) bestLine(d driver, price slotPricer) (l line, ok bool) {
	groups := [][]partialLine{{{progress: d.startOfWeek(), end: d.lastEnd}}}
	for day := range Days {
		groups = d.extendByDay(groups, day, price)
	}

	var best *partialLine
	bestCost := math.Inf(1)
	for _, p := range slices.Concat(groups...) {
		cost := p.cost + w.Weights.Overtime*d.overtime(int(p.minutes))
		if w.canEndWeek(&d, p.progress, p.end) && cost < bestCost {
			best, bestCost = &p, cost
		}
	}
	for p := best; p != nil; p = p.previous {
		if p.last != nil {
			l[p.last.day] = *p.last
		}
	}
	return l, best != nil
}

// extendByDay adds a day off, or any allowed shift, to each partial line, and returns the new frontier's groups.
func (d *driver) extendByDay(groups [][]partialLine, day int, price slotPricer) [][]partialLine {
	choices := make([]choice, len(d.slots[day]))
	costs := make([]float64, len(d.slots[day]))
	for i, s := range d.slots[day] {
		choices[i], costs[i] = price(s)
	}

	next := frontier{index: map[progress]int{}}
	for _, group := range groups {
		for g := range group {
			p := &group[g]
			if !d.mustWork[day] {
				next.add(partialLine{progress: p.afterDayOff(), end: p.end, cost: p.cost, previous: p})
			}
			for i := range choices {
				c := &choices[i]
				if after, isAllowed := d.addShift(p.progress, p.end, &c.slot); isAllowed {
					next.add(partialLine{progress: after, end: c.end, cost: p.cost + costs[i], last: c, previous: p})
				}
			}
		}
	}
	return next.groups
}
