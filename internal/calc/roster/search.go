package roster

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// The search cools in stages, and tries so many moves for each driver in each.
	stages, moves = 200, 1000
	// nearby is how far along a day's slots a small move goes.
	nearby = 4
	// Its temperature falls between these shares of the cost of an hour's shortage.
	hottest, coldest = 0.45, 0.025
)

// line is one driver's week. A day off is the zero choice.
type line [Days]choice

func (c choice) works() bool { return c.end > c.start }

type search struct {
	*cover
	lines  []line
	random *rand.Rand
	heat   float64
}

// search gives each driver in turn the best week beside the others', and then anneals the roster. It
// never leaves the rules, so it can be stopped at any time.
func (w *week) search(seed uint64, hurry func() bool) []line {
	s := &search{cover: w.newCover(), lines: make([]line, len(w.drivers)), random: rand.New(rand.NewPCG(seed, 0))}
	s.respond()
	for stage := range stages {
		if hurry() {
			return s.lines
		}
		s.heat = w.Weights.Shortage * hottest * math.Pow(coldest/hottest, float64(stage)/(stages-1))
		for range moves * len(s.lines) {
			s.move()
		}
	}
	s.respond()
	return s.lines
}

func (s *search) respond() {
	for i, d := range s.drivers {
		s.replace(i, &line{})
		best, _ := s.bestLine(d, func(slot slot) (best choice, least float64) {
			least = math.Inf(1)
			for _, skill := range d.skills {
				price := s.add(choice{slot, skill}, +1)
				if s.add(choice{slot, skill}, -1); price < least {
					best, least = choice{slot, skill}, price
				}
			}
			return best, least
		})
		s.replace(i, &best)
	}
}

// replace gives a driver another week, and returns what that adds to the cost.
func (s *search) replace(driver int, with *line) (cost float64) {
	old, before, after := &s.lines[driver], 0, 0
	for day := range Days {
		if before, after = before+old[day].minutes(), after+with[day].minutes(); old[day] != with[day] {
			cost += s.add(old[day], -1) + s.add(with[day], +1)
			old[day] = with[day]
		}
	}
	d := &s.drivers[driver]
	return cost + s.Weights.Overtime*(d.overtime(after)-d.overtime(before))
}

// accepts reports whether a rise in cost is taken at this temperature.
func (s *search) accepts(cost float64) bool { return cost <= 0 || cost < s.heat*s.random.ExpFloat64() }

func (s *search) move() {
	i, day := s.random.IntN(len(s.lines)), s.random.IntN(Days)
	kind := s.random.IntN(8)
	if kind < 2 {
		s.swap(i, s.random.IntN(len(s.lines)), day, day+1+kind*s.random.IntN(Days-day))
		return
	}
	d, old := &s.drivers[i], s.lines[i]
	tried := old
	if kind < 4 { // a day off, with or without a shift in its place
		tried[s.random.IntN(Days)] = choice{}
	}
	if slots := d.slots[day]; len(slots) > 0 && (kind > 2 || s.random.IntN(2) == 0) {
		tried[day] = choice{slots[s.random.IntN(len(slots))], d.skills[s.random.IntN(len(d.skills))]}
		if kind > 4 && old[day].works() { // the same work at a time nearby
			at := slices.Index(slots, old[day].slot) + s.random.IntN(2*nearby+1) - nearby
			tried[day] = choice{slots[(at+nearby*len(slots))%len(slots)], old[day].skill}
		}
	}
	if s.lawful(d, &tried) && !s.accepts(s.replace(i, &tried)) {
		s.replace(i, &old)
	}
}

// swap exchanges two drivers' days in [from, to). It covers the same hours, and frees other moves.
func (s *search) swap(a, b, from, to int) {
	take := func(driver, other int) (tried line, ok bool) {
		d := &s.drivers[driver]
		tried = s.lines[driver]
		for day := from; day < to; day++ {
			c := s.lines[other][day]
			if c.works() {
				at := slices.IndexFunc(d.slots[day], func(own slot) bool { return own.start == c.start && own.end == c.end })
				if at < 0 || !slices.Contains(d.skills, c.skill) {
					return tried, false
				}
				c.slot = d.slots[day][at]
			}
			tried[day] = c
		}
		return tried, s.lawful(d, &tried)
	}
	first, ok := take(a, b)
	if !ok {
		return
	}
	second, ok := take(b, a)
	if oldA, oldB := s.lines[a], s.lines[b]; ok && !s.accepts(s.replace(a, &first)+s.replace(b, &second)) {
		s.replace(a, &oldA)
		s.replace(b, &oldB)
	}
}

func (w *week) lawful(d *driver, l *line) bool {
	p, end := d.begin(), d.lastEnd
	for day := range l {
		ok := !d.must[day]
		if c := &l[day]; c.works() {
			p, ok = d.work(p, end, &c.slot)
			end = c.end
		} else {
			p.inARow = 0
		}
		if !ok {
			return false
		}
	}
	return w.complete(d, p, end)
}
