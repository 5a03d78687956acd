package plan

import (
	"math/bits"
	"slices"
)

// penalty is the cost of leaving one car short for an hour: more than any plan's whole waste.
const penalty = 1 << 24

// search is branch and bound on waste, the vehicle-hours that are paid for and not needed.
//
// It branches only on which shifts to use, in order of start, and leaves their numbers of cars to a
// small linear program. Large numbers therefore cost no more than small ones. Shifts that could
// start later or end sooner at no loss are never tried.
//
// The bound is a Russian doll: the day's last hour is solved first, then its last two, and so on, for
// each number of shifts. From any cut onwards, a partial plan must waste at least what the best plan
// for that tail does with the shifts that it has left or still running.
type search struct {
	rules
	stop    func() bool
	stopped bool
	nodes   int

	need     [2 * Hours]int             // with zeros for the next day
	floor    [Hours + 1][Hours + 1]int  // least waste by first hour and number of shifts
	settled  [Hours + 1][Hours + 1]bool // the floor is exact
	peak     [Hours][Hours + 1]int      // highest need by first hour and length
	mayStart [Hours + 1]bool
	chosen   []Shift
	duty     [2 * Hours]uint32 // the chosen shifts on duty in each hour, as bits
	lp       tableau

	// A tail is relaxed: at its first hour, shifts may be the remains of earlier ones, and a pattern
	// may be used twice.
	relaxed bool
	first   int
	short   bool // cars may be left short

	limit  int // waste that a plan must stay under
	enough int // waste that no plan can be under
	best   []Shift
}

// solve returns the best shifts, and a bound on the waste of any plan. Plans that leave cars short
// are far more numerous, so they are searched only once no other is found.
func (s *search) solve() (shifts []Shift, waste int, optimal bool) {
	for hour := range Hours {
		if !slices.ContainsFunc(s.starts, func(start int) bool { return start <= hour && hour < start+s.longest }) || s.shortest > s.longest {
			s.need[hour] = 0 // out of any shift's reach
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
	shifts, known := s.greedy()
	// A tight ceiling prunes far more than a loose one, so it is raised only as plans fail to fit.
	for ceiling := 2; waste < known; ceiling = higher(ceiling) {
		ceiling = min(ceiling, known)
		s.short = ceiling > penalty
		if s.fillFloors(ceiling); !s.stopped {
			s.relaxed, s.first, s.best = false, 0, shifts
			s.floor[0][s.shifts] = s.least(s.shifts, max(waste, s.floor[0][s.shifts]), ceiling)
			shifts = s.best
		}
		if waste = max(waste, s.floor[0][s.shifts]); waste < ceiling || s.stopped {
			break
		}
	}
	return shifts, waste, !s.stopped
}

func higher(ceiling int) int {
	switch {
	case ceiling >= penalty:
		return ceiling + ceiling/2 + penalty
	case ceiling > 1<<12: // past any likely waste
		return penalty
	}
	return 2 * ceiling
}

// fillFloors solves ever longer tails. Waste above ceiling is of no interest, and is entered as that.
// An entry that is not worked out keeps what it had, which is still a true bound.
func (s *search) fillFloors(ceiling int) {
	s.relaxed = true
	// A tail that begins within the day's first shift is as hard as the day, and prunes little.
	opening := slices.IndexFunc(s.need[:], func(cars int) bool { return cars > 0 }) + min(s.longest, 8) - 1
	for s.first = Hours - 1; s.first >= 0; s.first-- {
		floor, later := &s.floor[s.first], &s.floor[s.first+1]
		for k := range floor {
			floor[k] = max(floor[k], later[k])
		}
		floor[0] = min(later[0]+penalty*s.need[s.first], ceiling)
		for k := 1; k <= s.shifts-s.overBy(s.first) && s.first > max(opening, 0) && !s.stopped; k++ {
			if !s.settled[s.first][k] {
				floor[k] = s.least(k, floor[k], floor[k-1])
				s.settled[s.first][k] = floor[k] < min(ceiling, penalty)
			}
		}
	}
}

// overBy returns how many shifts any plan that covers the day has seen end by an hour.
func (s *search) overBy(hour int) (shifts int) {
	for h := 0; h+s.longest <= hour && !s.short; h++ {
		if s.need[h] > 0 {
			shifts, h = shifts+1, h+s.longest-1
		}
	}
	return shifts
}

// least returns the least waste with k shifts, given that it is at least low, or high if it is not
// under that. If time runs out, it returns low.
func (s *search) least(k, low, high int) int {
	if s.limit, s.enough = high, low; low < high {
		s.branch(k, 0)
	}
	if s.stopped {
		return low
	}
	return max(s.limit, low)
}

// branch tries each way to go on from the chosen shifts with up to k more. The hours before
// the last of them waste at least wasted.
func (s *search) branch(k, wasted int) {
	if s.nodes++; s.nodes%1024 == 1 && s.stop() {
		s.stopped = true
	}
	last := Shift{Start: s.first}
	if len(s.chosen) > 0 {
		last = s.chosen[len(s.chosen)-1]
	}
	// level is the highest need since a shift last began or ended, which those running must cover.
	level := 0
	for hour := last.Start; hour <= Hours && !s.stopped && s.limit > max(s.enough, wasted); hour++ {
		running := bits.OnesCount32(s.duty[hour])
		if s.short || hour > 0 && s.duty[hour-1]&^s.duty[hour] != 0 {
			level = 0
		}
		switch {
		case !s.tidyBefore(hour):
			return
		case hour == Hours:
			s.finish()
		case k > 0:
			wasted = s.startAt(hour, k, wasted, last, s.need[hour] > level)
		}
		if level = max(level, s.need[hour]); s.need[hour] > running*s.cars && !s.short {
			return
		}
	}
}

func (s *search) push(c Shift) {
	for h := c.Start; h < c.Start+c.Hours; h++ {
		s.duty[h] |= 1 << len(s.chosen)
	}
	s.chosen = append(s.chosen, c)
}

func (s *search) pop() {
	c := s.chosen[len(s.chosen)-1]
	s.chosen = s.chosen[:len(s.chosen)-1]
	for h := c.Start; h < c.Start+c.Hours; h++ {
		s.duty[h] &^= 1 << len(s.chosen)
	}
}

// crowded reports whether a shift's hours need more cars than it can have, so that the same pattern
// moved or stretched may be needed beside it.
func (s *search) crowded(c Shift) bool { return s.peak[c.Start][c.Hours] > s.cars }

func (s *search) has(start, hours int) bool {
	return slices.ContainsFunc(s.chosen, func(c Shift) bool { return c.Start == start && c.Hours == hours })
}

// mustEnd reports whether c is as short as it can be, or stands beside a full shorter twin.
func (s *search) mustEnd(c Shift) bool {
	return c.Hours <= s.shortest && (!s.relaxed || c.Start > s.first || c.Hours == 1) || !s.relaxed && s.has(c.Start, c.Hours-1) && s.crowded(c)
}

// tidyBefore reports whether the chosen shifts are still worth having, now that no other starts
// before hour.
func (s *search) tidyBefore(hour int) bool {
	for _, c := range s.chosen {
		// One that started early to stand beside a full twin must have got that twin.
		if c.Vehicles < 0 && hour == c.Start+2 && !s.has(c.Start+1, c.Hours) {
			return false
		}
		// The shifts that go on after c cover the hour after it, and so would cover its last.
		if end := c.Start + c.Hours; hour == end+1 && !s.short && s.need[end] >= s.need[end-1] && s.chosen[len(s.chosen)-1].Start < end && !s.mustEnd(c) {
			return false
		}
	}
	return true
}

// startAt tries each shift that starts at hour. Rising says that the hour needs more than the chosen
// shifts are sure to give. It returns wasted, raised if it has learned more.
func (s *search) startAt(hour, k, wasted int, last Shift, rising bool) int {
	allowed, allowedNext := s.mayStart[hour], s.mayStart[hour+1]
	remains := s.relaxed && hour == s.first
	bounded := false
	for length := s.longest; length >= 1 && (allowed || remains); length-- {
		c := Shift{Start: hour, Hours: length}
		switch idle := !rising && allowedNext && (!remains || length >= s.shortest); {
		case length < s.shortest && !remains:
			return wasted
		case hour == last.Start && (length < last.Hours || length == last.Hours && (!s.relaxed || !s.crowded(c))):
			return wasted
		case s.peak[hour][length] == 0, s.need[hour+length-1] == 0 && !s.mustEnd(c):
			continue
		case idle && (s.relaxed || !s.crowded(c)):
			continue
		case idle:
			c.Vehicles = -1
		}
		after := max(s.tails(hour, k, hour+length), s.tail(hour+length, k-1))
		if wasted+after >= s.limit {
			continue
		}
		if !bounded {
			var least int
			if wasted, least = s.bound(hour, k); least >= s.limit {
				return wasted
			}
			if bounded = true; wasted+after >= s.limit {
				continue
			}
		}
		s.push(c)
		s.branch(k-1, wasted)
		s.pop()
	}
	return wasted
}

// tail returns the least waste from cut on, with k shifts beside the chosen.
func (s *search) tail(cut, k int) int {
	return s.floor[min(cut, Hours)][k+bits.OnesCount32(s.duty[cut])]
}

// tails returns the best of those bounds, over the cuts from hour on. One of the k shifts is over
// by spent.
func (s *search) tails(hour, k, spent int) int {
	least := s.tail(hour, k)
	for _, c := range s.chosen {
		if end := c.Start + c.Hours; end >= spent {
			least = max(least, s.tail(end, k-1))
		} else if end > hour {
			least = max(least, s.tail(end, k))
		}
	}
	return least
}

// bound returns the least waste before hour, and in all, if the other k shifts start from hour.
func (s *search) bound(hour, k int) (before, least int) {
	before = s.staff(hour, hour)
	least = before + s.tails(hour, k, 2*Hours)
	for _, c := range s.chosen {
		if cut := c.Start + c.Hours; least < s.limit && cut > hour && s.overshoots(hour, cut) {
			least = max(least, s.staff(hour, cut)+s.tail(cut, k))
		}
	}
	return before, least
}

// overshoots reports whether the last numbers of cars leave any spare from hour to cut.
func (s *search) overshoots(hour, cut int) bool {
	for ; hour < cut; hour++ {
		supply := 0
		for i, c := range s.chosen {
			if c.Start+c.Hours > hour {
				supply += 1 + s.lp.value(i)
			}
		}
		if supply > s.need[hour] {
			return true
		}
	}
	return false
}

func (s *search) finish() {
	waste := s.staff(2*Hours, 2*Hours)
	if waste >= s.limit {
		return
	}
	s.limit, s.best = waste, nil
	for i, c := range s.chosen {
		c.Vehicles = 1 + s.lp.value(i)
		s.best = append(s.best, c)
	}
}
