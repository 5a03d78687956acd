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
	// Now parts what has happened from what is only booked.
	Now  time.Time
	Days []DayRecord
	// Jobs are in order of start, from early enough to hold those that run into the first day.
	Jobs []fleet.Job
	// Reports are oldest first, from early enough to hold those that advised on the first day.
	Reports []fleet.Report
	Changes []supply.Change
	Edits   []supply.Edit
	// InRoster holds the numbers of the changes that those edits show too.
	InRoster map[int64]bool
	// Forecasts are by the Unix time of their hour's start.
	Forecasts map[int64]float64
	// Planned and Edited are the disposal shifts of plans, as made and as ordered.
	Planned, Edited []fleet.Shift
	// HasPlan and HasOrder report whether those speak for the hour that starts at t.
	HasPlan, HasOrder func(t time.Time) bool
}

// DayRecord is one day's cars.
type DayRecord struct {
	Start     time.Time
	HasRoster bool
	// Shifts are those that touch the day, after controllers' changes.
	Shifts []fleet.Shift
}

// Settings are the site's.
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

	// Of the jobs that start in it. Begun are the demand whose time has come.
	demand, begun, cancelled, dated, adHoc int
	// Past leaves out the jobs that are still to come, which need not have been given a car yet.
	all, past placing

	fleets  map[fleet.Kind]*fleetDay
	allUsed float64 // hours on a job, whatever the fleet
	hours   []hourTotals
	changes changeTotals
	advice  adviceTotals
	misses  []Miss
	trips   []trip
	duties  []duty
}

// placing counts served jobs, and those of them whose fleet is known.
type placing struct{ served, placed int }

func (p *placing) add(other placing) {
	p.served += other.served
	p.placed += other.placed
}

// fleetDay is one fleet's day, in hours but for its jobs.
type fleetDay struct {
	jobs int
	// Worked is the paid time that has passed, and used the part of that which was spent on a job.
	paid, worked, used float64
}

// Total works out each day of a history.
func Total(h History, s Settings) []*Day {
	t := &totaller{
		History: h, Settings: s,
		fold: remembered(fleet.Fold), member: remembered(s.memberOf), jobType: remembered(s.typeOf),
	}
	days := make([]*Day, len(h.Days))
	for i, record := range h.Days {
		days[i] = t.total(record)
	}
	return days
}

type totaller struct {
	History
	Settings
	fold    func(string) string
	member  func(string) fleet.Kind
	jobType func(string) fleet.JobType
}

func (t *totaller) total(record DayRecord) *Day {
	d := &Day{
		start: record.Start, end: fleet.DaysOn(record.Start, 1),
		hasRoster: record.HasRoster, prices: t.PricesOn(record.Start), fleets: map[fleet.Kind]*fleetDay{},
	}
	for _, kind := range fleet.Kinds {
		d.fleets[kind] = &fleetDay{}
	}
	shifts := balance.Distinct(record.Shifts)
	for _, shift := range shifts {
		d.fleets[shift.Fleet].paid += float64(shift.Count) * shift.HoursIn(d.start, d.end)
	}
	roster := t.byName(shifts)
	jobs := t.jobsTouching(d)
	for i := range jobs {
		if !jobs[i].Start.Before(d.start) {
			t.count(d, &jobs[i], roster)
		}
	}
	t.addHours(d, jobs, record.Shifts)
	t.addUse(d, jobs, shifts, roster)
	t.addChanges(d)
	t.addAdvice(d, shifts)
	t.addDrivers(d, jobs, shifts)
	return d
}

// jobsTouching returns the jobs that start in a day or run into it.
func (t *totaller) jobsTouching(d *Day) (jobs []fleet.Job) {
	earlier := fleet.Between(t.Jobs, d.start.Add(-fleet.LongestJob), d.start)
	for i := range earlier {
		if t.endOf(&earlier[i]).After(d.start) {
			jobs = append(jobs, earlier[i])
		}
	}
	return append(jobs, fleet.Between(t.Jobs, d.start, d.end)...)
}

func (t *totaller) endOf(job *fleet.Job) time.Time {
	if job.End.After(job.Start) {
		return job.End
	}
	return job.Start.Add(t.jobType(job.Type).Mean)
}

func (t *totaller) count(d *Day, job *fleet.Job, roster namedShifts) {
	if job.Status == fleet.Cancelled {
		d.cancelled++
		return
	}
	d.demand++
	// A job that has been refused is known to have no car before its time.
	if job.Start.Before(t.Now) || job.Status == fleet.Unserved {
		d.begun++
	}
	if !job.BookedAt.IsZero() {
		d.dated++
	}
	if job.AdHoc(t.AdHocWithin) {
		d.adHoc++
	}
	if job.Status != fleet.Active {
		return
	}
	kind, _ := t.carOf(job, roster)
	one := placing{served: 1}
	if kind != "" {
		d.fleets[kind].jobs++
		one.placed = 1
	}
	d.all.add(one)
	if job.Start.Before(t.Now) {
		d.past.add(one)
	}
}

// namedShifts holds a day's shifts under the folded names of their drivers and vehicles.
type namedShifts map[string][]fleet.Shift

func (t *totaller) byName(shifts []fleet.Shift) namedShifts {
	named := namedShifts{}
	for _, shift := range shifts {
		for _, name := range []string{shift.Driver, shift.Vehicle} {
			if name != "" {
				named[t.fold(name)] = append(named[t.fold(name)], shift)
			}
		}
	}
	return named
}

// carOf returns the fleet that did a job, or "". It also names the car, if the roster has that as a single one.
func (t *totaller) carOf(job *fleet.Job, roster namedShifts) (kind fleet.Kind, car string) {
	kind = cmp.Or(t.member(job.Vehicle), t.member(job.Driver))
	for _, name := range []string{t.fold(job.Driver), t.fold(job.Vehicle)} {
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

// minuteOf places a time among a day's minutes, or at the nearer end of them.
func (d *Day) minuteOf(t time.Time) int {
	return int(math.Round(min(max(t.Sub(d.start), 0), d.end.Sub(d.start)).Minutes()))
}

func (s Settings) memberOf(name string) fleet.Kind {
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

// typeOf leaves an unknown type its own name.
func (s Settings) typeOf(name string) fleet.JobType {
	jobType, known := s.Types.Find(name)
	if !known {
		jobType.Name = name
	}
	return jobType
}

// remembered caches a function of names, which a year of jobs repeats many thousand times.
func remembered[T any](f func(string) T) func(string) T {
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
