package roster

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// The annealing cools in stages, and tries so many moves for each driver in each stage.
	stages         = 200
	movesPerDriver = 1000
	// The temperature falls geometrically between these shares of the cost of an hour's shortage.
	hottest = 0.45
	coldest = 0.025
)

// annealer is the state of simulated annealing: a line for each driver, and the coverage that those give.
type annealer struct {
	*coverage
	lines       []line
	random      *rand.Rand
	temperature float64
}

// anneal gives each driver in turn the best line beside the others', and then improves the roster by random moves. The
// roster keeps the rules throughout, so it can be stopped at any time.
func (w *week) anneal(seed uint64, hurry func() bool) []line {
	a := &annealer{
		coverage: w.newCoverage(),
		lines:    make([]line, len(w.drivers)),
		random:   rand.New(rand.NewPCG(seed, 0)),
	}
	a.optimizeEachDriver()
	for stage := range stages {
		if hurry() {
			return a.lines
		}
		a.temperature = w.Weights.Shortage * hottest * math.Pow(coldest/hottest, float64(stage)/(stages-1))
		for range movesPerDriver * len(a.lines) {
			a.move()
		}
	}
	a.optimizeEachDriver()
	return a.lines
}

// optimizeEachDriver gives each driver in turn the best line, with the others' lines fixed.
func (a *annealer) optimizeEachDriver() {
	for i, d := range a.drivers {
		a.replace(i, &line{})
		// Solve has checked that every driver has a line.
		best, _ := a.bestLine(d, func(s slot) (choice, float64) { return a.cheapestSkill(s, d.skills) })
		a.replace(i, &best)
	}
}

func (a *annealer) cheapestSkill(s slot, skills []int) (best choice, bestCost float64) {
	bestCost = math.Inf(1)
	for _, skill := range skills {
		c := choice{slot: s, skill: skill}
		cost := a.add(c, +1)
		a.add(c, -1)
		if cost < bestCost {
			best, bestCost = c, cost
		}
	}
	return best, bestCost
}

// replace gives a driver another line, and returns what that adds to the cost.
func (a *annealer) replace(driver int, with *line) (cost float64) {
	current := &a.lines[driver]
	var minutesBefore, minutesAfter int
	for day := range Days {
		minutesBefore += current[day].minutes()
		minutesAfter += with[day].minutes()
		if current[day] != with[day] {
			cost += a.add(current[day], -1) + a.add(with[day], +1)
			current[day] = with[day]
		}
	}
	d := &a.drivers[driver]
	return cost + a.Weights.Overtime*(d.overtime(minutesAfter)-d.overtime(minutesBefore))
}

// accepts is the Metropolis rule: a rise in cost is accepted with probability exp(-rise / temperature).
func (a *annealer) accepts(rise float64) bool {
	return rise <= 0 || rise < a.temperature*a.random.ExpFloat64()
}

// The kinds of move. A kind is drawn from 0 to moveKinds, so nudgeShift has three chances and the others one each.
const (
	swapOneDay   = iota // with another driver
	swapSomeDays        // likewise
	dropShift           // and half the time, work a random shift too
	moveShift           // drop one, and work a random shift
	setShift            // work a random shift
	nudgeShift          // work the same skill at a time nearby

	moveKinds = nudgeShift + 3
)

// move tries one random change, to one driver and day.
func (a *annealer) move() {
	driver := a.random.IntN(len(a.lines))
	day := a.random.IntN(Days)
	kind := a.random.IntN(moveKinds)
	if kind == swapOneDay || kind == swapSomeDays {
		other := a.random.IntN(len(a.lines))
		// The length is drawn for both kinds, since a seed's roster depends on the sequence of random numbers.
		days := 1 + a.random.IntN(Days-day)
		if kind == swapOneDay {
			days = 1
		}
		a.swap(driver, other, day, day+days)
		return
	}

	d, old := &a.drivers[driver], a.lines[driver]
	tried := old
	if kind == dropShift || kind == moveShift {
		tried[a.random.IntN(Days)] = choice{}
	}
	if slots := d.slots[day]; len(slots) > 0 && (kind != dropShift || a.random.IntN(2) == 0) {
		tried[day] = choice{slot: slots[a.random.IntN(len(slots))], skill: d.skills[a.random.IntN(len(d.skills))]}
		if kind >= nudgeShift && old[day].works() {
			tried[day] = a.nudged(old[day], slots)
		}
	}
	if !a.keepsRules(d, &tried) {
		return
	}
	if rise := a.replace(driver, &tried); !a.accepts(rise) {
		a.replace(driver, &old)
	}
}

// nudged moves a choice a few places along its day's slots, and round from the last to the first.
func (a *annealer) nudged(c choice, slots []slot) choice {
	const furthest = 4
	index := slices.Index(slots, c.slot) + a.random.IntN(2*furthest+1) - furthest
	c.slot = slots[(index+furthest*len(slots))%len(slots)]
	return c
}

// swap tries exchanging two drivers' days in [from, to). That covers the same hours, but makes other moves possible.
func (a *annealer) swap(first, second, from, to int) {
	newFirst, ok := a.withDaysOf(first, second, from, to)
	if !ok {
		return
	}
	newSecond, ok := a.withDaysOf(second, first, from, to)
	if !ok {
		return
	}
	oldFirst, oldSecond := a.lines[first], a.lines[second]
	if rise := a.replace(first, &newFirst) + a.replace(second, &newSecond); !a.accepts(rise) {
		a.replace(first, &oldFirst)
		a.replace(second, &oldSecond)
	}
}

// withDaysOf returns a driver's line with another's work on the days [from, to), and whether the driver may work it.
func (a *annealer) withDaysOf(driver, other, from, to int) (tried line, ok bool) {
	d := &a.drivers[driver]
	tried = a.lines[driver]
	for day := from; day < to; day++ {
		c := a.lines[other][day]
		if c.works() {
			// The driver's own slot is used, since preferences differ.
			i := slices.IndexFunc(d.slots[day], func(own slot) bool { return own.start == c.start && own.end == c.end })
			if i < 0 || !slices.Contains(d.skills, c.skill) {
				return tried, false
			}
			c.slot = d.slots[day][i]
		}
		tried[day] = c
	}
	return tried, a.keepsRules(d, &tried)
}
