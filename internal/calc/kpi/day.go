// Package kpi works out how the fleet has done: by hour, by day and over longer periods. A Figure that the data cannot
// give says what is lacking, and is never shown as zero instead.
//
// It works in two stages. Total reduces the history to a small Day for each day, which callers may cache. A Book of
// those days then gives the figures of any period: start at Book.Period. docs/figures.md defines each figure.
package kpi

import (
	"cmp"
	"math"
	"path"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// History is what is known of a run of days.
type History struct {
	// Now separates what has happened from what is only booked.
	Now  time.Time
	Days []DayRecord
	// Jobs are in order of start, from early enough to hold those that run into the first day.
	Jobs []fleet.Job
	// Reports are oldest first, from early enough to hold those that advised on the first day.
	Reports []fleet.Report
	Changes []supply.Change
	Edits   []supply.Edit
	// InRoster holds the IDs of the Changes that were also typed into the roster, and so appear in Edits too.
	InRoster map[int64]bool
	// Forecasts are by the Unix time of their hour's start.
	Forecasts map[int64]float64
	// Planned and Edited are the disposal shifts of plans, as made and as ordered.
	Planned, Edited []fleet.Shift
	// HasPlan and HasOrder report whether Planned and Edited cover the hour that starts at t.
	HasPlan, HasOrder func(t time.Time) bool
}

// DayRecord is one day's cars.
type DayRecord struct {
	Start     time.Time
	HasRoster bool
	// Shifts are those that touch the day, after controllers' changes.
	Shifts []fleet.Shift
}

// Settings are the parts of the site's config that the figures depend on.
type Settings struct {
	Types       fleet.Types
	Measure     demand.Measure
	AdHocWithin time.Duration
	InHouseCars int
	Classes     fleet.Classes
	Rules       fleet.DisposalRules
	// Members has, by fleet, patterns for the names of its vehicles or drivers.
	Members  map[string][]string
	PricesOn func(day time.Time) Prices
}

// Day is a day's totals, from which any period's figures are summed. It never changes once it is made, and is small
// enough for years of them to be kept.
type Day struct {
	start, end time.Time
	hasRoster  bool
	prices     Prices

	// These count the jobs that start on the day. Demand is all but the cancelled, and started, withBookedAt and adHoc
	// are parts of it. Started jobs are those whose time has come, or that have been refused already.
	demand, started, cancelled, withBookedAt, adHoc int
	// Past leaves out the jobs that are still to come, which need not have been given a car yet.
	all, past servedJobs

	fleets  map[fleet.Kind]*fleetDay
	allUsed float64 // hours on a job, whatever the fleet
	hours   []hourTotals
	changes changeTotals
	advice  adviceTotals
	misses  []Miss
	trips   []trip
	duties  []duty
}

// servedJobs counts the jobs that were served, and how many of them could be placed in a fleet.
type servedJobs struct{ served, placed int }

func (p *servedJobs) add(other servedJobs) {
	p.served += other.served
	p.placed += other.placed
}

// fleetDay is one fleet's jobs and car-hours on one day.
type fleetDay struct {
	jobs int
	// Elapsed is the paid time that has passed, and used is the part of that which was spent on a job.
	paid, elapsed, used float64
}

func (f *fleetDay) add(other fleetDay) {
	f.jobs += other.jobs
	f.paid += other.paid
	f.elapsed += other.elapsed
	f.used += other.used
}

// Total works out each day of a history.
func Total(h History, s Settings) []*Day {
	g := &aggregator{
		History: h, Settings: s,
		fold: memoize(fleet.Fold), fleetOf: memoize(s.fleetOfName), jobType: memoize(s.typeOf),
	}
	days := make([]*Day, len(h.Days))
	for i, record := range h.Days {
		days[i] = g.totalDay(record)
	}
	return days
}

// aggregator builds Days. Its three functions cache look-ups by name.
type aggregator struct {
	History
	Settings
	fold    func(string) string
	fleetOf func(string) fleet.Kind
	jobType func(string) fleet.JobType
}

func (g *aggregator) totalDay(record DayRecord) *Day {
	d := &Day{
		start: record.Start, end: fleet.DaysOn(record.Start, 1),
		hasRoster: record.HasRoster, prices: g.PricesOn(record.Start), fleets: map[fleet.Kind]*fleetDay{},
	}
	for _, kind := range fleet.Kinds {
		d.fleets[kind] = &fleetDay{}
	}
	shifts := balance.Distinct(record.Shifts)
	for _, shift := range shifts {
		d.fleets[shift.Fleet].paid += float64(shift.Count) * shift.HoursIn(d.start, d.end)
	}
	roster := g.shiftsByName(shifts)
	jobs := g.jobsTouching(d)
	for i := range jobs {
		if !jobs[i].Start.Before(d.start) {
			g.countJob(d, &jobs[i], roster)
		}
	}
	g.addHours(d, jobs, record.Shifts)
	g.addUse(d, jobs, shifts, roster)
	g.addChanges(d)
	g.addAdvice(d, shifts)
	g.addDrivers(d, jobs, shifts)
	return d
}

// jobsTouching returns the jobs that start in a day or run into it.
func (g *aggregator) jobsTouching(d *Day) (jobs []fleet.Job) {
	earlier := fleet.Between(g.Jobs, d.start.Add(-fleet.LongestJob), d.start)
	for i := range earlier {
		if g.endOf(&earlier[i]).After(d.start) {
			jobs = append(jobs, earlier[i])
		}
	}
	return append(jobs, fleet.Between(g.Jobs, d.start, d.end)...)
}

// endOf returns a job's end, or estimates it from the mean length of the job's type.
func (g *aggregator) endOf(job *fleet.Job) time.Time {
	if job.End.After(job.Start) {
		return job.End
	}
	return job.Start.Add(g.jobType(job.Type).Mean)
}

// countJob adds a job that starts on the day to the day's counts.
func (g *aggregator) countJob(d *Day, job *fleet.Job, roster namedShifts) {
	if job.Status == fleet.Cancelled {
		d.cancelled++
		return
	}
	d.demand++
	// A job that has been refused is known to have no car before its time.
	if job.Start.Before(g.Now) || job.Status == fleet.Unserved {
		d.started++
	}
	if !job.BookedAt.IsZero() {
		d.withBookedAt++
	}
	if job.AdHoc(g.AdHocWithin) {
		d.adHoc++
	}
	if job.Status != fleet.Active {
		return
	}
	kind, _ := g.carOf(job, roster)
	thisJob := servedJobs{served: 1}
	if kind != "" {
		d.fleets[kind].jobs++
		thisJob.placed = 1
	}
	d.all.add(thisJob)
	if job.Start.Before(g.Now) {
		d.past.add(thisJob)
	}
}

// namedShifts holds a day's shifts under the folded names of their drivers and vehicles.
type namedShifts map[string][]fleet.Shift

func (g *aggregator) shiftsByName(shifts []fleet.Shift) namedShifts {
	named := namedShifts{}
	for _, shift := range shifts {
		for _, name := range []string{shift.Driver, shift.Vehicle} {
			if name != "" {
				named[g.fold(name)] = append(named[g.fold(name)], shift)
			}
		}
	}
	return named
}

// carOf returns the fleet that did a job, or "" if that is unknown. If the job's driver or vehicle has a roster row of
// one car, car is that folded name. Of several such rows, it uses the last that had started by the job's start.
func (g *aggregator) carOf(job *fleet.Job, roster namedShifts) (kind fleet.Kind, car string) {
	kind = cmp.Or(g.fleetOf(job.Vehicle), g.fleetOf(job.Driver))
	for _, name := range []string{g.fold(job.Driver), g.fold(job.Vehicle)} {
		shifts := roster[name]
		if len(shifts) == 0 {
			continue
		}
		shift := shifts[0]
		for _, later := range shifts[1:] {
			if !later.Start.After(job.Start) {
				shift = later
			}
		}
		if shift.Count == 1 {
			car = name
		}
		return cmp.Or(kind, shift.Fleet), car
	}
	return kind, ""
}

// minuteOf returns the minutes from the day's start to t, clamped to the day.
func (d *Day) minuteOf(t time.Time) int {
	return int(math.Round(min(max(t.Sub(d.start), 0), d.end.Sub(d.start)).Minutes()))
}

// fleetOfName returns the fleet whose Members include a driver or vehicle, or "".
func (s Settings) fleetOfName(name string) fleet.Kind {
	for _, kind := range fleet.Kinds {
		for _, pattern := range s.Members[string(kind)] {
			fits, _ := path.Match(strings.ToLower(pattern), strings.ToLower(name))
			if name != "" && (fits || fleet.Fold(pattern) == fleet.Fold(name)) {
				return kind
			}
		}
	}
	return ""
}

// typeOf looks up a job type. An unknown type gets the default type's length, but keeps its own name.
func (s Settings) typeOf(name string) fleet.JobType {
	jobType, known := s.Types.Find(name)
	if !known {
		jobType.Name = name
	}
	return jobType
}

// memoize caches a function of names, which a year of jobs repeats many thousand times.
func memoize[T any](f func(string) T) func(string) T {
	seen := map[string]T{}
	return func(name string) T {
		result, ok := seen[name]
		if !ok {
			result = f(name)
			seen[name] = result
		}
		return result
	}
}
