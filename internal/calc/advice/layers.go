package advice

import "slices"

const noOption = -1

// minGain is above the rounding error of sums that hold a forbidden cost.
const minGain = 1e-3

// layers finds the best next layer of a plan. A layer changes each quarter by at most one car, so the
// best is a shortest path through the quarters.
//
// Say that 17:00 lacks 2 cars and 18:00 to 20:00 lack 1, and that a morning shift has 3 to spare. The first
// layer releases a car in the morning and calls one in from 17:00 to 21:00. The second releases another, and
// calls one in for the shortest shift that holds 17:00. The third only releases a car, and a fourth gains nothing.
type layers struct {
	*draft
	// callIns and shiftChanges hold the options that may be taken, by their first quarter.
	callIns, shiftChanges [][]int
	// adding and releasing are running totals, over the quarters, of what one car more or fewer gains.
	adding, releasing []float64

	// bestFrom is the best rest of the layer from each quarter.
	bestFrom path
	// released is the same for a car that has left its shift, by the quarter at which that shift ends.
	released []path
	// shiftEnds lists the entries of released that are in use.
	shiftEnds []int
}

// path holds the best way on from each quarter: what it gains, and the option that it begins with.
type path struct {
	gain   []float64
	option []int
	first  int // the earliest quarter that is asked for
}

func newPath(quarters int) path {
	return path{gain: make([]float64, quarters+1), option: make([]int, quarters+1)}
}

func newLayers(p *problem) *layers {
	n := len(p.quarters)
	return &layers{
		draft:        newDraft(p),
		callIns:      make([][]int, n),
		shiftChanges: make([][]int, n),
		adding:       make([]float64, n+1),
		releasing:    make([]float64, n+1),
		bestFrom:     newPath(n),
		released:     make([]path, n+1),
	}
}

// fill builds a plan that calls only in some reports, layer by layer until none gains anything. It goes
// on from some cars by option, or from nothing.
func (l *layers) fill(mayCall []bool, from []int) plan {
	l.begin(from)
	l.listOpen(mayCall)
	for l.findLayer() {
		if !l.takeLayer() {
			break
		}
	}
	return l.finish()
}

// listOpen sorts out the options that are due in a report that may call.
func (l *layers) listOpen(mayCall []bool) {
	for q := range l.quarters {
		l.callIns[q], l.shiftChanges[q] = l.callIns[q][:0], l.shiftChanges[q][:0]
	}
	l.shiftEnds = l.shiftEnds[:0]
	for i := range l.options {
		o := &l.options[i]
		switch {
		case !mayCall[o.report]: // it is closed
		case o.shift == noShift:
			l.callIns[o.firstQuarter] = append(l.callIns[o.firstQuarter], i)
		case !o.releases:
			l.shiftChanges[o.firstQuarter] = append(l.shiftChanges[o.firstQuarter], i)
		default:
			l.shiftChanges[o.firstQuarter] = append(l.shiftChanges[o.firstQuarter], i)
			l.notePath(o)
		}
	}
}

// notePath makes sure that findLayer works out the path that follows a release.
func (l *layers) notePath(release *option) {
	way := &l.released[release.endQuarter]
	if way.gain == nil {
		*way = newPath(release.endQuarter)
	}
	if !slices.Contains(l.shiftEnds, release.endQuarter) {
		l.shiftEnds = append(l.shiftEnds, release.endQuarter)
		way.first = release.endQuarter
	}
	way.first = min(way.first, release.callBackQuarter)
}

// findLayer works back from the last quarter, and reports whether the best layer gains anything.
func (l *layers) findLayer() bool {
	for q := range l.quarters {
		l.adding[q+1] = l.adding[q] + l.quarters[q].gainOfAdding(l.change[q])
		l.releasing[q+1] = l.releasing[q] + l.quarters[q].gainOfReleasing(l.change[q])
	}
	for q := len(l.quarters) - 1; q >= 0; q-- {
		for _, end := range l.shiftEnds {
			if q < end && q >= l.released[end].first {
				l.findCallBack(end, q)
			}
		}
		best, choice := l.bestFrom.gain[q+1], noOption
		for _, options := range [...][]int{l.shiftChanges[q], l.callIns[q]} {
			for _, i := range options {
				if gain := l.gainFrom(i); gain > best+minGain && l.allows(i) {
					best, choice = gain, i
				}
			}
		}
		l.bestFrom.gain[q], l.bestFrom.option[q] = best, choice
	}
	return l.bestFrom.gain[0] > 0
}

// gainFrom is what a layer gains from an option on, if it takes that option.
func (l *layers) gainFrom(i int) float64 {
	o := &l.options[i]
	if o.releases {
		untilCallBack := l.releasing[o.callBackQuarter] - l.releasing[o.firstQuarter]
		return untilCallBack - l.costs[i] + l.afterRelease(o.endQuarter, o.callBackQuarter)
	}
	return l.adding[o.endQuarter] - l.adding[o.firstQuarter] - l.costs[i] + l.bestFrom.gain[o.endQuarter]
}

// afterRelease is what a layer gains from a quarter on, where it has released a car from a shift that ends at end.
func (l *layers) afterRelease(end, q int) float64 {
	if q < end {
		return l.released[end].gain[q]
	}
	return l.adding[q] - l.adding[end] + l.bestFrom.gain[q]
}

// findCallBack decides whether a car that has left a shift stays away for a quarter, or another is called in for it.
func (l *layers) findCallBack(end, q int) {
	best := l.releasing[q+1] - l.releasing[q] + l.afterRelease(end, q+1)
	choice := noOption
	for _, i := range l.callIns[q] {
		o := &l.options[i]
		gain := l.afterRelease(end, o.endQuarter) - l.costs[i]
		if gain > best && l.allows(i) && l.hasRoom(o, callBackRoom) {
			best, choice = gain, i
		}
	}
	l.released[end].gain[q], l.released[end].option[q] = best, choice
}

// callBackRoom is the share of the vendor's same-day cars that call-backs may count on. The rest is for surprises.
const callBackRoom = 0.5

// takeLayer adds the layer to the plan, move by move, and reports whether it added anything. A move is
// left out if an earlier one has used what it needs.
func (l *layers) takeLayer() (changed bool) {
	for q := 0; q < len(l.quarters); {
		if l.bestFrom.option[q] == noOption {
			q++
			continue
		}
		move, next := l.moveAt(q)
		for range l.batchSize(q, next, l.options[move[0]].releases) {
			if slices.ContainsFunc(move, func(i int) bool { return !l.allows(i) }) {
				break
			}
			for _, i := range move {
				l.take(i)
			}
			changed = true
		}
		q = next
	}
	return changed
}

// moveAt returns the layer's option at a quarter with any call-backs that it relies on, and the quarter after them.
func (l *layers) moveAt(q int) (move []int, next int) {
	first := &l.options[l.bestFrom.option[q]]
	move = []int{l.bestFrom.option[q]}
	if !first.releases {
		return move, first.endQuarter
	}
	for next = first.callBackQuarter; next < first.endQuarter; {
		if i := l.released[first.endQuarter].option[next]; i != noOption {
			move = append(move, i)
			next = l.options[i].endQuarter
		} else {
			next++
		}
	}
	return move, next
}

// batchSize returns how many times to make a call-in over some quarters. Where they lack very many cars, the
// next layers would be much the same, and a large site's search would take seconds.
func (l *layers) batchSize(from, until int, releases bool) int {
	const fewCars, carsPerExtra = 12, 6
	if releases {
		return 1
	}
	lacking := 0
	for q := from; q < until; q++ {
		if !l.quarters[q].leftToOthers {
			lacking = max(lacking, l.quarters[q].need-l.quarters[q].cars-l.change[q])
		}
	}
	return 1 + max(0, lacking-fewCars)/carsPerExtra
}
