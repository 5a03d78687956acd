package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
)

// Costs in car-hours that stand for rules. Each outweighs any sum of those below it.
const (
	forbidden = 1e8
	shortCost = 1e5 // of one car under the need for a quarter of an hour
	undoCost  = 1e3 // of going back on the last report for one car
	maxWorth  = 20  // of one car above the need for a quarter of an hour
)

const quartersPerHour = 4

// problem is one class's part of a situation, by quarters of an hour, with the lines that may be advised.
type problem struct {
	Situation
	Rules
	class string
	// settled are the lines of the classes before it.
	settled     []fleet.Advice
	start, end  time.Time
	reportTimes []time.Time
	hired       []hiredShift
	pools       []Pool // that have the class's cars, the whole fleet first
	quarters    []quarter
	options     []option
}

// quarter is a quarter of an hour of one pool.
type quarter struct {
	cars int // on duty, with only the settled lines followed
	// need is how many must be on duty if the vendor can send them, and keep how many a release must leave.
	need, keep int
	held       int
	room       int // for more same-day cars
	risk       *risk.Quarter
	price      float64
	// leftToOthers means that a less capable class is hired when the pool is short.
	leftToOthers bool
	// parts are the same quarter of each smaller pool that has the class's cars.
	parts []quarter
}

func newProblem(s Situation, rules Rules, class string, settled []fleet.Advice) *problem {
	p := &problem{Situation: s, Rules: rules, class: class, settled: settled}
	p.start, p.end = s.Hours[0].Start, s.Hours[len(s.Hours)-1].End()
	p.reportTimes = rules.reports(s.Now, p.end)
	p.hired = s.hiredShifts(class)

	p.pools = s.poolsWith(class)
	p.quarters = p.quartersOf(p.pools[0])
	for _, pool := range p.pools[1:] {
		for q, part := range p.quartersOf(pool) {
			p.quarters[q].parts = append(p.quarters[q].parts, part)
		}
	}
	for q := range p.quarters {
		p.quarters[q].room = p.roomIn(q)
	}
	p.listOptions()
	return p
}

// allPools returns the whole fleet, and then the smaller pools.
func (s Situation) allPools() []Pool {
	whole := Pool{Risks: s.Risks, isWhole: true}
	whole.Jobs = s.classNames()
	whole.Hours = s.Hours
	return append([]Pool{whole}, s.Pools...)
}

// poolsWith returns the pools that have a class's cars, the whole fleet first.
func (s Situation) poolsWith(class string) []Pool {
	lacksClass := func(pool Pool) bool { return !pool.isWhole && !slices.Contains(pool.Cars, class) }
	return slices.DeleteFunc(s.allPools(), lacksClass)
}

// carsAfter returns a pool's cars on duty in each quarter of each hour, once some advice is followed.
func (p Pool) carsAfter(shifts []fleet.Shift, lines []fleet.Advice) [][quartersPerHour]int {
	shifts = slices.Clone(shifts)
	for _, a := range lines {
		shifts = append(shifts, a.Added())
	}
	if !p.isWhole {
		shifts = p.Shifts(shifts)
	}
	cars := make([][quartersPerHour]int, len(p.Hours))
	for q, hired := range balance.HiredByQuarter(shifts, p.Hours[0].Start, quartersPerHour*len(p.Hours)) {
		h := p.Hours[q/quartersPerHour]
		cars[q/quartersPerHour][q%quartersPerHour] = h.InHouse + h.Base + hired
	}
	return cars
}

// quartersOf returns a pool's quarters. Cars that the settled lines add count as held, since no release may rely
// on another line being followed.
func (p *problem) quartersOf(pool Pool) []quarter {
	cars := pool.carsAfter(p.Shifts, p.settled)
	withoutAdded := pool.carsAfter(p.Shifts, releasesOf(p.settled))
	var quarters []quarter
	for i, h := range pool.Hours {
		for n := range quartersPerHour {
			held := h.Held + cars[i][n] - withoutAdded[i][n]
			q := quarter{
				cars: cars[i][n], need: p.needOf(pool, i, n, cars[i][n]), keep: h.Need + held, held: held,
				leftToOthers: pool.Filler() != p.class,
			}
			if pool.Risks != nil {
				q.risk, q.price = &pool.Risks[i].Quarters[n], p.Price(h.Start)
			} else {
				q.keep += p.MinBuffer
			}
			quarters = append(quarters, q)
		}
	}
	return quarters
}

func releasesOf(lines []fleet.Advice) []fleet.Advice {
	return slices.DeleteFunc(slices.Clone(lines), func(a fleet.Advice) bool { return a.Action != fleet.StandDown })
}

// roomIn returns how many more same-day cars the vendor can send in a quarter.
func (p *problem) roomIn(quarter int) int {
	if p.SameDay.MaxVehicles == nil {
		return balance.NoLimit
	}
	calledIn := slices.Clone(p.CalledIn)
	for _, a := range p.settled {
		if a.Action == fleet.Activate {
			calledIn = append(calledIn, a.Added())
		}
	}
	room := *p.SameDay.MaxVehicles
	from := p.start.Add(time.Duration(quarter) * fleet.Quarter)
	for _, s := range fleet.Touching(calledIn, from, from.Add(fleet.Quarter)) {
		room -= s.Count
	}
	return room
}

// needOf is the need in a quarter of an hour, as far as the vendor can meet it. An extension takes only the ordinary
// notice, so it may be in time where a call-in is not. Under a service target, the worth of its cars decides that.
func (p *problem) needOf(pool Pool, hour, quarter, onDuty int) int {
	need := p.needAtNotice(p.CallInNotice(), pool, hour, quarter, onDuty)
	if pool.Risks != nil {
		return need
	}
	withExtensions := onDuty + p.extendableInto(hour*quartersPerHour+quarter)
	return max(need, min(withExtensions, p.needAtNotice(p.Notice, pool, hour, quarter, onDuty)))
}

// extendableInto returns how many hired cars could still be kept on through a quarter.
func (p *problem) extendableInto(quarter int) int {
	cars := 0
	for _, s := range p.hired {
		latestEnd := s.Start.Add(p.MaxShift)
		mayExtend := p.inTime(s.End, p.Notice) && latestEnd.Sub(s.End) >= shortestChange
		if mayExtend && p.quarterOf(s.End) <= quarter && quarter < p.quarterOf(latestEnd) {
			cars += s.extendable
		}
	}
	return cars
}

// needAtNotice is the need in a quarter of an hour, for cars that take so much notice. If the hour begins before they
// can come, a whole shift for its last minutes is worth it only if booked guests would wait.
func (p *problem) needAtNotice(notice time.Duration, pool Pool, hour, quarter, onDuty int) int {
	h := pool.Hours[hour]
	if p.inTime(h.Start, notice) {
		return h.Need
	}
	if pool.Risks != nil {
		return pool.Risks[hour].Quarters[quarter].Booked
	}
	// If the next hour is short too, the cars that it gets may as well come at once.
	if hour+1 < len(pool.Hours) && pool.Hours[hour+1].Balance < 0 {
		return min(h.Need, onDuty-pool.Hours[hour+1].Balance)
	}
	if p.inTime(h.Start.Add(time.Hour/2), notice) {
		return min(h.Booked, h.Need)
	}
	return 0
}

func (p *problem) quarterOf(t time.Time) int { return int(t.Sub(p.start) / fleet.Quarter) }

// worth is what the nth car on duty saves in missed jobs, in car-hours.
func (q *quarter) worth(car int) float64 {
	if q.risk == nil {
		return 0
	}
	return min(q.price*q.risk.SavedBy(car), maxWorth)
}

// gainOfAdding is the worth of one more car, where advice has changed the quarter's cars by so many.
func (q *quarter) gainOfAdding(change int) float64 {
	car := q.cars + change + 1
	gain := 0.0
	switch {
	case q.leftToOthers: // worth nothing, so that the cheaper class is hired
	case car <= q.need:
		gain = shortCost
	default:
		gain = q.worth(car)
	}
	for i := range q.parts {
		gain += q.parts[i].gainOfAdding(change)
	}
	return gain
}

// gainOfReleasing is the same for one car fewer, and is never positive.
func (q *quarter) gainOfReleasing(change int) float64 {
	car := q.cars + change
	if car <= q.keep {
		return -forbidden
	}
	gain := -q.worth(car - q.held)
	for i := range q.parts {
		gain += q.parts[i].gainOfReleasing(change)
	}
	return gain
}

// gainOf is the worth of changing the quarter's cars by so many.
func (q *quarter) gainOf(change int) float64 {
	gain := 0.0
	for before := range change {
		gain += q.gainOfAdding(before)
	}
	for before := 0; before > change; before-- {
		gain += q.gainOfReleasing(before)
	}
	return gain
}
