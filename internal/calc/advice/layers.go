package advice

import (
	"math"
)

const noOption = -1

// leastGain is above the rounding error of sums that hold a forbidden cost.
const leastGain = 1e-3

// lineCost is that of one more line in an order, in car-hours. It keeps orders short.
const lineCost = 0.3

// search builds plans for one problem. It goes layer by layer, where a layer changes each quarter by at
// most one car, until no layer gains anything.
type search struct {
	*problem
	// startingAt holds the options by their first quarter.
	startingAt [][]int

	// These describe the plan that is being built.
	plan
	mayCall []bool
	taken   []*option
	change  []int // in the cars of each quarter
	added   []int // cars in each quarter, whatever is released
	drawn   []int // cars released or extended, by hired shift
	callIns []int // different shifts that are called in, by report

	// These describe the next layer. The first two are running totals over the quarters.
	adding, releasing []float64
	free              path
	released          []path // for a car that has left each hired shift, until that shift's end
}

// path holds the best way on from each quarter: what it gains, and the option that it begins with.
type path struct {
	gain   []float64
	option []int
}

func newPath(quarters int) path { return path{make([]float64, quarters+1), make([]int, quarters+1)} }

func newSearch(p *problem) *search {
	n := len(p.quarters)
	s := &search{
		problem: p, startingAt: make([][]int, n), change: make([]int, n), added: make([]int, n),
		drawn: make([]int, len(p.hired)), callIns: make([]int, len(p.reportTimes)),
		adding: make([]float64, n+1), releasing: make([]float64, n+1), free: newPath(n), released: make([]path, len(p.hired)),
	}
	for i := range p.options {
		o := &p.options[i]
		s.startingAt[o.from] = append(s.startingAt[o.from], i)
		if o.releases() && s.released[o.shift].gain == nil {
			s.released[o.shift] = newPath(o.until)
		}
	}
	return s
}

// fill builds a plan that calls only in some reports. It goes on from some cars by option, or from nothing.
func (s *search) fill(mayCall []bool, from []int) plan {
	s.plan = plan{cars: make([]int, len(s.options)), calls: make([]bool, len(mayCall))}
	s.mayCall, s.taken = mayCall, s.taken[:0]
	clear(s.change)
	clear(s.added)
	clear(s.drawn)
	clear(s.callIns)
	for i, cars := range from {
		for range cars {
			s.take(i)
		}
	}
	for s.findLayer() {
		if !s.takeLayer() {
			break
		}
	}
	for q, change := range s.change {
		s.gain += s.quarters[q].gainOf(change)
	}
	return s.plan
}

// findLayer works back from the last quarter, and reports whether the best layer gains anything.
func (s *search) findLayer() bool {
	for q := range s.quarters {
		s.adding[q+1] = s.adding[q] + s.quarters[q].gainOfAdding(s.change[q])
		s.releasing[q+1] = s.releasing[q] + s.quarters[q].gainOfReleasing(s.change[q])
	}
	for q := len(s.quarters) - 1; q >= 0; q-- {
		for shift := range s.released {
			s.findCallBack(shift, q)
		}
		best, choice := s.free.gain[q+1], noOption
		for _, i := range s.startingAt[q] {
			if !s.mayCall[s.options[i].report] {
				continue
			}
			if gain := s.gainFrom(i); gain > best+leastGain && s.allows(i) {
				best, choice = gain, i
			}
		}
		s.free.gain[q], s.free.option[q] = best, choice
	}
	return s.free.gain[0] > 0
}

// gainFrom is what a layer gains from an option on, if it takes that option.
func (s *search) gainFrom(i int) float64 {
	o := &s.options[i]
	if o.releases() {
		return s.releasing[o.callBack] - s.releasing[o.from] - s.costOf(i) + s.afterRelease(o.shift, o.callBack)
	}
	return s.adding[o.until] - s.adding[o.from] - s.costOf(i) + s.free.gain[o.until]
}

// afterRelease is what a layer gains from a quarter on, where it has released a car from a shift.
func (s *search) afterRelease(shift, q int) float64 {
	end := len(s.released[shift].gain) - 1
	if q < end {
		return s.released[shift].gain[q]
	}
	return s.adding[q] - s.adding[end] + s.free.gain[q]
}

// findCallBack decides whether a car that has left a shift stays away for a quarter, or another is called in for it.
func (s *search) findCallBack(shift, q int) {
	way := s.released[shift]
	if q >= len(way.gain)-1 || s.drawn[shift] == s.hired[shift].Count {
		return
	}
	best, choice := s.releasing[q+1]-s.releasing[q]+s.afterRelease(shift, q+1), noOption
	for _, i := range s.startingAt[q] {
		o := &s.options[i]
		if o.shift != noShift || o.report == 0 || !s.mayCall[o.report] {
			continue
		}
		if gain := s.afterRelease(shift, o.until) - s.costOf(i); gain > best && s.allows(i) && s.hasRoom(o, callBackRoom) {
			best, choice = gain, i
		}
	}
	way.gain[q], way.option[q] = best, choice
}

// callBackRoom is the share of the vendor's same-day cars that call-backs may count on. The rest is for surprises.
const callBackRoom = 0.5

func (s *search) costOf(i int) float64 {
	if s.cars[i] == 0 {
		return s.options[i].cost + lineCost
	}
	return s.options[i].cost
}

// allows reports whether the plan so far and the vendor's limits allow one more car on an option.
func (s *search) allows(i int) bool {
	o := &s.options[i]
	switch {
	case o.shift != noShift && s.drawn[o.shift] == s.hired[o.shift].Count:
		return false
	case o.shift == noShift && (s.cars[i] == s.MaxVehicles || s.cars[i] == 0 && s.callIns[o.report] == s.MaxShifts):
		return false
	case !o.releases() && !s.hasRoom(o, 1):
		return false
	case s.cars[i] > 0:
		return true
	}
	for _, other := range s.taken {
		if o.clashes(other) {
			return false
		}
	}
	return true
}

// hasRoom reports whether one more car keeps within a share of the same-day cars that are left.
func (s *search) hasRoom(o *option, share float64) bool {
	if s.SameDay.MaxVehicles == nil {
		return true
	}
	for q := o.from; q < o.touches; q++ {
		if float64(s.added[q]+1) > math.Floor(share*float64(s.quarters[q].room)) {
			return false
		}
	}
	return true
}

// takeLayer adds the layer to the plan, move by move, and reports whether it added anything. A move is
// left out if an earlier one has used what it needs.
func (s *search) takeLayer() (changed bool) {
	for q := 0; q < len(s.quarters); {
		if s.free.option[q] == noOption {
			q++
			continue
		}
		move, next := s.moveAt(q)
		if s.allowsAll(move) {
			for _, i := range move {
				s.take(i)
			}
			changed = true
		}
		q = next
	}
	return changed
}

// moveAt returns the layer's option at a quarter with any call-backs that it relies on, and the quarter after them.
func (s *search) moveAt(q int) (move []int, next int) {
	first := &s.options[s.free.option[q]]
	move = []int{s.free.option[q]}
	if !first.releases() {
		return move, first.until
	}
	for next = first.callBack; next < first.until; {
		if i := s.released[first.shift].option[next]; i != noOption {
			move, next = append(move, i), s.options[i].until
		} else {
			next++
		}
	}
	return move, next
}

func (s *search) allowsAll(move []int) bool {
	for _, i := range move {
		if !s.allows(i) {
			return false
		}
	}
	return true
}

func (s *search) take(i int) {
	o := &s.options[i]
	s.gain -= s.costOf(i)
	if !s.calls[o.report] {
		s.calls[o.report] = true
		s.gain -= s.CallCost
	}
	if s.cars[i] == 0 {
		s.taken = append(s.taken, o)
	}
	if o.shift != noShift {
		s.drawn[o.shift]++
	} else if s.cars[i] == 0 {
		s.callIns[o.report]++
	}
	s.cars[i]++
	for q := o.from; q < o.until; q++ {
		if o.releases() {
			s.change[q]--
		} else {
			s.change[q]++
		}
	}
	for q := o.from; q < o.touches && !o.releases(); q++ {
		s.added[q]++
	}
}
