package plan

import "slices"

// greedy returns a fair plan and its waste: each shift in turn is replaced by the best one given the
// others. It is the answer when time runs out.
func (s *search) greedy() (shifts []Shift, waste int) {
	need := s.need
	apply := func(shift Shift, sign int) {
		for h := shift.Start; h < shift.Start+shift.Hours; h++ {
			need[h] -= sign * shift.Vehicles
		}
	}
	shifts = make([]Shift, s.shifts)
	for i := range 4 * s.shifts {
		slot := &shifts[i%s.shifts]
		apply(*slot, -1)
		*slot = Shift{}
		*slot = s.bestSingle(need[:], shifts)
		apply(*slot, +1)
	}
	for _, cars := range need {
		waste += max(-cars, penalty*cars)
	}
	return slices.DeleteFunc(shifts, func(shift Shift) bool { return shift.Vehicles == 0 }), waste
}

func (s *search) bestSingle(need []int, taken []Shift) (best Shift) {
	most := 0
	for _, start := range s.starts {
		for length := s.shortest; length <= s.longest; length++ {
			if slices.ContainsFunc(taken, func(t Shift) bool { return t.Start == start && t.Hours == length }) {
				continue
			}
			span := need[start : start+length]
			shift := Shift{start, length, min(slices.Max(span), s.cars)}
			gain := -length * shift.Vehicles
			for _, cars := range span {
				gain += penalty * min(max(cars, 0), shift.Vehicles)
			}
			if shift.Vehicles > 0 && gain > most {
				best, most = shift, gain
			}
		}
	}
	return best
}
