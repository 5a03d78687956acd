// Package risk works out, for each coming quarter of an hour, how many jobs would find no car with each
// number of cars on duty.
//
// A booked job is out at a given time with the chance that its length gives. Late bookings add their own
// mean and spread. A job is missed if it starts when all cars are out.
//
// Start at [Learn] and [Model.Assess]. The cars that are out come from booked.go and unbooked.go, and hours.go turns
// them into missed jobs and a need.
package risk

import (
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
)

const (
	// step is the grain of time. Jobs that start within one are taken to start together.
	step            = 5 * time.Minute
	stepsPerHour    = 12
	stepsPerQuarter = 3
)

// Model is what was learned from the days before one midnight. It is not safe for concurrent use.
type Model struct {
	jobs    []fleet.Job
	lengths *Lengths
	late    lateBookings
}

// Learn makes the model for forecasts that are like r, and of its day. Jobs must be in order of start.
func Learn(jobs []fleet.Job, r forecast.Result, opts forecast.Options) *Model {
	midnight := fleet.DayOf(r.At)
	past := fleet.Between(jobs, fleet.AddDays(midnight, -profileDays), midnight)
	m := &Model{jobs: jobs, lengths: LearnLengths(nil, opts.Types, midnight)}
	if opts.LearnDurations {
		m.lengths = LearnLengths(past, opts.Types, midnight)
	}
	longestLead := len(r.Hours) * stepsPerHour
	m.late = learnLateBookings(fleet.Between(past, r.Since, midnight), m.lengths, r.Knowledge, longestLead)
	return m
}

// Recourse says how later reports can answer the bookings that are still to come. Those that the last
// useful report will see count at their mean, since it can call cars in for any more.
type Recourse struct {
	// LastReport returns the time of the last report that can still bring cars for a moment.
	LastReport func(moment time.Time) time.Time
	// MaxCars, unless it is nil, bounds the cars that it can bring. What those cannot answer counts now.
	MaxCars *int
	// Lean adds so many of their standard deviations to that mean.
	Lean float64
}

// unanswered returns the share of the variance of the bookings that later reports see, and have no cars for.
func (r Recourse) unanswered(variance float64) float64 {
	const busyDay = 3 // standard deviations
	if r.MaxCars == nil || variance <= 0 {
		return 0
	}
	// Half of the cars may be in use already.
	share := max(0, 1-float64(*r.MaxCars)/2/(busyDay*math.Sqrt(variance)))
	return share * share
}

// moment is the cars that are out once the jobs of one step have started.
type moment struct {
	booked, late cumulants
	// bookedStarts and lateStarts are how many of them have only just started.
	bookedStarts, lateStarts float64
}

// Assess returns the risk in each hour of a forecast.
func (m *Model) Assess(r forecast.Result, recourse Recourse) Hours {
	moments := make([]moment, len(r.Hours)*stepsPerHour)
	if r.BookedIsFloor {
		m.addWithUnknownLeads(moments, r, recourse)
	} else {
		m.addBooked(moments, r, r.Knowledge)
		m.addLate(moments, r, recourse)
	}
	return newHours(moments, r)
}

// addWithUnknownLeads is for a site whose history cannot yet say how much of the demand is booked ahead. The
// bookings may hold nearly all of it or very little, and the worse of the two counts.
func (m *Model) addWithUnknownLeads(moments []moment, r forecast.Result, recourse Recourse) {
	m.addBooked(moments, r, demand.WhenSeen)

	fromHistory := make([]moment, len(moments))
	m.addBooked(fromHistory, r, demand.AtStart)
	m.addLate(fromHistory, m.withoutBookings(r), recourse)

	for i, usual := range fromHistory {
		if unbooked := usual.booked.mean + usual.late.mean - moments[i].booked.mean; unbooked > 0 {
			share := min(1, unbooked/(usual.late.mean+1e-9))
			moments[i].late = usual.late.withVariance(share)
			moments[i].late.mean = unbooked
			moments[i].lateStarts = share * usual.lateStarts
		}
	}
}

// withoutBookings returns a forecast in which only the jobs that have begun count as booked.
func (m *Model) withoutBookings(r forecast.Result) forecast.Result {
	begun := fleet.Between(m.jobs, r.At.Add(-fleet.LongestJob), r.At)
	grid := demand.NewGrid(demand.Inflate(begun, m.lengths.types, demand.AtStart), r.Hours[0].Start, len(r.Hours))
	r.Hours = slices.Clone(r.Hours)
	for i := range r.Hours {
		r.Hours[i].Booked = grid.Count(i, demand.Ongoing, r.At.Unix())
	}
	return r
}

// stepOf returns the step that holds t, counted from the start of a forecast's first hour.
func stepOf(t time.Time, r forecast.Result) int {
	return int(math.Floor(float64(t.Sub(r.Hours[0].Start)) / float64(step)))
}
