package advice

import (
	"slices"
)

// cheapestPlan searches over the reports in which the vendor is called. What matters most is whether
// this one is among them, so that is tried both ways.
func (p *problem) cheapestPlan() plan {
	l := newLayers(p)
	mayCall := slices.Repeat([]bool{true}, len(p.reportTimes))
	calling := l.polish(l.dropCalls(slices.Clone(mayCall)))
	if !calling.calls[0] {
		return calling
	}
	mayCall[0] = false
	if waiting := l.polish(l.dropCalls(mayCall)); waiting.gain > calling.gain {
		return waiting
	}
	return calling
}

// dropCalls does without each later call in turn, if its changes can ride with the others for less than it costs.
func (l *layers) dropCalls(mayCall []bool) plan {
	best := l.fill(mayCall, nil)
	for report := 1; report < len(mayCall); report++ {
		mayCall[report] = false
		if !best.calls[report] {
			continue
		}
		if without := l.fill(mayCall, nil); without.gain > best.gain {
			best = without
		} else {
			mayCall[report] = true
		}
	}
	return l.dropCallsForGood(best, mayCall[0])
}

// dropCallsForGood tries again to do without each later call. In dropCalls a call's changes could move to a later
// report. Here they can only join another call that is made anyway, or lapse.
func (l *layers) dropCallsForGood(best plan, mayCallNow bool) plan {
	for report := 1; report < len(best.calls); report++ {
		if !best.calls[report] {
			continue
		}
		remaining := slices.Clone(best.calls)
		remaining[0] = mayCallNow
		remaining[report] = false
		if without := l.fill(remaining, nil); without.gain > best.gain {
			best = without
		}
	}
	return best
}

// polish takes each line out in turn, by one car and then whole, and keeps what fills the gap if that is
// better. The first layers were chosen without knowing of the later ones.
func (l *layers) polish(best plan) plan {
	const passes = 2
	mayCall := best.calls
	for range passes {
		before := best.gain
		for i := range best.cars {
			if best.cars[i] > 1 {
				best = l.refill(best, mayCall, i, best.cars[i]-1)
			}
			if best.cars[i] > 0 {
				best = l.refill(best, mayCall, i, 0)
			}
		}
		if best.gain == before {
			break
		}
	}
	return best
}

// refill returns the better of a plan and the one that is built from it with fewer cars on one option.
func (l *layers) refill(best plan, mayCall []bool, option, cars int) plan {
	from := slices.Clone(best.cars)
	from[option] = cars
	if other := l.fill(mayCall, from); other.gain > best.gain+minGain {
		return other
	}
	return best
}
