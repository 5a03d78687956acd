// Package replay lives through history hour by hour, knowing only what was known then: it plans each
// week, follows a policy's advice, and serves the jobs to the minute.
package replay

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/plan"
)

// Setup is the history to replay, and the rules of its time.
type Setup struct {
	From, To time.Time
	Jobs     []fleet.Job   // in order of start
	Shifts   []fleet.Shift // in-house and base
	// Gaps count for neither cost nor service, since a day with no jobs would look like a saving.
	Gaps     demand.Gaps
	Forecast forecast.Options
	Rules    balance.Rules
	Terms    plan.Terms
	// Weeks gives the start of each planning week that touches the replay, and when it is planned.
	Weeks    []Week
	Progress func(done, total int) error
}

// Week is when a week begins, and when its plan is made.
type Week struct{ From, PlannedAt time.Time }

// World is everything that does not depend on the policy. Policies can be played in it at once.
type World struct {
	Setup
	weekly []forecast.Result
	hourly []forecast.Result
	own    [][]fleet.Hour // for each of hourly: its hours with in-house and base supply
	past   forecast.Past
	spans  []demand.Span
	peaks  demand.Grid
	cars   []int // in-house and base, by minute from From
}

// NewWorld makes every forecast that any policy will use.
func NewWorld(s Setup) (*World, error) {
	w := &World{Setup: s}
	var origins []time.Time
	for at := s.From; at.Before(s.To); at = at.Add(time.Hour) {
		origins = append(origins, at)
	}
	keep := func(into *[]forecast.Result) func(forecast.Result, []forecast.Result) error {
		return func(r forecast.Result, _ []forecast.Result) error {
			*into = append(*into, r)
			return s.Progress(len(w.hourly)+24*len(w.weekly), len(origins)+24*len(s.Weeks))
		}
	}
	for _, week := range s.Weeks {
		opts := s.Forecast
		opts.Hours = int(fleet.AddDays(week.From, plan.Days).Sub(fleet.HourOf(week.PlannedAt)).Hours())
		if err := forecast.Walk(s.Jobs, []time.Time{week.PlannedAt}, opts, false, keep(&w.weekly)); err != nil {
			return nil, err
		}
	}
	if err := forecast.Walk(s.Jobs, origins, s.Forecast, false, keep(&w.hourly)); err != nil {
		return nil, err
	}

	end := s.To.Add(time.Duration(s.Forecast.Hours) * time.Hour)
	w.past, w.spans = forecast.NewPast(s.Jobs, s.From, end, s.Forecast), demand.Inflate(s.Jobs, s.Forecast.Types, demand.AtStart)
	w.peaks = demand.NewGrid(w.spans, s.From, int(end.Sub(s.From).Hours()))
	for _, r := range w.hourly {
		w.own = append(w.own, balance.Supply(r.Hours, fleet.Touching(s.Shifts, r.At, r.Hours[len(r.Hours)-1].End()), s.Terms.InHouseCars))
	}
	inHouse, base := w.byMinute(s.Shifts, fleet.InHouse), w.byMinute(s.Shifts, fleet.Base)
	for minute := range inHouse {
		w.cars = append(w.cars, min(inHouse[minute], s.Terms.InHouseCars)+base[minute])
	}
	return w, nil
}

// byMinute counts a fleet's drivers on duty in each minute of the replay.
func (w *World) byMinute(shifts []fleet.Shift, kind fleet.Kind) []int {
	onDuty := make([]int, int(w.To.Sub(w.From).Minutes()))
	for _, s := range balance.Distinct(shifts) {
		for minute := max(0, int(s.Start.Sub(w.From).Minutes())); s.Fleet == kind && minute < min(len(onDuty), int(s.End.Sub(w.From).Minutes())); minute++ {
			onDuty[minute] += s.Count
		}
	}
	return onDuty
}

// Plan returns the disposal shifts that the weekly plans would have ordered, at the percentiles
// that percentile gives for each hour.
func (w *World) Plan(percentile func(time.Time) float64) (shifts []fleet.Shift) {
	for i, r := range w.weekly {
		week := plan.ForWeek(w.Weeks[i].From, r.HoursAt(percentile), slices.Concat(w.Shifts, shifts), w.Terms)
		shifts = append(shifts, plan.Shifts(week.Orders)...)
	}
	return shifts
}

// Policy is what the controllers do each hour. Each part may be nil, for nothing.
type Policy struct {
	// Release gives the need that stand-downs are judged by, and Activate the need for calling cars in.
	Release, Activate Need
	// Flat releases only what the tightest of the coming hours can spare, as the hotel's rule does.
	Flat   bool
	Buffer int
}

// Need gives the cars that a policy wants for an hour, as seen from an origin.
type Need func(w *World, origin, lead int) int

// Ours is the need of our forecast at the percentiles that percentile gives.
func Ours(percentile func(time.Time) float64) Need {
	return func(w *World, origin, lead int) int {
		r := w.hourly[origin]
		return r.NeedAt(lead, percentile(r.Hours[lead].Start))
	}
}

// HotelRule is the need of the hotel's rule over so many weeks.
func HotelRule(weeks int, percentile float64) Need {
	return func(w *World, origin, lead int) int {
		r := w.hourly[origin]
		return forecast.RuleNeed(w.past.LikeHours(r.Hours[lead].Start, r.At, weeks), r.Hours[lead].Booked, percentile)
	}
}

// Foresight is the most cars that really were out at once.
func Foresight(w *World, origin, lead int) int {
	return w.peaks.Count(origin+lead, demand.Peak, math.MaxInt64)
}

// Outcome is how a policy did.
type Outcome struct {
	Jobs         int     `json:"jobs"`
	Unserved     int     `json:"unserved"`
	Availability float64 `json:"availability"` // percent of jobs that found a car
	// DisposalHours is the vehicle-hours that were paid for within the replay.
	DisposalHours float64     `json:"disposal_hours"`
	Missed        []time.Time `json:"-"`
}

// Play follows a policy from the planned shifts. Only advice that cannot wait is followed.
func (w *World) Play(planned []fleet.Shift, p Policy) Outcome {
	hired, rules := supply.NewLedger(planned), w.Rules
	rules.MinBuffer = p.Buffer
	for origin, r := range w.hourly {
		for _, action := range []fleet.Action{fleet.StandDown, fleet.Activate} {
			need := p.Release
			if action == fleet.Activate {
				need = p.Activate
			}
			if need == nil {
				continue
			}
			near := hired.Between(r.At, r.Hours[len(r.Hours)-1].End())
			hours := w.balances(origin, near, need, p.Flat && action == fleet.StandDown)
			due, _ := balance.Due(balance.Advise(r.At, hours, near, rules, action == fleet.StandDown && r.Reliable), r.At.Add(time.Hour), rules.Reaction)
			for _, a := range due {
				if a.Action == action {
					hired.Follow(a)
				}
			}
		}
	}
	return w.serve(w.byMinute(hired.All(), fleet.Disposal))
}

func (w *World) balances(origin int, disposal []fleet.Shift, need Need, flat bool) []fleet.Hour {
	hours := balance.Supply(w.own[origin], disposal, balance.NoLimit)
	lowest := math.MaxInt
	for lead := range hours {
		h := &hours[lead]
		h.Need, h.Supply = need(w, origin, lead), h.Disposal+w.own[origin][lead].Supply
		h.Balance = h.Supply - h.Need
		lowest = min(lowest, h.Balance)
	}
	for lead := range hours {
		if flat {
			hours[lead].Balance = lowest
		}
	}
	return hours
}

// serve gives each job a car if fewer are out than on duty in the minute that it starts. A job that
// finds none is lost. A car that runs over its shift's end keeps another from starting a job.
func (w *World) serve(disposal []int) (o Outcome) {
	for hour := 0; hour < len(disposal); hour += 60 {
		if w.Gaps.Has(w.From.Add(time.Duration(hour) * time.Minute)) {
			continue
		}
		for _, cars := range disposal[hour:min(hour+60, len(disposal))] {
			o.DisposalHours += float64(cars)
		}
	}
	var out []int64 // when each busy car is back
	for _, job := range w.spans {
		if job.Start >= w.To.Unix() {
			break
		}
		out = slices.DeleteFunc(out, func(back int64) bool { return back <= job.Start })
		if job.Start >= w.From.Unix() && !w.Gaps.Has(time.Unix(job.Start, 0).In(w.From.Location())) {
			o.Jobs++
			if minute := (job.Start - w.From.Unix()) / 60; len(out) >= w.cars[minute]+disposal[minute] {
				o.Missed = append(o.Missed, time.Unix(job.Start, 0).In(w.From.Location()))
				continue
			}
		}
		out = append(out, job.End)
	}
	o.Unserved, o.DisposalHours = len(o.Missed), math.Round(o.DisposalHours/6)/10
	o.Availability = math.Round(1e5*float64(o.Jobs-o.Unserved)/float64(max(o.Jobs, 1))) / 1e3
	return o
}
