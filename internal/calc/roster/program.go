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
	started []int     // by skill, in the first roster
	shares  []mip.Var // by skill
}

type member struct {
	slot
	driver int
	works  mip.Var
}

func (w *week) newProgram(start []line) *program {
	p := &program{week: w}
	pools := map[string]*pool{}
	for i, d := range w.drivers {
		var own []member
		for _, s := range slices.Concat(d.slots[:]...) {
			key := fmt.Sprint(s.start, s.end, d.skills)
			if pools[key] == nil {
				pools[key] = &pool{slot: s, skills: d.skills, started: make([]int, len(w.Skills))}
				p.pools = append(p.pools, pools[key])
			}
			worked := 0.0
			if c := start[i][s.day]; c.slot == s {
				worked = 1
				pools[key].started[c.skill]++
			}
			own = append(own, member{s, i, p.Whole(w.ownCost(s), 1, worked)})
			pools[key].members = append(pools[key].members, own[len(own)-1])
		}
		p.limitWork(d, own)
		p.requireRest(d, own, start[i][:])
	}
	p.meetDemand()
	return p
}

func (p *program) limitWork(d driver, own []member) {
	onDays := func(from, to int) (sum mip.Sum) {
		for _, m := range own {
			if m.day >= from && m.day < to {
				sum.Add(1, m.works)
			}
		}
		return sum
	}
	for day := range Days {
		p.Require(onDays(day, day+1), map[bool]mip.Relation{true: mip.Exactly, false: mip.AtMost}[d.must[day]], 1)
	}
	p.Require(onDays(0, Days), mip.AtMost, float64(d.MaxDays))
	if d.minDays > 0 {
		p.Require(onDays(0, Days), mip.AtLeast, float64(d.minDays))
	}
	for from := -min(d.daysInto, d.MaxDaysInARow); from+d.MaxDaysInARow < Days; from++ {
		if from < 0 || d.MaxDays > d.MaxDaysInARow {
			p.Require(onDays(from, from+d.MaxDaysInARow+1), mip.AtMost, float64(d.MaxDaysInARow+min(from, 0)))
		}
	}

	var hours mip.Sum
	step := 0 // that every length is a multiple of
	for _, m := range own {
		hours.Add(float64(m.minutes())/60, m.works)
		for rest := m.minutes(); rest != 0; {
			step, rest = rest, step%rest
		}
	}
	if step == 0 {
		return
	}
	// Rounding the limit down to what the lengths can add up to tightens the bound.
	p.Require(hours, mip.AtMost, float64(minutes(d.WeekHours+d.MaxOvertime)/step*step)/60+1e-6)
	if d.MaxOvertime > 0 {
		p.Require(append(slices.Clone(hours), mip.Term{Times: -1, Var: p.Real(p.Weights.Overtime)}), mip.AtMost, d.WeekHours.Hours())
	}
}

// requireRest treats each shift as lasting until its rest is over, and the weekly rest as one more
// thing that takes time. At no moment may two of them be going on.
func (p *program) requireRest(d driver, own []member, start []choice) {
	type stretch struct {
		from, to int
		v        mip.Var
	}
	rest, weekly := minutes(d.Rest), minutes(d.WeeklyRest)
	var stretches []stretch
	begins := []int{max(d.lastEnd, 0)} // a weekly rest may as well begin when a shift ends
	for _, m := range own {
		stretches, begins = append(stretches, stretch{m.start, m.end + rest, m.works}), append(begins, m.end)
	}
	if weekly > 0 {
		slices.Sort(begins)
		var oneOf mip.Sum
		taken := false
		for _, at := range slices.Compact(begins) {
			if at+weekly > p.end {
				break
			}
			free := !taken && !slices.ContainsFunc(start, func(c choice) bool { return c.start < at+weekly && c.end > at })
			v := p.Whole(0, 1, map[bool]float64{true: 1}[free])
			oneOf.Add(1, v)
			if taken = taken || free; weekly > rest {
				stretches = append(stretches, stretch{at + rest, at + weekly, v})
				continue
			}
			for _, m := range own {
				if m.start < at+weekly && m.end > at {
					p.Require(mip.Sum{{Times: 1, Var: v}, {Times: 1, Var: m.works}}, mip.AtMost, 1)
				}
			}
		}
		p.Require(oneOf, mip.Exactly, 1)
	}

	// Only the last beginning before each end needs a row: the others' are part of it.
	slices.SortStableFunc(stretches, func(a, b stretch) int { return a.from - b.from })
	var open []stretch
	for i, s := range stretches {
		open = append(slices.DeleteFunc(open, func(o stretch) bool { return o.to <= s.from }), s)
		if i+1 < len(stretches) && !slices.ContainsFunc(open, func(o stretch) bool { return o.to <= stretches[i+1].from }) {
			continue
		}
		var sum mip.Sum
		for _, o := range open {
			sum.Add(1, o.v)
		}
		p.Require(sum, mip.AtMost, 1)
	}
}

func (p *program) meetDemand() {
	onDuty := make([][]mip.Sum, len(p.Skills))
	for s := range onDuty {
		onDuty[s] = make([]mip.Sum, len(p.hours))
	}
	for _, pool := range p.pools {
		var balance mip.Sum
		for _, m := range pool.members {
			balance.Add(-1, m.works)
		}
		for _, s := range pool.skills {
			share := p.Whole(0, float64(len(pool.members)), float64(pool.started[s]))
			pool.shares = append(pool.shares, share)
			balance.Add(1, share)
			for h := pool.first; h < pool.last; h++ {
				onDuty[s][h].Add(1, share)
			}
		}
		p.Require(balance, mip.Exactly, 0)
	}
	carried := p.newCover()
	for h := range p.hours {
		var short mip.Sum
		wanted := 0
		for s := range p.Skills {
			shortage, sum := p.Real(p.Weights.Shortage), onDuty[s][h]
			sum.Add(1, shortage)
			sum.Add(-1, p.Real(p.Weights.Surplus))
			p.Require(sum, mip.Exactly, float64(p.Demand[s][h]-carried.onDuty[s][h]))
			short.Add(1, shortage)
			wanted += p.Demand[s][h]
		}
		if wanted > p.Cars {
			p.Require(short, mip.AtLeast, float64(wanted-p.Cars))
		}
	}
}

func (p *program) read(solution mip.Solution) []line {
	lines := make([]line, len(p.drivers))
	for _, pool := range p.pools {
		working := slices.DeleteFunc(slices.Clone(pool.members), func(m member) bool { return solution.Count(m.works) == 0 })
		for i, share := range pool.shares {
			for range min(solution.Count(share), len(working)) {
				m := working[0]
				lines[m.driver][m.day], working = choice{m.slot, pool.skills[i]}, working[1:]
			}
		}
	}
	return lines
}
