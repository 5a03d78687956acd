// Package forecast predicts each coming hour's demand as what is booked plus what is still to be
// booked, and turns the prediction into a number of cars at a chosen percentile.
package forecast

import (
	"math"
	"time"

	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// LookBack is the most history that a forecast uses: errors from the last errorDays, each from a
// prediction that looked back likeWeeks.
const LookBack = (errorDays + 7*likeWeeks) * 24 * time.Hour

// Request says what to forecast.
type Request struct {
	At         time.Time // in the site's zone; the first hour is the one that holds it
	Hours      int
	Measure    demand.Measure
	Percentile func(hour time.Time) float64
	MinDays    int // of history, below which the result is not Reliable
}

// Result is a forecast and how far it can be trusted.
type Result struct {
	Hours       []fleet.Hour // with Start, Booked, Forecast and Need set
	HistoryDays int
	Busiest     int // the highest demand of any past hour
	Reliable    bool
}

// Predict forecasts from spans. Those that became known after r.At have no effect.
func Predict(spans []demand.Span, r Request) Result {
	past := newHistory(demand.AsOf(spans, r.At), r)
	errs := past.errors()
	result := Result{Hours: make([]fleet.Hour, r.Hours), HistoryDays: past.days, Busiest: past.busiest}
	result.Reliable = past.days >= r.MinDays && errs.enough()
	for lead := range result.Hours {
		h := fleet.Hour{Start: past.grid.Start(past.now + lead), Booked: past.booked[lead]}
		rest, _ := past.expected(past.now, lead)
		margin := errs.quantile(lead, r.Percentile(h.Start)/100) * spread(rest)
		h.Forecast = float64(h.Booked) + math.Round(rest*100)/100
		// The tolerance keeps rounding noise on a whole number from costing a car.
		h.Need = h.Booked + max(0, int(math.Ceil(rest+margin-1e-9)))
		result.Hours[lead] = h
	}
	return result
}

// Live forecasts for a running bot, which also knows jobs that have no booking time from when it
// first saw them.
//
// Until the bot has watched such jobs arrive for r.MinDays, history cannot say how much of an
// hour is usually booked ahead, and adding the usual late bookings to today's would count most
// jobs twice. Until then the forecast is of all demand, and today's bookings are its floor.
func Live(jobs []fleet.Job, types fleet.Types, r Request) Result {
	seen := demand.Inflate(jobs, types, demand.WhenSeen)
	since, watched := watchedSince(jobs, r.At)
	if !watched {
		return Predict(seen, r)
	}
	if r.At.Sub(since) > time.Duration(r.MinDays)*24*time.Hour {
		if result := Predict(endingAfter(seen, since), r); result.Reliable {
			return result
		}
	}
	result := Predict(demand.Inflate(jobs, types, demand.AtStart), r)
	grid := demand.NewGrid(seen, fleet.HourOf(r.At), r.Hours)
	for i := range result.Hours {
		h := &result.Hours[i]
		h.Booked = grid.Count(i, r.Measure, r.At.Unix())
		h.Forecast = max(h.Forecast, float64(h.Booked))
		h.Need = max(h.Need, h.Booked)
	}
	return result
}

// watchedSince returns the start of the run of days, up to at, on which the bot saw jobs with no
// booking time ahead of their start. It reports false where there is no such run, or where such
// jobs are too rare to distort what history says of booking ahead.
func watchedSince(jobs []fleet.Job, at time.Time) (since time.Time, watched bool) {
	const longestBreak = 3 // days
	undated := 0
	seenAhead := map[int]bool{} // by days before today
	for i := range jobs {
		job := &jobs[i]
		if !job.BookedAt.IsZero() {
			continue
		}
		undated++
		if !job.FirstSeen.IsZero() && job.FirstSeen.Before(job.Start) && !job.FirstSeen.After(at) {
			seenAhead[max(0, fleet.DayNumber(at)-fleet.DayNumber(job.Start.In(at.Location())))] = true
		}
	}
	days := 0
	for back := 0; back <= days+longestBreak; back++ {
		if seenAhead[back] {
			days, watched = back, true
		}
	}
	// The first day was watched only in part.
	return fleet.AddDays(fleet.DayOf(at), 1-days), watched && undated*10 > len(jobs)
}

func endingAfter(spans []demand.Span, t time.Time) []demand.Span {
	var kept []demand.Span
	for _, s := range spans {
		if s.End > t.Unix() {
			kept = append(kept, s)
		}
	}
	return kept
}
