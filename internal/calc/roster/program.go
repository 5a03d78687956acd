package roster

import (
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/calc/mip"
)

// program is the week as an integer program. A driver chooses slots, and only the drivers who share a
// slot and a set of skills are then divided among those skills, which keeps it small.
type program struct {
	mip.Model
	*week
	pools []*pool
}

// pool is the drivers with the same skills who might work the same hours.
type pool struct {
	slot
	skills  []int
	members []member
	// startCounts is how many members work in each of the problem's skills, in the roster that the solver starts from.
	startCounts []int
	// shares are the variables for how many members work in each of the pool's skills.
	shares []mip.Var
}

// member is one slot of one driver, and the 0-or-1 variable for whether the driver works it.
type member struct {
	slot
	driver int
	works  mip.Var
}

// newProgram states the week, with a roster for the solver to start from.
func (w *week) newProgram(start []line) *program {
	p := &program{week: w}
	poolsByKey := map[string]*pool{}
	for i, d := range w.drivers {
		var own []member
		for _, s := range slices.Concat(d.slots[:]...) {
			key := fmt.Sprint(s.start, s.end, d.skills)
			shared := poolsByKey[key]
			if shared == nil {
				shared = &pool{slot: s, skills: d.skills, startCounts: make([]int, len(w.Skills))}
				poolsByKey[key] = shared
				p.pools = append(p.pools, shared)
			}
			startChoice := start[i][s.day]
			isWorked := startChoice.slot == s
			if isWorked {
				shared.startCounts[startChoice.skill]++
			}
			m := member{slot: s, driver: i, works: p.binary(w.slotCost(s), isWorked)}
			own = append(own, m)
			shared.members = append(shared.members, m)
		}
		p.limitDays(d, own)
		p.limitHours(d, own)
		p.requireRest(d, own, start[i][:])
	}
	p.meetDemand(p.divideAmongSkills())
	return p
}

// binary adds a variable that is 0 or 1.
func (p *program) binary(cost float64, isSetAtStart bool) mip.Var {
	if isSetAtStart {
		return p.Integer(cost, 1, 1)
	}
	return p.Integer(cost, 1, 0)
}

// limitDays states a driver's rules on shifts a day, days a week and days in a row.
func (p *program) limitDays(d driver, own []member) {
	shiftsOn := func(from, to int) (sum mip.Sum) {
		for _, m := range own {
			if m.day >= from && m.day < to {
				sum.Add(1, m.works)
			}
		}
		return sum
	}
	for day := range Days {
		relation := mip.AtMost
		if d.mustWork[day] {
			relation = mip.Exactly
		}
		p.Require(shiftsOn(day, day+1), relation, 1)
	}
	p.Require(shiftsOn(0, Days), mip.AtMost, float64(d.MaxDays))
	if d.minDays > 0 {
		p.Require(shiftsOn(0, Days), mip.AtLeast, float64(d.minDays))
	}
	// Any MaxDaysInARow+1 consecutive days must include a day off. The first such runs begin in the week before.
	for from := -min(d.daysInARowBefore, d.MaxDaysInARow); from+d.MaxDaysInARow < Days; from++ {
		workedBefore := max(-from, 0)
		if workedBefore > 0 || d.MaxDays > d.MaxDaysInARow {
			p.Require(shiftsOn(from, from+d.MaxDaysInARow+1), mip.AtMost, float64(d.MaxDaysInARow-workedBefore))
		}
	}
}

// limitHours states a driver's hours a week, and the cost of overtime.
func (p *program) limitHours(d driver, own []member) {
	var hours mip.Sum
	step := 0 // the minutes that every slot's length is a multiple of
	for _, m := range own {
		hours.Add(float64(m.minutes())/60, m.works)
		step = gcd(step, m.minutes())
	}
	if step == 0 {
		return
	}
	// Rounding the limit down to what the lengths can add up to tightens the solver's bound.
	maxMinutes := minutes(d.WeekHours+d.MaxOvertime) / step * step
	p.Require(hours, mip.AtMost, float64(maxMinutes)/60+1e-6)
	if d.MaxOvertime > 0 {
		lessOvertime := slices.Clone(hours)
		lessOvertime.Add(-1, p.Continuous(p.Weights.Overtime))
		p.Require(lessOvertime, mip.AtMost, d.WeekHours.Hours())
	}
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// An interval is some minutes of a driver's time, which are taken up if a variable is 1.
type interval struct {
	from, to int
	isTaken  mip.Var
}

// requireRest treats each shift as lasting until its rest is over, and the weekly rest as one more thing that takes
// time. At no moment may two of them be going on.
func (p *program) requireRest(d driver, own []member, start []choice) {
	var intervals []interval
	for _, m := range own {
		intervals = append(intervals, interval{from: m.start, to: m.end + minutes(d.Rest), isTaken: m.works})
	}
	if minutes(d.WeeklyRest) > 0 {
		intervals = append(intervals, p.requireWeeklyRest(d, own, start)...)
	}
	p.forbidOverlaps(intervals)
}

// requireWeeklyRest makes the solver choose one time for a driver's weekly rest. It returns intervals for those times,
// which no shift's interval may overlap.
func (p *program) requireWeeklyRest(d driver, own []member, start []choice) (intervals []interval) {
	rest, weeklyRest := minutes(d.Rest), minutes(d.WeeklyRest)
	// A weekly rest may as well begin when a shift ends.
	beginnings := []int{max(d.lastEnd, 0)}
	for _, m := range own {
		beginnings = append(beginnings, m.end)
	}
	slices.Sort(beginnings)

	var chosen mip.Sum
	startHasRest := false
	for _, from := range slices.Compact(beginnings) {
		to := from + weeklyRest
		if to > p.end {
			break
		}
		// The starting roster takes the first rest that its shifts leave free.
		isFree := !slices.ContainsFunc(start, func(c choice) bool { return c.overlaps(from, to) })
		isTaken := p.binary(0, isFree && !startHasRest)
		startHasRest = startHasRest || isFree
		chosen.Add(1, isTaken)

		if weeklyRest > rest {
			// The ordinary rest after the shift before is already part of that shift's interval.
			intervals = append(intervals, interval{from: from + rest, to: to, isTaken: isTaken})
			continue
		}
		for _, m := range own {
			if m.overlaps(from, to) {
				p.Require(mip.Sum{{Coefficient: 1, Var: isTaken}, {Coefficient: 1, Var: m.works}}, mip.AtMost, 1)
			}
		}
	}
	p.Require(chosen, mip.Exactly, 1)
	return intervals
}

// forbidOverlaps allows at most one interval to be taken at any moment. It adds a constraint only for each largest set
// of overlapping intervals, since that implies the constraints on its subsets.
func (p *program) forbidOverlaps(intervals []interval) {
	endsBy := func(minute int) func(interval) bool {
		return func(other interval) bool { return other.to <= minute }
	}
	slices.SortStableFunc(intervals, func(a, b interval) int { return a.from - b.from })
	var open []interval
	for i, current := range intervals {
		open = append(slices.DeleteFunc(open, endsBy(current.from)), current)
		isStillGrowing := i+1 < len(intervals) && !slices.ContainsFunc(open, endsBy(intervals[i+1].from))
		if isStillGrowing {
			continue
		}
		var taken mip.Sum
		for _, o := range open {
			taken.Add(1, o.isTaken)
		}
		p.Require(taken, mip.AtMost, 1)
	}
}

// divideAmongSkills shares each pool's working members among its skills. It returns the drivers on duty, by skill and
// hour.
func (p *program) divideAmongSkills() [][]mip.Sum {
	onDuty := make([][]mip.Sum, len(p.Skills))
	for skill := range onDuty {
		onDuty[skill] = make([]mip.Sum, len(p.hours))
	}
	for _, pool := range p.pools {
		var sharesLessWorking mip.Sum
		for _, m := range pool.members {
			sharesLessWorking.Add(-1, m.works)
		}
		for _, skill := range pool.skills {
			share := p.Integer(0, float64(len(pool.members)), float64(pool.startCounts[skill]))
			pool.shares = append(pool.shares, share)
			sharesLessWorking.Add(1, share)
			for hour := pool.firstHour; hour < pool.endHour; hour++ {
				onDuty[skill][hour].Add(1, share)
			}
		}
		p.Require(sharesLessWorking, mip.Exactly, 0)
	}
	return onDuty
}

// meetDemand states, for each skill and hour: on duty + shortage - surplus = demand. Demand beyond the cars is always
// short.
func (p *program) meetDemand(onDuty [][]mip.Sum) {
	lastWeek := p.newCoverage()
	for hour := range p.hours {
		var shortages mip.Sum
		demand := 0
		for skill := range p.Skills {
			shortage := p.Continuous(p.Weights.Shortage)
			surplus := p.Continuous(p.Weights.Surplus)
			sum := onDuty[skill][hour]
			sum.Add(1, shortage)
			sum.Add(-1, surplus)
			p.Require(sum, mip.Exactly, float64(p.Demand[skill][hour]-lastWeek.onDuty[skill][hour]))

			shortages.Add(1, shortage)
			demand += p.Demand[skill][hour]
		}
		if demand > p.Cars {
			p.Require(shortages, mip.AtLeast, float64(demand-p.Cars))
		}
	}
}

// read turns a solution into a line for each driver. It hands out each pool's skills to its working members in order.
func (p *program) read(solution mip.Solution) []line {
	lines := make([]line, len(p.drivers))
	isOff := func(m member) bool { return solution.Count(m.works) == 0 }
	for _, pool := range p.pools {
		working := slices.DeleteFunc(slices.Clone(pool.members), isOff)
		for i, share := range pool.shares {
			for range min(solution.Count(share), len(working)) {
				m := working[0]
				working = working[1:]
				lines[m.driver][m.day] = choice{slot: m.slot, skill: pool.skills[i]}
			}
		}
	}
	return lines
}
