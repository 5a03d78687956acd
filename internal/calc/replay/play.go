package replay

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// Outcome is how a policy did.
type Outcome struct {
	Jobs int `json:"jobs"`
	// Missed is the jobs that found no car, on average over the draws, and Unserved is that rounded.
	Missed       float64 `json:"missed"`
	Unserved     int     `json:"unserved"`
	Availability float64 `json:"availability"` // percent of jobs that found a car
	// DisposalHours is the vehicle-hours that were paid for within the replay, and Extras what the
	// vendor's fees and same-day rate add, in hours at the ordinary rate.
	DisposalHours float64 `json:"disposal_hours"`
	Extras        float64 `json:"extra_hours,omitempty"`
	CallsADay     float64 `json:"calls_a_day"`
	LinesADay     float64 `json:"lines_a_day"`
	// MissedAt is Missed by the hour of the day.
	MissedAt [24]float64 `json:"-"`
}

// Bill is what the policy costs, in hours at the ordinary rate.
func (o Outcome) Bill() float64 { return o.DisposalHours + o.Extras }

// playState is what a policy has done so far in one replay.
type playState struct {
	hired    *supply.Ledger
	calledIn []fleet.Shift
	memory   advice.Memory // of the last report
	calls    []call
}

// call is one call to the vendor: the advice of one report that was followed.
type call struct {
	at    time.Time
	lines []fleet.Advice
}

// follow goes through the reports of [from, to), starting from the planned shifts. It follows only the advice that
// cannot wait for the next report.
func (w *World) follow(from, to time.Time, planned []fleet.Shift, p Policy) *playState {
	state := &playState{hired: supply.NewLedger(planned)}
	for i := range w.reports {
		r := &w.reports[i]
		if r.At.Before(from) || !r.At.Before(to) {
			continue
		}
		if w.Pace.Wait() != nil {
			break
		}
		due := w.actOn(r, state, p)
		state.memory = advice.Remember(r.At, r.ownSupply, due)
		if len(due) > 0 {
			state.calls = append(state.calls, call{at: r.At, lines: due})
		}
	}
	return state
}

// actOn applies a policy to one report: first the hotel's rule, if it has that, and then our advice.
func (w *World) actOn(r *Report, state *playState, p Policy) (due []fleet.Advice) {
	if p.Rule != nil {
		s := w.situation(r, state, p.Rule)
		s.AddNone = true
		limitToTightest(s.Hours)
		due = w.advise(state, s, p)
	}
	if p.Need != nil || p.Price != nil {
		s := w.situation(r, state, p.Need)
		s.KeepAll = s.KeepAll || p.Rule != nil
		if price := p.Price.forReport(r); price != nil {
			s = s.AtPrice(r.risks, price)
		}
		due = append(due, w.advise(state, s, p)...)
	}
	return due
}

// situation sets a report's need against the supply as the policy has left it. It also forgets call-ins that are over.
func (w *World) situation(r *Report, state *playState, need Need) advice.Situation {
	hired := state.hired.Between(r.Hours[0].Start, r.end())
	state.calledIn = fleet.Touching(state.calledIn, r.At, r.end().AddDate(0, 0, 1))
	s := advice.Situation{Now: r.At, Shifts: hired, CalledIn: state.calledIn, KeepAll: !r.Reliable, Last: state.memory}
	s.Hours = balance.Supply(r.ownSupply, hired, balance.NoLimit)
	for i := range s.Hours {
		h := &s.Hours[i]
		own := r.ownSupply[i]
		h.InHouse, h.Base = own.InHouse, own.Base
		h.Supply = own.Supply + h.Disposal
		if need != nil {
			h.Need = need(w, r, i)
		}
		h.Balance = h.Supply - h.Need
	}
	return s
}

// limitToTightest leaves every hour only as many cars to spare as the tightest has.
func limitToTightest(hours []fleet.Hour) {
	lowest := slices.MinFunc(hours, func(a, b fleet.Hour) int { return a.Balance - b.Balance }).Balance
	for i := range hours {
		hours[i].Need = hours[i].Supply - lowest
		hours[i].Balance = lowest
	}
}

// advise follows what is due, and returns it.
func (w *World) advise(state *playState, s advice.Situation, p Policy) []fleet.Advice {
	rules := w.Rules
	rules.MinBuffer, rules.CallCost = p.Buffer, p.CallCost
	if p.Uncapped {
		rules.SameDay.MaxVehicles = nil
	}
	due, _ := advice.SplitDue(advice.Advise(s, rules).Lines, rules.Next(s.Now), rules.Reaction)
	for _, line := range due {
		state.hired.Follow(line)
		if line.Action == fleet.Activate {
			shift := fleet.Shift{Fleet: fleet.Disposal, Start: line.From, End: line.Until, Count: line.Vehicles}
			state.calledIn = append(state.calledIn, shift)
		}
	}
	return due
}

// warmUpStart returns the time of the report from which advice is followed, for figures that begin at from. It is early
// enough to call in cars for the first night.
func (w *World) warmUpStart(from time.Time) time.Time {
	const warmUp = 150 * time.Minute
	latest := from.Add(-warmUp - w.Rules.CallInNotice())
	start := w.From
	for i := range w.reports {
		if at := w.reports[i].At; !at.After(latest) {
			start = at
		}
	}
	return start
}

// serve serves the jobs of [from, to) with the hotel's own cars and some hired ones. It also returns the hired cars by
// minute.
func (w *World) serve(from, to time.Time, hired []fleet.Shift, lengths lengthDraws) (serviceByHour, []int) {
	hiredCars := byMinute(hired, fleet.Disposal, from, to)
	firstMinute := int(from.Sub(w.From).Minutes())
	onDuty := slices.Clone(w.ownCars[firstMinute : firstMinute+len(hiredCars)])
	for minute, cars := range hiredCars {
		onDuty[minute] += cars
	}
	return lengths.serve(from, onDuty), hiredCars
}

// Play follows a policy from a time to the world's end, from the planned shifts.
func (w *World) Play(from time.Time, planned []fleet.Shift, p Policy) Outcome {
	state := w.follow(w.warmUpStart(from), w.To, planned, p)
	lengths := w.draws
	if p.OneDraw {
		lengths = lengths.first()
	}
	service, hired := w.serve(from, w.To, state.hired.All(), lengths)

	var o Outcome
	days := 0.0
	for hour := range service.jobs {
		start := from.Add(time.Duration(hour) * time.Hour)
		if w.Gaps.Has(start) {
			continue
		}
		days += 1.0 / 24
		o.Jobs += service.jobs[hour]
		o.Missed += service.missed[hour]
		o.MissedAt[start.Hour()] += service.missed[hour]
		for _, cars := range hired[60*hour : min(60*hour+60, len(hired))] {
			o.DisposalHours += float64(cars) / 60
		}
	}
	for _, call := range state.calls {
		if call.at.Before(from) || w.Gaps.Has(call.at) {
			continue
		}
		o.CallsADay += 1 / days
		o.LinesADay += float64(len(call.lines)) / days
		for _, a := range call.lines {
			o.Extras += w.Rules.Extra(a)
		}
	}
	return o.rounded()
}

func (o Outcome) rounded() Outcome {
	round := func(x float64, places int) float64 {
		scale := math.Pow10(places)
		return math.Round(x*scale) / scale
	}
	o.Availability = round(100-100*o.Missed/float64(max(o.Jobs, 1)), 3)
	o.Unserved = int(math.Round(o.Missed))
	o.Missed = round(o.Missed, 2)
	o.DisposalHours = round(o.DisposalHours, 1)
	o.Extras = round(o.Extras, 1)
	o.CallsADay = round(o.CallsADay, 1)
	o.LinesADay = round(o.LinesADay, 1)
	return o
}
