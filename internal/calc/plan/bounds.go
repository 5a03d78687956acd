package plan

// afterAllShifts is an hour by which every shift of the day has ended.
const afterAllShifts = 2 * Hours

// tailBound returns the least waste from an hour on, with so many shifts beside the chosen ones.
func (s *search) tailBound(from, shiftsLeft int) int {
	return s.tailWaste[min(from, Hours)][shiftsLeft+s.runningAt(from)]
}

// bestTailBound returns the highest tailBound from hour, or from the later end of any chosen shift. One of the shifts
// that are left is known to have ended by oneEndsBy.
func (s *search) bestTailBound(hour, shiftsLeft, oneEndsBy int) int {
	bound := s.tailBound(hour, shiftsLeft)
	for _, shift := range s.chosen {
		if end := shift.end(); end >= oneEndsBy {
			bound = max(bound, s.tailBound(end, shiftsLeft-1))
		} else if end > hour {
			bound = max(bound, s.tailBound(end, shiftsLeft))
		}
	}
	return bound
}

// bound returns the least waste before hour, and in all, if the shifts that are left start at hour or later.
func (s *search) bound(hour, shiftsLeft int) (before, inAll int) {
	before = s.assignCars(hour, hour)
	inAll = before + s.bestTailBound(hour, shiftsLeft, afterAllShifts)
	// Cars that were needed before hour stay until their shifts end, and may be wasted meanwhile.
	for _, shift := range s.chosen {
		if end := shift.end(); inAll < s.limit && end > hour && s.hasSpareCars(hour, end) {
			inAll = max(inAll, s.assignCars(hour, end)+s.tailBound(end, shiftsLeft))
		}
	}
	return before, inAll
}

// hasSpareCars reports whether the last assignment of cars exceeds the need in any hour of [from, to).
func (s *search) hasSpareCars(from, to int) bool {
	for hour := from; hour < to; hour++ {
		supply := 0
		for i, shift := range s.chosen {
			if shift.end() > hour {
				supply += s.carsOf(i)
			}
		}
		if supply > s.need[hour] {
			return true
		}
	}
	return false
}

// assignCars finds the numbers of cars for the chosen shifts that cover the hours before coverUntil with the least
// waste before countUntil. It returns that waste, or the limit if they cannot cover those hours.
//
// Each shift has one car for certain, and column i of the linear program is how many more shift i has.
func (s *search) assignCars(coverUntil, countUntil int) int {
	lp := &s.lp
	lp.reset()
	firstCarHours := 0
	for i, shift := range s.chosen {
		hours := min(shift.end(), coverUntil) - shift.Start
		firstCarHours += hours
		lp.addColumn(hours)
		if s.exceedsMaxCars(shift) {
			lp.addRow(1<<i, -1, 1-s.maxCars, noColumn) // at most maxCars
		}
	}

	neededHours := 0
	moreCars := 0 // that the shifts on duty must have, beyond their first
	end := min(coverUntil, Hours)
	for hour := s.first; hour < end; hour++ {
		neededHours += s.need[hour]
		moreCars = max(moreCars, s.need[hour]-s.runningAt(hour))
		switch {
		case s.allowShort && moreCars > 0:
			// A car short costs one more than the penalty, since its hour is taken off with neededHours.
			lp.addRow(s.duty[hour], 1, moreCars, lp.addColumn(shortPenalty+1))
		case hour+1 < end && s.duty[hour+1] == s.duty[hour]:
			continue // hours with the same shifts make one constraint
		case moreCars > 0:
			lp.addRow(s.duty[hour], 1, moreCars, noColumn)
		}
		moreCars = 0
	}

	// From coverUntil on, other shifts may make up for too few cars, so only the spare ones count.
	for hour := coverUntil; hour < countUntil; hour++ {
		lp.addRow(s.duty[hour], -1, s.runningAt(hour)-s.need[hour], lp.addColumn(1))
	}

	cost, isFeasible := lp.solve()
	if !isFeasible {
		return s.limit
	}
	return firstCarHours + cost - neededHours
}

// carsOf returns the cars that the last assignCars gave a chosen shift.
func (s *search) carsOf(shift int) int { return 1 + s.lp.value(shift) }
