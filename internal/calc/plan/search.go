package plan

import (
	"math/bits"
	"slices"
)

// shortPenalty is the waste that is counted for leaving one car short for an hour. It exceeds any plan's real waste, so
// covering the need always comes first.
const shortPenalty = 1 << 24

// search is branch and bound on waste, the vehicle-hours that are paid for and not needed.
//
// It branches only on which patterns (start and length) to use, in order of start, and leaves their numbers of cars to
// a small linear program, in assignCars. Large numbers of cars therefore take no longer than small ones. A shift that
// could start later or end sooner at no loss is dominated, and is never tried.
//
// The bound comes from Russian doll search. A tail is the rest of the day from some hour. The last hour's tail is
// solved first, then that of the last two hours, and so on, for each number of shifts. From any hour onwards, a partial
// plan must waste at least what the best plan for that tail does, with the shifts that it has left or still running.
type search struct {
	rules
	stop    func() bool
	stopped bool
	nodes   int

	// These describe the day.
	need     [2 * Hours]int        // with zeros for the next day
	peak     [Hours][Hours + 1]int // the highest need, by first hour and length
	mayStart [Hours + 1]bool

	// tailWaste is a lower bound on each tail's waste, by first hour and number of shifts. isExact marks
	// the true values.
	tailWaste [Hours + 1][Hours + 1]int
	isExact   [Hours + 1][Hours + 1]bool

	// These describe the problem being solved now, which is the whole day or the tail from first.
	first int
	// A tail is relaxed: at its first hour, shifts may be the remains of earlier ones, and a pattern may be used twice.
	relaxed    bool
	allowShort bool
	limit      int // the waste that a plan must stay under
	lowerBound int // the waste that no plan can be under
	best       []Shift

	// These describe the partial plan. A chosen shift's Vehicles is 0 or awaitsTwin, since assignCars sets
	// the cars later.
	chosen []Shift
	duty   [2 * Hours]uint32 // the chosen shifts on duty in each hour, as bits
	lp     tableau
}

// awaitsTwin marks a chosen shift that starts an hour before it is needed. That is worthwhile only if its twin, the
// shift of the same length an hour later, is also chosen and cannot hold all the cars.
const awaitsTwin = -1

// solve returns the best shifts, and a bound on the waste of any plan. Plans that leave cars short are far more
// numerous, so they are searched only once no other is found.
func (s *search) solve() (shifts []Shift, wasteBound int, optimal bool) {
	s.prepare()
	shifts, greedyWaste := s.greedy()

	// A tight ceiling prunes far more than a loose one, so it is raised only when no plan fits under it.
	dayWaste := &s.tailWaste[0][s.maxShifts]
	for ceiling := 2; wasteBound < greedyWaste; ceiling = nextCeiling(ceiling) {
		ceiling = min(ceiling, greedyWaste)
		s.allowShort = ceiling > shortPenalty
		s.solveTails(ceiling)
		if !s.stopped {
			s.first = 0
			s.relaxed = false
			s.best = shifts
			*dayWaste = s.leastWaste(s.maxShifts, max(wasteBound, *dayWaste), ceiling)
			shifts = s.best
		}
		wasteBound = max(wasteBound, *dayWaste)
		if wasteBound < ceiling || s.stopped {
			break
		}
	}
	return shifts, wasteBound, !s.stopped
}

// prepare drops the need that no shift can reach, and fills the tables that describe the day.
func (s *search) prepare() {
	for hour := range Hours {
		reaches := func(start int) bool { return start <= hour && hour < start+s.longest }
		if s.shortest > s.longest || !slices.ContainsFunc(s.starts, reaches) {
			s.need[hour] = 0
		}
	}
	for _, start := range s.starts {
		s.mayStart[start] = true
	}
	for start := range Hours {
		for length := 1; length <= Hours; length++ {
			s.peak[start][length] = max(s.peak[start][length-1], s.need[start+length-1])
		}
	}
}

func nextCeiling(ceiling int) int {
	const pastAnyLikelyWaste = 1 << 12
	switch {
	case ceiling >= shortPenalty:
		return ceiling + ceiling/2 + shortPenalty
	case ceiling > pastAnyLikelyWaste:
		return shortPenalty
	}
	return 2 * ceiling
}

// solveTails fills tailWaste for ever longer tails. Waste above the ceiling is of no interest, and is entered as the
// ceiling. An entry that is not worked out keeps its value, which is still a true bound.
func (s *search) solveTails(ceiling int) {
	s.relaxed = true
	// A tail that begins within the day's first shift is as hard to solve as the whole day, and prunes little.
	const usualLongestShift = 8
	firstNeed := slices.IndexFunc(s.need[:], func(cars int) bool { return cars > 0 })
	firstShiftsLastHour := max(firstNeed+min(s.longest, usualLongestShift)-1, 0)

	for s.first = Hours - 1; s.first >= 0; s.first-- {
		waste, shorterTail := &s.tailWaste[s.first], &s.tailWaste[s.first+1]
		for shifts := range waste {
			waste[shifts] = max(waste[shifts], shorterTail[shifts])
		}
		waste[0] = min(shorterTail[0]+shortPenalty*s.need[s.first], ceiling)
		if s.first <= firstShiftsLastHour {
			continue
		}
		mostShifts := s.maxShifts - s.shiftsEndedBy(s.first)
		for shifts := 1; shifts <= mostShifts && !s.stopped; shifts++ {
			if !s.isExact[s.first][shifts] {
				waste[shifts] = s.leastWaste(shifts, waste[shifts], waste[shifts-1])
				s.isExact[s.first][shifts] = waste[shifts] < min(ceiling, shortPenalty)
			}
		}
	}
}

// shiftsEndedBy returns the fewest shifts that any plan must have ended by an hour, to have covered the need before it.
func (s *search) shiftsEndedBy(hour int) (shifts int) {
	if s.allowShort {
		return 0
	}
	for start := 0; start+s.longest <= hour; {
		if s.need[start] > 0 {
			shifts++
			start += s.longest
		} else {
			start++
		}
	}
	return shifts
}

// leastWaste returns the least waste with so many shifts, given that it is at least low. It returns high if the waste
// is not under high, and low if time runs out.
func (s *search) leastWaste(shifts, low, high int) int {
	s.lowerBound, s.limit = low, high
	if low < high {
		s.branch(shifts, 0)
	}
	if s.stopped {
		return low
	}
	return max(s.limit, low)
}

// branch tries each way to go on from the chosen shifts with up to shiftsLeft more. Wasted is a lower bound on the
// waste in the hours before the last chosen shift starts.
func (s *search) branch(shiftsLeft, wasted int) {
	const nodesPerStopCheck = 1024
	if s.nodes%nodesPerStopCheck == 0 && s.stop() {
		s.stopped = true
	}
	s.nodes++

	last := Shift{Start: s.first}
	if len(s.chosen) > 0 {
		last = s.chosen[len(s.chosen)-1]
	}
	// sureCars is the highest need since a shift last began or ended. The running shifts must have that many cars.
	sureCars := 0
	for hour := last.Start; hour <= Hours && !s.stopped && s.limit > max(s.lowerBound, wasted); hour++ {
		aShiftEnded := hour > 0 && s.duty[hour-1]&^s.duty[hour] != 0
		if s.allowShort || aShiftEnded {
			sureCars = 0
		}
		switch {
		case !s.isUndominated(hour):
			return
		case hour == Hours:
			s.recordIfBetter()
		case shiftsLeft > 0:
			wasted = s.startAt(hour, shiftsLeft, wasted, last, s.need[hour] > sureCars)
		}

		// To go on to the next hour is to start no more shifts in this one.
		if !s.allowShort && s.need[hour] > s.runningAt(hour)*s.maxCars {
			return
		}
		sureCars = max(sureCars, s.need[hour])
	}
}

// startAt tries each shift that starts at an hour, longest first. NeedsMore says that the hour needs more cars than the
// chosen shifts are sure to give. It returns wasted, raised if it has found a better bound.
func (s *search) startAt(hour, shiftsLeft, wasted int, last Shift, needsMore bool) int {
	mayBeRemains := s.relaxed && hour == s.first // of a shift that started before the tail
	if !s.mayStart[hour] && !mayBeRemains {
		return wasted
	}
	shortest := max(s.shortest, 1)
	if mayBeRemains {
		shortest = 1
	}

	isBounded := false
	for length := s.longest; length >= shortest; length-- {
		shift := Shift{Start: hour, Hours: length}
		if hour == last.Start && !s.mayFollow(shift, last) {
			return wasted
		}
		if s.peak[hour][length] == 0 || (s.need[shift.end()-1] == 0 && !s.cannotBeShorter(shift)) {
			continue // it is not needed at all, or not in its last hour
		}
		if couldStartLater := !needsMore && s.mayStart[hour+1] && length >= s.shortest; couldStartLater {
			if s.relaxed || !s.exceedsMaxCars(shift) {
				continue
			}
			shift.Vehicles = awaitsTwin
		}

		wasteAfter := max(s.bestTailBound(hour, shiftsLeft, shift.end()), s.tailBound(shift.end(), shiftsLeft-1))
		if wasted+wasteAfter >= s.limit {
			continue
		}
		// This bound is the same for every length, and is costly, so it is left until a shift passes the cheap one.
		if !isBounded {
			isBounded = true
			var wasteInAll int
			wasted, wasteInAll = s.bound(hour, shiftsLeft)
			if wasteInAll >= s.limit {
				return wasted
			}
			if wasted+wasteAfter >= s.limit {
				continue
			}
		}
		s.push(shift)
		s.branch(shiftsLeft-1, wasted)
		s.pop()
	}
	return wasted
}

// mayFollow reports whether a shift may be chosen after the last one, which has the same start. Such shifts are chosen
// in order of length, so that each set of them is tried once.
func (s *search) mayFollow(shift, last Shift) bool {
	if shift.Hours == last.Hours {
		return s.relaxed && s.exceedsMaxCars(shift)
	}
	return shift.Hours > last.Hours
}

// runningAt counts the chosen shifts that are on duty in an hour.
func (s *search) runningAt(hour int) int { return bits.OnesCount32(s.duty[hour]) }

func (s *search) push(shift Shift) {
	for hour := shift.Start; hour < shift.end(); hour++ {
		s.duty[hour] |= 1 << len(s.chosen)
	}
	s.chosen = append(s.chosen, shift)
}

func (s *search) pop() {
	shift := s.chosen[len(s.chosen)-1]
	s.chosen = s.chosen[:len(s.chosen)-1]
	for hour := shift.Start; hour < shift.end(); hour++ {
		s.duty[hour] &^= 1 << len(s.chosen)
	}
}

// exceedsMaxCars reports whether a shift's hours need more cars than one shift may have. A second shift that is nearly
// the same may then be needed beside it.
func (s *search) exceedsMaxCars(shift Shift) bool {
	return s.peak[shift.Start][shift.Hours] > s.maxCars
}

func (s *search) isChosen(start, hours int) bool {
	return slices.ContainsFunc(s.chosen, func(c Shift) bool { return c.Start == start && c.Hours == hours })
}

// cannotBeShorter reports whether a shift is as short as the rules allow, or the shorter pattern is taken
// and may be full.
func (s *search) cannotBeShorter(shift Shift) bool {
	if s.relaxed {
		mayBeRemains := shift.Start <= s.first
		return shift.Hours <= s.shortest && (!mayBeRemains || shift.Hours == 1)
	}
	return shift.Hours <= s.shortest || (s.isChosen(shift.Start, shift.Hours-1) && s.exceedsMaxCars(shift))
}

// isUndominated reports whether each chosen shift is still worth having as it is, now that no other will start before
// hour.
func (s *search) isUndominated(hour int) bool {
	for _, shift := range s.chosen {
		if shift.Vehicles == awaitsTwin && hour == shift.Start+2 && !s.isChosen(shift.Start+1, shift.Hours) {
			return false
		}
		// If no shift starts as this one ends, those that run on must cover the next hour alone. Where that hour needs
		// no fewer cars, they cover this shift's last hour too, so it could end sooner.
		if end := shift.end(); hour == end+1 && !s.allowShort {
			isRelieved := s.chosen[len(s.chosen)-1].Start >= end
			if !isRelieved && s.need[end] >= s.need[end-1] && !s.cannotBeShorter(shift) {
				return false
			}
		}
	}
	return true
}

// recordIfBetter takes the chosen shifts as a whole plan, and keeps it if it is under the limit.
func (s *search) recordIfBetter() {
	waste := s.assignCars(afterAllShifts, afterAllShifts)
	if waste >= s.limit {
		return
	}
	s.limit = waste
	s.best = nil
	for i, shift := range s.chosen {
		shift.Vehicles = s.carsOf(i)
		s.best = append(s.best, shift)
	}
}
