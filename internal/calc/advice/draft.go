package advice

import (
	"math"
	"slices"
)

// lineCost is that of one more line in an order, in car-hours. It keeps orders short.
const lineCost = 0.3

// plan is a number of cars for each option.
type plan struct {
	cars []int
	// gain is what it saves over doing nothing, in car-hours, after its calls and lines are paid for.
	gain float64
	// calls says in which reports it has something due.
	calls []bool
}

// draft is a plan that is being built, car by car.
type draft struct {
	*problem
	plan
	taken     []int     // the options that have cars
	costs     []float64 // of one more car on each option
	change    []int     // in the cars of each quarter
	added     []int     // cars in each quarter, whatever is released
	drawn     []int     // cars released or extended, by hired shift
	newShifts []int     // different ones that are called in, by report
}

func newDraft(p *problem) *draft {
	return &draft{
		problem:   p,
		costs:     make([]float64, len(p.options)),
		change:    make([]int, len(p.quarters)),
		added:     make([]int, len(p.quarters)),
		drawn:     make([]int, len(p.hired)),
		newShifts: make([]int, len(p.reportTimes)),
	}
}

// begin starts again, from some cars by option or from nothing.
func (d *draft) begin(from []int) {
	d.plan = plan{cars: make([]int, len(d.options)), calls: make([]bool, len(d.reportTimes))}
	d.taken = d.taken[:0]
	clear(d.change)
	clear(d.added)
	clear(d.drawn)
	clear(d.newShifts)
	for i := range d.options {
		d.costs[i] = d.options[i].cost + lineCost
	}
	for i, cars := range from {
		for range cars {
			d.take(i)
		}
	}
}

// finish returns the plan, with the worth of its cars counted in.
func (d *draft) finish() plan {
	for q, change := range d.change {
		d.gain += d.quarters[q].gainOf(change)
	}
	return d.plan
}

// allows reports whether the plan so far and the vendor's limits allow one more car on an option.
func (d *draft) allows(i int) bool {
	o := &d.options[i]
	switch {
	case o.shift != noShift && d.drawn[o.shift] == d.hired[o.shift].Count:
		return false
	case o.shift == noShift && d.cars[i] == d.MaxVehicles:
		return false
	case o.shift == noShift && d.cars[i] == 0 && d.newShifts[o.report] == d.MaxShifts:
		return false
	case !o.releases && !d.hasRoom(o, 1):
		return false
	case o.shift != noShift && !d.leavesCarsToStay(o):
		return false
	case o.releases && !d.hasFreeCar(o):
		return false
	case d.cars[i] > 0: // it was checked for clashes when it got its first car
		return true
	}
	for _, other := range d.taken {
		if o.clashes(&d.options[other]) {
			return false
		}
	}
	return true
}

// leavesCarsToStay reports whether, with one more car drawn from a shift, its extensions are sure to find cars that
// have no other shift to go to. The releases may take any.
func (d *draft) leavesCarsToStay(o *option) bool {
	if d.drawn[o.shift] < d.hired[o.shift].extendable {
		return true
	}
	isExtension := func(i int) bool { return !d.options[i].releases && d.options[i].shift == o.shift }
	return o.releases && !slices.ContainsFunc(d.taken, isExtension)
}

// hasFreeCar reports whether a shift has a car with no job left for one more release. It must not be one that a
// later release of that shift needs.
func (d *draft) hasFreeCar(release *option) bool {
	if release.free == d.hired[release.shift].Count {
		return true
	}
	hasOneLeft := func(o *option) bool {
		gone := 0
		for _, i := range d.taken {
			if other := &d.options[i]; other.releases && other.shift == o.shift && !other.From.After(o.From) {
				gone += d.cars[i]
			}
		}
		return gone < o.free
	}
	for _, i := range d.taken {
		later := &d.options[i]
		if later.releases && later.shift == release.shift && later.From.After(release.From) && !hasOneLeft(later) {
			return false
		}
	}
	return hasOneLeft(release)
}

// hasRoom reports whether one more car keeps within a share of the same-day cars that are left.
func (d *draft) hasRoom(o *option, share float64) bool {
	if d.SameDay.MaxVehicles == nil {
		return true
	}
	for q := o.firstQuarter; q < o.touchedUntil; q++ {
		if float64(d.added[q]+1) > math.Floor(share*float64(d.quarters[q].room)) {
			return false
		}
	}
	return true
}

// take adds one car to an option.
func (d *draft) take(i int) {
	o := &d.options[i]
	d.gain -= d.costs[i]
	if !d.calls[o.report] {
		d.calls[o.report] = true
		d.gain -= d.CallCost
	}
	if d.cars[i] == 0 {
		d.taken = append(d.taken, i)
		d.costs[i] = o.cost // its line has now been paid for
	}
	if o.shift != noShift {
		d.drawn[o.shift]++
	} else if d.cars[i] == 0 {
		d.newShifts[o.report]++
	}
	d.cars[i]++

	if o.releases {
		for q := o.firstQuarter; q < o.endQuarter; q++ {
			d.change[q]--
		}
		return
	}
	for q := o.firstQuarter; q < o.endQuarter; q++ {
		d.change[q]++
	}
	for q := o.firstQuarter; q < o.touchedUntil; q++ {
		d.added[q]++
	}
}
