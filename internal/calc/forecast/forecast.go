// Package forecast predicts each coming hour's demand from history and from what is booked, and turns the prediction
// into a number of cars at a chosen percentile.
//
// A forecast is one pass forward through the last 16 weeks, in which every model predicts every hour from what was
// known at the time. Those predictions' errors then set the ensemble's weights and the percentiles. A live run (Live)
// and a backtest (Walk) make the same pass, and differ only in which origins they read off.
//
// The words used throughout:
//
//   - an hour is an index into the series of wall-clock hours;
//   - an origin is the time, or the hour, at which a forecast is made;
//   - a lead is the number of hours from an origin to the hour that is forecast;
//   - late demand is the part of an hour's demand that was not yet booked at the origin;
//   - like hours are those at the same time on the same weekday.
//
// Read series.go and history.go for the data, pass.go for the pass, and pickup.go for the model that matters most.
// margin.go turns a forecast into a number of cars.
package forecast

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// windowDays is how many days a pass covers before the day of its origin.
const windowDays = 112

// LookBack is the most history that a forecast uses. A refit uses FitLookBack.
const LookBack = (windowDays + 2) * 24 * time.Hour

// MaxHorizon is the longest horizon. The window must hold it, and then the days whose errors set the percentiles.
const MaxHorizon = 35 * 24 * time.Hour

// Options say what to forecast, and how.
type Options struct {
	Hours      int // from the one that holds the origin
	Measure    demand.Measure
	Percentile func(hour time.Time) float64
	MinDays    int    // of history, below which a result is not Reliable
	Model      string // Ensemble, Hotel, or one of the ensemble's members
	Types      fleet.Types
	// LearnDurations lets recorded ends replace the types' means.
	LearnDurations bool
	Events         []fleet.Event
	// Withdrawn are events that have since been removed. They count only in a forecast from before that.
	Withdrawn []fleet.Event
	// Fits are the refits that exist, oldest first. Without one, TBATS makes no prediction.
	Fits []Fit
	// ByDay makes the hours of each day after the first share one model, which is what keeps a forecast of several
	// weeks quick and small.
	ByDay bool
}

// AsOf returns the options with only the events that were known at a time.
func (o Options) AsOf(at time.Time) Options {
	o.Events = fleet.EventsKnownAt(slices.Concat(o.Events, o.Withdrawn), at)
	o.Withdrawn = nil
	return o
}

// Result is a forecast and how far it can be trusted.
type Result struct {
	At    time.Time
	Hours []fleet.Hour // with Start, Booked, Forecast and Need set, after planners' adjustments
	// Unadjusted is each hour's forecast before those adjustments.
	Unadjusted []float64
	// Model names the model that the forecast came from, and Fallback says why it is not the one
	// that was asked for.
	Model, Fallback string
	// Weights is each member's mean share, if the forecast came from the ensemble.
	Weights map[string]float64

	HistoryDays int
	Busiest     int // the highest demand of any past hour
	Reliable    bool

	// Knowledge is the rule for when the history's jobs became known. History before Since was not used.
	Knowledge demand.Knowledge
	Since     time.Time
	// BookedIsFloor means that the forecast is of all demand, and uses the bookings only as a lower bound.
	BookedIsFloor bool

	margins []margin
	// swings is set under ByDay, for each hour.
	swings []daySwing
	// hasHistory means that there are enough days of history. Reliable also needs enough past errors at every lead.
	hasHistory bool
}

// ErrorSD returns the standard deviation of the forecast's recent errors at hour i.
func (r Result) ErrorSD(i int) float64 {
	m := r.margins[i]
	return m.deviation * m.scale(m.uncertainPart(r.Hours[i].Forecast, float64(r.Hours[i].Booked)))
}

// NeedAt returns the cars that cover hour i at another percentile.
func (r Result) NeedAt(i int, percentile float64) int {
	return r.margins[i].need(r.Hours[i].Booked, r.Hours[i].Forecast, percentile)
}

// HoursAt returns the hours with their need at the percentiles that percentile gives.
func (r Result) HoursAt(percentile func(hour time.Time) float64) []fleet.Hour {
	hours := slices.Clone(r.Hours)
	for i := range hours {
		hours[i].Need = r.NeedAt(i, percentile(hours[i].Start))
	}
	return hours
}

// Walk calls visit with the forecast from each origin, as it would have been made then, until visit fails. Jobs must be
// in order of start, and origins in order and in the site's zone. If withMembers is set, visit also gets the forecast
// of every model alone, in the order of Members.
func Walk(
	jobs []fleet.Job, origins []time.Time, opts Options, withMembers bool,
	visit func(r Result, members []Result) error,
) error {
	for len(origins) > 0 {
		batch := leadingBatch(origins, opts)
		origins = origins[len(batch):]

		known := opts.AsOf(batch[0])
		h := newHistory(jobs, demand.AtStart, batch[len(batch)-1], time.Time{}, known)
		p := newPass(h, known, withMembers)
		for _, at := range batch {
			var members []Result
			if withMembers {
				members = p.eachMember(at)
			}
			if err := visit(p.result(at), members); err != nil {
				return err
			}
		}
	}
	return nil
}

// leadingBatch returns the first origins, as many as can share one pass. Those are on the same day, at the same minute
// of the hour, and know of the same events.
func leadingBatch(origins []time.Time, opts Options) []time.Time {
	first := origins[0]
	events := opts.AsOf(first).Events
	for i := 1; i < len(origins); i++ {
		t := origins[i]
		isSameDay := fleet.DayNumber(t) == fleet.DayNumber(first)
		isSameMinute := t.Sub(fleet.HourOf(t)) == first.Sub(fleet.HourOf(first))
		if !isSameDay || !isSameMinute || !slices.Equal(opts.AsOf(t).Events, events) {
			return origins[:i]
		}
	}
	return origins
}

// Live forecasts for a running bot, which also knows jobs that have no booking time from when it
// first saw them. Jobs must be in order of start.
//
// Until the bot has watched such jobs arrive for opts.MinDays, history cannot say how much of an
// hour is usually booked ahead, and adding the usual late bookings to today's would count most
// jobs twice. Until then the forecast is of all demand, and today's bookings are its floor.
func Live(jobs []fleet.Job, at time.Time, opts Options) Result {
	predict := func(knowledge demand.Knowledge, since time.Time) Result {
		r := newPass(newHistory(jobs, knowledge, at, since, opts), opts, false).result(at)
		r.Knowledge, r.Since = knowledge, since
		return r
	}
	since, watched := watchedSince(jobs, at)
	if !watched {
		return predict(demand.WhenSeen, time.Time{})
	}
	if at.Sub(since) > time.Duration(opts.MinDays)*24*time.Hour {
		if r := predict(demand.WhenSeen, since); r.Reliable {
			return r
		}
	}
	return withBookedAsFloor(predict(demand.AtStart, time.Time{}), jobs, opts)
}

// withBookedAsFloor raises a forecast of all demand to at least the jobs that the bot has seen.
func withBookedAsFloor(r Result, jobs []fleet.Job, opts Options) Result {
	r.BookedIsFloor = true
	durations := learnDurations(jobs, fleet.DayOf(r.At), opts.Types)
	seen := durations.Inflate(jobs, demand.WhenSeen, opts.LearnDurations, false)
	grid := demand.NewGrid(seen, fleet.HourOf(r.At), opts.Hours)
	for i := range r.Hours {
		h := &r.Hours[i]
		h.Booked = grid.Count(i, opts.Measure, r.At.Unix())
		h.Forecast = max(h.Forecast, float64(h.Booked))
		h.Need = max(h.Need, h.Booked)
		r.Unadjusted[i] = max(r.Unadjusted[i], float64(h.Booked))
	}
	return r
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
	areCommon := undated*10 > len(jobs)

	// The first day was watched only in part, so the run starts a day later.
	return fleet.AddDays(fleet.DayOf(at), 1-days), watched && areCommon
}
