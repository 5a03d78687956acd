package advice

import (
	"time"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
)

// Costs in car-hours that stand for rules. Each outweighs any sum of those below it.
const (
	forbidden = 1e8
	shortCost = 1e5 // of one car under the need for a quarter of an hour
	undoCost  = 1e3 // of going back on the last report for one car
	mostWorth = 20  // of one car above the need for a quarter of an hour
)

// problem is a situation by quarters of an hour, with the lines that may be advised.
type problem struct {
	Situation
	Rules
	start, end  time.Time
	reportTimes []time.Time
	hired       []fleet.Shift
	quarters    []quarter
	options     []option
}

type quarter struct {
	cars int // on duty, with no advice followed
	// need is how many must be on duty if the vendor can send them, and keep how many a release must leave.
	need, keep int
	held       int
	room       int // for more same-day cars
	risk       *risk.Quarter
	price      float64
}

func newProblem(s Situation, rules Rules) *problem {
	s.Shifts = balance.Distinct(s.Shifts)
	if s.Risks != nil {
		rules.MinBuffer = 0
	}
	p := &problem{Situation: s, Rules: rules, start: s.Hours[0].Start, end: s.Hours[len(s.Hours)-1].End()}
	p.reportTimes, p.hired = rules.reports(s.Now, p.end), hiredShifts(s.Shifts, s.Now)

	hired := balance.HiredByQuarter(s.Shifts, p.start, 4*len(s.Hours))
	for i, h := range s.Hours {
		for q := range 4 {
			p.quarters = append(p.quarters, p.newQuarter(i, q, h.InHouse+h.Base+hired[4*i+q]))
		}
	}
	p.listOptions()
	return p
}

func (p *problem) newQuarter(hour, number, cars int) quarter {
	h := p.Hours[hour]
	from := h.Start.Add(time.Duration(number) * fleet.Quarter)
	q := quarter{cars: cars, need: h.Need, keep: h.Need + h.Held + p.MinBuffer, held: h.Held, room: balance.NoLimit}
	if !p.inTime(h.Start, p.CallInNotice()) {
		q.need = p.needOfBegunHour(hour, number)
	}
	if most := p.SameDay.MaxVehicles; most != nil {
		q.room = *most
		for _, s := range fleet.Touching(p.CalledIn, from, from.Add(fleet.Quarter)) {
			q.room -= s.Count
		}
	}
	if p.Risks != nil {
		q.risk, q.price = &p.Risks[hour].Quarters[number], p.Price(h.Start)
	}
	return q
}

// needOfBegunHour is the need in a quarter of an hour that begins before any car can come. A whole
// shift for its last minutes is worth it only if booked guests would wait.
func (p *problem) needOfBegunHour(hour, quarter int) int {
	if p.Risks != nil {
		return p.Risks[hour].Quarters[quarter].Booked
	}
	h := p.Hours[hour]
	// If the next hour is short too, the cars that it gets may as well come at once.
	if hour+1 < len(p.Hours) && p.Hours[hour+1].Balance < 0 {
		return min(h.Need, h.Supply-p.Hours[hour+1].Balance)
	}
	if p.inTime(h.Start.Add(time.Hour/2), p.CallInNotice()) {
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
	return min(q.price*q.risk.SavedBy(car), mostWorth)
}

// gainOfAdding is the worth of one more car, where advice has changed the quarter's cars by so many.
func (q *quarter) gainOfAdding(change int) float64 {
	car := q.cars + change + 1
	if car <= q.need {
		return shortCost
	}
	return q.worth(car)
}

// gainOfReleasing is the same for one car fewer, and is never positive.
func (q *quarter) gainOfReleasing(change int) float64 {
	car := q.cars + change
	if car <= q.keep {
		return -forbidden
	}
	return -q.worth(car - q.held)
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
