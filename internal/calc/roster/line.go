package roster

import (
	"math"
	"slices"
)

// progress is all that the rules need to know of a week so far, but for when its last shift ended.
type progress struct {
	days, inARow int8
	rested       bool
	minutes      int32
}

func (d *driver) begin() progress { return progress{inARow: int8(min(d.daysInto, 100))} }

// work adds a shift to a week whose last one ended at end, and reports whether the rules allow it.
func (d *driver) work(p progress, end int, s *slot) (progress, bool) {
	next := progress{p.days + 1, p.inARow + 1, p.rested || s.start-max(end, 0) >= minutes(d.WeeklyRest), p.minutes + int32(s.minutes())}
	return next, s.start >= end+minutes(d.Rest) && int(next.days) <= d.MaxDays && int(next.inARow) <= d.MaxDaysInARow && int(next.minutes) <= minutes(d.WeekHours+d.MaxOvertime)
}

// complete reports whether a week may end so.
func (w *week) complete(d *driver, p progress, end int) bool {
	return int(p.days) >= d.minDays && (p.rested || d.WeeklyRest == 0 || w.end-max(end, 0) >= minutes(d.WeeklyRest))
}

// partial is a week so far.
type partial struct {
	progress
	end      int
	cost     float64
	last     *choice // nil for a day off
	previous *partial
}

// frontier keeps, of the partial weeks that have made the same progress, those that no other beats by
// both ending sooner and costing less.
type frontier struct {
	index  map[progress]int
	groups [][]partial
}

func (f *frontier) add(p partial) {
	i, seen := f.index[p.progress]
	if !seen {
		i, f.index[p.progress], f.groups = len(f.groups), len(f.groups), append(f.groups, nil)
	}
	group := f.groups[i]
	for j := range group {
		if group[j].end <= p.end && group[j].cost <= p.cost {
			return
		}
	}
	f.groups[i] = append(slices.DeleteFunc(group, func(q partial) bool { return p.end <= q.end && p.cost <= q.cost }), p)
}

// bestLine returns the cheapest week that keeps a driver's rules, by dynamic programming over the
// days. Pick gives the skill in which a slot is best worked, and its price.
func (w *week) bestLine(d driver, pick func(slot) (choice, float64)) (l line, ok bool) {
	groups := [][]partial{{{progress: d.begin(), end: d.lastEnd}}}
	for day := range Days {
		next := frontier{index: map[progress]int{}}
		choices, prices := make([]choice, len(d.slots[day])), make([]float64, len(d.slots[day]))
		for i, s := range d.slots[day] {
			choices[i], prices[i] = pick(s)
		}
		for _, group := range groups {
			for g := range group {
				p := &group[g]
				if !d.must[day] {
					next.add(partial{progress{p.days, 0, p.rested, p.minutes}, p.end, p.cost, nil, p})
				}
				for i := range choices {
					if after, ok := d.work(p.progress, p.end, &choices[i].slot); ok {
						next.add(partial{after, choices[i].end, p.cost + prices[i], &choices[i], p})
					}
				}
			}
		}
		groups = next.groups
	}

	var best *partial
	least := math.Inf(1)
	for _, p := range slices.Concat(groups...) {
		cost := p.cost + w.Weights.Overtime*d.overtime(int(p.minutes))
		if w.complete(&d, p.progress, p.end) && cost < least {
			best, least = &p, cost
		}
	}
	for p := best; p != nil; p = p.previous {
		if p.last != nil {
			l[p.last.day] = *p.last
		}
	}
	return l, best != nil
}
