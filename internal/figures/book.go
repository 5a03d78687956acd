package figures

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// History is what is known of a run of days.
type History struct {
	Days []DayRecord
	// Jobs are in order of start, from early enough to hold those that run into the first day.
	Jobs    []fleet.Job
	Changes []supply.Change
	// RecordingSince is when controllers first recorded a change, or zero.
	RecordingSince time.Time
	// Forecasts are of hours that are over, by the Unix time of their start.
	Forecasts map[int64]float64
	// Planned and Edited are the disposal shifts of plans, as made and as ordered.
	Planned, Edited []fleet.Shift
	// HasPlan and HasOrder report whether those speak for the hour that starts at t.
	HasPlan, HasOrder func(t time.Time) bool
}

// DayRecord is what is known of one day.
type DayRecord struct {
	Start                         time.Time
	HasJobs, HasStatus, HasRoster bool
	// Shifts are those that touch the day, after controllers' changes.
	Shifts []fleet.Shift
}

// Settings are the site's.
type Settings struct {
	Types       fleet.Types
	Measure     demand.Measure
	AdHocWithin time.Duration
	InHouseCars int
	HourlyRates map[fleet.Kind]float64
	// Members has, by fleet, patterns for the names of its vehicles or drivers.
	Members map[string][]string
}

// Book is a History, totalled by day.
type Book struct {
	History
	Settings
	days []day
	// all is every job, laid over all the days' hours.
	all func() demand.Grid
}

// day is a day's totals, from which any period's are summed.
type day struct {
	DayRecord
	end   time.Time
	jobs  []fleet.Job   // that start in it
	hours func() []Hour // without their split

	demand, cancelled, unserved, dated, adHoc int
	served, placed                            int
	paid                                      map[fleet.Kind]float64 // hours
	byFleet                                   map[fleet.Kind]int     // jobs
}

// NewBook totals h.
func NewBook(h History, s Settings) *Book {
	b := &Book{History: h, Settings: s}
	fold, member := remembered(fleet.Fold), remembered(s.memberOf)
	for _, record := range h.Days {
		d := day{DayRecord: record, end: fleet.AtClock(record.Start, 24*time.Hour), paid: map[fleet.Kind]float64{}, byFleet: map[fleet.Kind]int{}}
		d.jobs = fleet.Between(h.Jobs, d.Start, d.end)
		rostered := map[string]fleet.Kind{}
		for _, shift := range balance.Distinct(d.Shifts) {
			if d.paid[shift.Fleet] += float64(shift.Count) * shift.HoursIn(d.Start, d.end); shift.Driver != "" {
				rostered[fold(shift.Driver)] = shift.Fleet
			}
		}
		for i := range d.jobs {
			job := &d.jobs[i]
			if d.count(job, s.AdHocWithin); job.Status != fleet.Active {
				continue
			}
			if kind := cmp.Or(member(job.Vehicle), member(job.Driver), rostered[fold(job.Driver)]); kind != "" {
				d.placed, d.byFleet[kind] = d.placed+1, d.byFleet[kind]+1
			}
		}
		d.hours = sync.OnceValue(func() []Hour { return b.hoursOf(d) })
		b.days = append(b.days, d)
	}
	b.all = sync.OnceValue(func() demand.Grid { return b.grid(b.days[0].Start, b.days[len(b.days)-1].end, nil) })
	return b
}

func (d *day) count(job *fleet.Job, adHocWithin time.Duration) {
	switch job.Status {
	case fleet.Cancelled:
		d.cancelled++
		return
	case fleet.Unserved:
		d.unserved++
	default:
		d.served++
	}
	if d.demand++; !job.BookedAt.IsZero() {
		d.dated++
	}
	if job.AdHoc(adHocWithin) {
		d.adHoc++
	}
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

func (b *Book) daysIn(from, to time.Time) []day {
	return slices.DeleteFunc(slices.Clone(b.days), func(d day) bool { return d.Start.Before(from) || !d.Start.Before(to) })
}
