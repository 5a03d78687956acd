package figures

import (
	"fmt"
	"math"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Period is the figures of some whole days. Percentages run to 100.
type Period struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
	// Jobs is demand: all but the cancelled. Where HasJobs is false, its 0 means nothing.
	Jobs      int    `json:"jobs"`
	HasJobs   bool   `json:"has_bookings"`
	Prebooked Figure `json:"prebooked"`
	AdHoc     Figure `json:"ad_hoc"`
	Cancelled Figure `json:"cancelled"`

	Unserved     Figure `json:"unserved"`
	Availability Figure `json:"availability"`

	Total  Work                `json:"total"`
	Fleets map[fleet.Kind]Work `json:"fleets"`

	SavedHours Figure `json:"saved_hours"`
	Saved      Figure `json:"saved"`
	AddedHours Figure `json:"added_hours"`

	Unedited         Figure `json:"unedited"`
	ForecastRMSE     Figure `json:"forecast_rmse"`
	ForecastAccuracy Figure `json:"forecast_accuracy"`

	// Notes say which figures rest on only some of the days.
	Notes []string `json:"notes"`
}

// Work is what cars did and cost, on the days that have a roster.
type Work struct {
	Hours        Figure `json:"hours"`
	Jobs         Figure `json:"jobs"` // served
	Productivity Figure `json:"productivity"`
	Cost         Figure `json:"cost"`
	CostPerJob   Figure `json:"cost_per_job"`
}

// Demand is Jobs as a figure.
func (p Period) Demand() Figure { return known(p.Jobs, p.HasJobs, noBookings) }

// Period returns the figures of the days in [from, to), which the book must hold.
func (b *Book) Period(from, to time.Time) Period {
	p := Period{From: from, To: to, Notes: []string{}}
	days := b.daysIn(from, to)
	p.addJobs(days)
	b.addWork(&p, days)
	b.addChanges(&p)
	b.addHours(&p, days)
	return p
}

func (p *Period) noteDays(some, all int, subject, which string) {
	if some > 0 && some < all {
		p.Notes = append(p.Notes, fmt.Sprintf("%s only the %d of %d days that have %s.", subject, some, all, which))
	}
}

func (p *Period) addJobs(days []day) {
	var withJobs, withStatus, dated, adHoc, judged, unserved, cancelled int
	for _, d := range days {
		if !d.HasJobs {
			continue
		}
		withJobs, p.Jobs, dated, adHoc = withJobs+1, p.Jobs+d.demand, dated+d.dated, adHoc+d.adHoc
		if d.HasStatus {
			withStatus, judged, unserved, cancelled = withStatus+1, judged+d.demand, unserved+d.unserved, cancelled+d.cancelled
		}
	}
	p.HasJobs = withJobs > 0
	split, status := splitLack(p.HasJobs, dated, p.Jobs), noStatus
	if !p.HasJobs {
		status = noBookings
	}
	p.AdHoc, p.Prebooked = known(adHoc, split == nil, split), known(p.Jobs-adHoc, split == nil, split)
	p.Unserved, p.Cancelled = known(unserved, withStatus > 0, status), known(cancelled, withStatus > 0, status)
	p.Availability = known(100*(judged-unserved), withStatus > 0, status).over(Figure{Value: float64(judged)}, noJobs)
	p.noteDays(withJobs, len(days), "Jobs count", "bookings")
	p.noteDays(withStatus, withJobs, "Availability counts", "a status")
}

var rateKeys = map[fleet.Kind]string{fleet.InHouse: "fleet.in_house_hourly_rate", fleet.Base: "fleet.base_hourly_rate", fleet.Disposal: "disposal.hourly_rate"}

// price is what so many hours of a fleet cost.
func (b *Book) price(kind fleet.Kind, hours Figure) Figure {
	if rate := b.HourlyRates[kind]; hours.Lacks != nil || hours.Value == 0 || rate > 0 {
		return hours.times(rate)
	}
	return Figure{Lacks: &Lack{"rate", "Costs need a rate: set " + rateKeys[kind] + "."}}
}

func (b *Book) addWork(p *Period, days []day) {
	// A day with shifts and no bookings would only make the cars look idle.
	var counted, served, placed int
	paid, jobs := map[fleet.Kind]float64{}, map[fleet.Kind]int{}
	for _, d := range days {
		if !d.HasRoster || !d.HasJobs {
			continue
		}
		counted, served, placed = counted+1, served+d.served, placed+d.placed
		for _, kind := range fleet.Kinds {
			paid[kind], jobs[kind] = paid[kind]+d.paid[kind], jobs[kind]+d.byFleet[kind]
		}
	}
	lack := noRoster
	if !p.HasJobs {
		lack = noBookings
	}
	work := func(hours, jobs, cost Figure) Work {
		return Work{hours, jobs, jobs.over(hours, noHours), cost, cost.over(jobs, noJobs)}
	}
	p.Fleets = map[fleet.Kind]Work{}
	allHours, allCost := known(0, counted > 0, lack), known(0, counted > 0, lack)
	for _, kind := range fleet.Kinds {
		hours, done := known(paid[kind], counted > 0, lack), known(jobs[kind], counted > 0, lack)
		if done.Lacks == nil && 10*placed < 9*served {
			done = Figure{Lacks: noFleet}
		}
		cost := b.price(kind, hours)
		p.Fleets[kind] = work(hours, done, cost)
		if allHours.Value, allCost.Value = allHours.Value+hours.Value, allCost.Value+cost.Value; cost.Lacks != nil {
			allCost.Lacks = cost.Lacks
		}
	}
	p.Total = work(allHours, known(served, counted > 0, lack), allCost)
	p.noteDays(counted, len(days), "Hours and costs count", "both a roster and bookings")
	if placed < served && 10*placed >= 9*served {
		p.Notes = append(p.Notes, fmt.Sprintf("%d of %d jobs could not be placed in a fleet, and count only in the total.", served-placed, served))
	}
}

func (b *Book) addChanges(p *Period) {
	hours := map[fleet.Action]float64{}
	for _, c := range b.Changes {
		hours[c.Action] += float64(c.Vehicles) * fleet.Shift{Start: c.From, End: c.Until}.HoursIn(p.From, p.To)
	}
	recording := !b.RecordingSince.IsZero() && b.RecordingSince.Before(p.To)
	p.SavedHours, p.AddedHours = known(hours[fleet.StandDown], recording, noRecord), known(hours[fleet.Activate], recording, noRecord)
	p.Saved = b.price(fleet.Disposal, p.SavedHours)
}

// addHours works out the figures that compare hour with hour.
func (b *Book) addHours(p *Period, days []day) {
	var planned, unedited, forecast, squares, misses, actual float64
	for _, d := range days {
		for _, h := range d.hours() {
			if h.Planned.Lacks == nil && h.Edited.Lacks == nil {
				if planned++; h.Edited.Value == h.Planned.Value && h.Disposal.Value <= h.Planned.Value {
					unedited++
				}
			}
			if expected, made := b.Forecasts[h.Start.Unix()]; made && d.HasJobs {
				miss := expected - h.Jobs.Value
				forecast, squares, misses, actual = forecast+1, squares+miss*miss, misses+math.Abs(miss), actual+h.Jobs.Value
			}
		}
	}
	p.Unedited = known(100*unedited/planned, planned > 0, noPlan)
	p.ForecastRMSE = known(math.Sqrt(squares/forecast), forecast > 0, noForecast)
	p.ForecastAccuracy = known(100*max(0, actual-misses), forecast > 0, noForecast).over(Figure{Value: actual}, noJobs)
}
