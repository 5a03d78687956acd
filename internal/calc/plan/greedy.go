package plan

import "slices"

// greedy returns a fair plan and its waste: each shift in turn is replaced by the best one given the others. It is the
// answer if time runs out before the search finds a better.
func (s *search) greedy() (shifts []Shift, waste int) {
	const rounds = 4
	unmet := s.need // negative where there are spare cars
	addCars := func(shift Shift, cars int) {
		for hour := shift.Start; hour < shift.end(); hour++ {
			unmet[hour] -= cars
		}
	}
	shifts = make([]Shift, s.maxShifts)
	for range rounds {
		for i, old := range shifts {
			addCars(old, -old.Vehicles)
			shifts[i] = Shift{} // so that its pattern may be chosen again
			shifts[i] = s.bestSingle(unmet[:], shifts)
			addCars(shifts[i], shifts[i].Vehicles)
		}
	}
	for _, cars := range unmet {
		waste += max(-cars, shortPenalty*cars)
	}
	return slices.DeleteFunc(shifts, func(shift Shift) bool { return shift.Vehicles == 0 }), waste
}

// bestSingle returns the shift, of a pattern that is not taken, that meets the most need for the fewest hours. It
// returns the zero Shift if none helps.
func (s *search) bestSingle(need []int, taken []Shift) (best Shift) {
	bestGain := 0
	for _, start := range s.starts {
		for length := s.shortest; length <= s.longest; length++ {
			if slices.ContainsFunc(taken, func(t Shift) bool { return t.Start == start && t.Hours == length }) {
				continue
			}
			span := need[start : start+length]
			shift := Shift{Start: start, Hours: length, Vehicles: min(slices.Max(span), s.maxCars)}
			gain := -length * shift.Vehicles
			for _, cars := range span {
				gain += shortPenalty * min(max(cars, 0), shift.Vehicles)
			}
			if shift.Vehicles > 0 && gain > bestGain {
				best, bestGain = shift, gain
			}
		}
	}
	return best
}
