package replay

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// Policy is what the controllers do at each report. With neither a Need nor a Price, they do nothing.
type Policy struct {
	// Need gives the cars that advice must keep and call in.
	Need Need
	// Price stands in for Need and Buffer under a service target.
	Price Prices
	// Rule, if set, decides the stand-downs as the hotel does: only what the tightest of the coming
	// hours can spare. Need then only calls cars in.
	Rule     Need
	Buffer   int
	CallCost float64
	// Uncapped lifts the limit on same-day cars.
	Uncapped bool
	// OneDraw serves the jobs only with the lengths that Foresight knows.
	OneDraw bool
}

// Prices gives a report's price of a miss in each hour, or nil for a report that goes by a percentile.
type Prices func(r *Report) func(hour time.Time) float64

func (p Prices) of(r *Report) func(hour time.Time) float64 {
	if p == nil {
		return nil
	}
	return p(r)
}

// Need gives the cars that a policy wants for one of a report's hours.
type Need func(w *World, r *Report, hour int) int

// Ours is the need of our forecast at the percentiles that percentile gives.
func Ours(percentile func(time.Time) float64) Need {
	return func(_ *World, r *Report, hour int) int { return r.NeedAt(hour, percentile(r.Hours[hour].Start)) }
}

// HotelRule is the need of the hotel's rule over so many weeks.
func HotelRule(weeks int, percentile func(time.Time) float64) Need {
	return func(w *World, r *Report, hour int) int {
		h := r.Hours[hour]
		return forecast.RuleNeed(w.past.LikeHours(h.Start, r.At, weeks), h.Booked, percentile(h.Start))
	}
}

// Foresight is the most cars that really were out at once.
func Foresight(_ *World, r *Report, hour int) int { return r.peaks[hour] }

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

// desk is the controllers' side of a replay.
type desk struct {
	hired    *supply.Ledger
	calledIn []fleet.Shift
	last     advice.Memory
	calls    []call
}

// call is the advice of one report that was followed.
type call struct {
	at    time.Time
	lines []fleet.Advice
}

// follow lives through the reports of [from, to), from the planned shifts. Only advice that cannot wait is followed.
func (w *World) follow(from, to time.Time, planned []fleet.Shift, p Policy) *desk {
	d := &desk{hired: supply.NewLedger(planned)}
	for i := range w.reports {
		r := &w.reports[i]
		if r.At.Before(from) || !r.At.Before(to) {
			continue
		}
		if w.Pace.Wait() != nil {
			break
		}
		var due []fleet.Advice
		if p.Rule != nil {
			s := w.situation(r, d, p.Rule)
			s.AddNone = true
			flatten(s.Hours)
			due = w.advise(d, s, p)
		}
		if p.Need != nil || p.Price != nil {
			s := w.situation(r, d, p.Need)
			s.KeepAll = s.KeepAll || p.Rule != nil
			if price := p.Price.of(r); price != nil {
				s = s.AtPrice(r.risks, price)
			}
			due = append(due, w.advise(d, s, p)...)
		}
		d.last = advice.Remember(r.At, r.own, due)
		if len(due) > 0 {
			d.calls = append(d.calls, call{r.At, due})
		}
	}
	return d
}

func (w *World) situation(r *Report, d *desk, need Need) advice.Situation {
	hired := d.hired.Between(r.Hours[0].Start, r.end())
	d.calledIn = fleet.Touching(d.calledIn, r.At, r.end().AddDate(0, 0, 1))
	s := advice.Situation{Now: r.At, Shifts: hired, CalledIn: d.calledIn, KeepAll: !r.Reliable, Last: d.last}
	s.Hours = balance.Supply(r.own, hired, balance.NoLimit)
	for i := range s.Hours {
		h := &s.Hours[i]
		h.InHouse, h.Base, h.Supply = r.own[i].InHouse, r.own[i].Base, r.own[i].Supply+h.Disposal
		if need != nil {
			h.Need = need(w, r, i)
		}
		h.Balance = h.Supply - h.Need
	}
	return s
}

// flatten leaves every hour only as many cars to spare as the tightest has.
func flatten(hours []fleet.Hour) {
	lowest := slices.MinFunc(hours, func(a, b fleet.Hour) int { return a.Balance - b.Balance }).Balance
	for i := range hours {
		hours[i].Need, hours[i].Balance = hours[i].Supply-lowest, lowest
	}
}

// advise follows what is due, and returns it.
func (w *World) advise(d *desk, s advice.Situation, p Policy) []fleet.Advice {
	rules := w.Rules
	rules.MinBuffer, rules.CallCost = p.Buffer, p.CallCost
	if p.Uncapped {
		rules.SameDay.MaxVehicles = nil
	}
	due, _ := advice.Due(advice.Advise(s, rules).Lines, rules.Next(s.Now), rules.Reaction)
	for _, a := range due {
		d.hired.Follow(a)
		if a.Action == fleet.Activate {
			d.calledIn = append(d.calledIn, fleet.Shift{Fleet: fleet.Disposal, Start: a.From, End: a.Until, Count: a.Vehicles})
		}
	}
	return due
}

// warmUpFor returns the report from which advice is followed, for figures that begin at a time. It is early
// enough to prepare the first night.
func (w *World) warmUpFor(from time.Time) time.Time {
	latest, start := from.Add(-150*time.Minute-w.Rules.CallInNotice()), w.From
	for i := range w.reports {
		if at := w.reports[i].At; !at.After(latest) {
			start = at
		}
	}
	return start
}

// serve serves the jobs of [from, to) with the own fleet and some hired cars, which it also counts by minute.
func (w *World) serve(from, to time.Time, hired []fleet.Shift, lengths draws) (served, []int) {
	hiredCars := byMinute(hired, fleet.Disposal, from, to)
	onDuty := slices.Clone(w.cars[int(from.Sub(w.From).Minutes()):][:len(hiredCars)])
	for minute, cars := range hiredCars {
		onDuty[minute] += cars
	}
	return lengths.serve(from, onDuty), hiredCars
}

// Play follows a policy from a time to the world's end, from the planned shifts.
func (w *World) Play(from time.Time, planned []fleet.Shift, p Policy) Outcome {
	d := w.follow(w.warmUpFor(from), w.To, planned, p)
	lengths := w.draws
	if p.OneDraw {
		lengths = lengths.first()
	}
	s, hired := w.serve(from, w.To, d.hired.All(), lengths)

	var o Outcome
	days := 0.0
	for hour := range s.jobs {
		start := from.Add(time.Duration(hour) * time.Hour)
		if w.Gaps.Has(start) {
			continue
		}
		days += 1.0 / 24
		o.Jobs += s.jobs[hour]
		o.Missed += s.missed[hour]
		o.MissedAt[start.Hour()] += s.missed[hour]
		for _, cars := range hired[60*hour : min(60*hour+60, len(hired))] {
			o.DisposalHours += float64(cars) / 60
		}
	}
	for _, call := range d.calls {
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
	to := func(x, per float64) float64 { return math.Round(x*per) / per }
	o.Availability = to(100-100*o.Missed/float64(max(o.Jobs, 1)), 1000)
	o.Missed, o.Unserved = to(o.Missed, 100), int(math.Round(o.Missed))
	o.DisposalHours, o.Extras = to(o.DisposalHours, 10), to(o.Extras, 10)
	o.CallsADay, o.LinesADay = to(o.CallsADay, 10), to(o.LinesADay, 10)
	return o
}
