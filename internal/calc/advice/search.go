package advice

import (
	"slices"
)

// plan is a number of cars for each option.
type plan struct {
	cars []int
	// gain is what it saves over doing nothing, in car-hours, after its calls and lines are paid for.
	gain float64
	// calls says in which reports it has something due.
	calls []bool
}

// cheapestPlan searches over the reports in which the vendor is called. What matters most is whether
// this one is among them, so that is tried both ways.
func (p *problem) cheapestPlan() plan {
	s := newSearch(p)
	mayCall := slices.Repeat([]bool{true}, len(p.reportTimes))
	calling := s.polish(s.dropCalls(slices.Clone(mayCall)))
	if !calling.calls[0] {
		return calling
	}
	mayCall[0] = false
	if waiting := s.polish(s.dropCalls(mayCall)); waiting.gain > calling.gain {
		return waiting
	}
	return calling
}

// dropCalls does without each later call in turn, if its changes can ride with the others for less than it costs.
func (s *search) dropCalls(mayCall []bool) plan {
	best := s.fill(mayCall, nil)
	for report := 1; report < len(mayCall); report++ {
		mayCall[report] = false
		if !best.calls[report] {
			continue
		}
		if without := s.fill(mayCall, nil); without.gain > best.gain {
			best = without
		} else {
			mayCall[report] = true
		}
	}
	// So far a call's changes could move to a later report. Now they can only join another call, or lapse.
	for report := 1; report < len(mayCall); report++ {
		if others := slices.Clone(best.calls); others[report] {
			others[0], others[report] = mayCall[0], false
			if without := s.fill(others, nil); without.gain > best.gain {
				best = without
			}
		}
	}
	return best
}

// polish takes each line out in turn, by one car and then whole, and keeps what fills the gap if that is
// better. The first layers were chosen without knowing of the later ones.
func (s *search) polish(best plan) plan {
	const passes = 2
	mayCall := best.calls
	for range passes {
		before := best.gain
		for i := range best.cars {
			if best.cars[i] > 1 {
				best = s.refill(best, mayCall, i, best.cars[i]-1)
			}
			if best.cars[i] > 0 {
				best = s.refill(best, mayCall, i, 0)
			}
		}
		if best.gain == before {
			break
		}
	}
	return best
}

// refill returns the better of a plan and the one that is built from it with fewer cars on one option.
func (s *search) refill(best plan, mayCall []bool, option, cars int) plan {
	from := slices.Clone(best.cars)
	from[option] = cars
	if other := s.fill(mayCall, from); other.gain > best.gain+leastGain {
		return other
	}
	return best
}
