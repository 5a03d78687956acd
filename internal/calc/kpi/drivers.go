package kpi

import (
	"cmp"
	"maps"
	"slices"
	"time"
	"unique"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/fleet"
)

// EnoughJobs is the number of timed jobs below which a driver's pace is not judged.
const EnoughJobs = 10

// trip is a served job that has a driver or a length. Years of them are kept, so their names are shared.
type trip struct {
	driver, jobType unique.Handle[string]
	minutes         float32
	// isTimed means that its end was recorded. Otherwise its length is the usual one.
	isTimed bool
}

// duty is a driver's time on one shift, up to now, and the part of it that was spent on jobs.
type duty struct {
	driver      unique.Handle[string]
	hours, busy float32
}

func (t *totaller) addDrivers(d *Day, jobs []fleet.Job, shifts []fleet.Shift) {
	d.trips = make([]trip, 0, d.past.served)
	byDriver := map[string][]*fleet.Job{}
	for i := range jobs {
		job := &jobs[i]
		if job.Status != fleet.Active {
			continue
		}
		byDriver[t.fold(job.Driver)] = append(byDriver[t.fold(job.Driver)], job)
		if !job.Start.Before(d.start) && job.Start.Before(t.Now) {
			d.trips = append(d.trips, trip{
				driver: unique.Make(job.Driver), jobType: unique.Make(t.jobType(job.Type).Name),
				minutes: float32(t.endOf(job).Sub(job.Start).Minutes()),
				isTimed: job.HasRecordedEnd() && !job.End.After(t.Now),
			})
		}
	}
	for _, s := range shifts {
		if s.Driver != "" {
			d.duties = append(d.duties, t.dutyOf(d, s, byDriver[t.fold(s.Driver)]))
		}
	}
}

func (t *totaller) dutyOf(d *Day, shift fleet.Shift, jobs []*fleet.Job) duty {
	first, end := d.minuteOf(shift.Start), min(d.minuteOf(shift.End), d.minuteOf(t.Now))
	onAJob := make(minutes, d.minuteOf(d.end))
	for _, job := range jobs {
		onAJob.add(d.minuteOf(job.Start), d.minuteOf(t.endOf(job)), 1)
	}
	paid, busy := 0, 0
	for minute := first; minute < end; minute++ {
		paid += shift.Count
		busy += min(onAJob[minute], shift.Count)
	}
	return duty{unique.Make(shift.Driver), float32(paid) / 60, float32(busy) / 60}
}

// Spread is the 10th, 25th, 50th, 75th and 90th percentiles of some values.
type Spread struct{ Low, Lower, Median, Upper, High float64 }

func spreadOf(values []float64) Spread {
	if len(values) == 0 {
		return Spread{}
	}
	slices.Sort(values)
	at := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, values, nil) }
	n := len(values)
	return Spread{at(0.1), at(0.25), (values[(n-1)/2] + values[n/2]) / 2, at(0.75), at(0.9)}
}

// Verdict is how a driver's jobs compare in length with the fleet's.
type Verdict int

// The verdicts, with those that need a word first.
const (
	Longer Verdict = iota
	Shorter
	Usual
	TooFew
)

// StandsOut reports whether the driver's jobs are unusually long or short.
func (v Verdict) StandsOut() bool { return v == Longer || v == Shorter }

// Driver is one driver's work.
type Driver struct {
	Name        string
	Jobs, Timed int
	Hours       Figure // rostered
	Use         Figure // the share of those spent on jobs
	Minutes     Figure // the median job
	// Pace is the median of each job's length, as a percentage of the fleet's median for its type.
	// A driver who gets the long trips therefore does not look slow.
	Pace    Figure
	Verdict Verdict
}

// TypeSpread is the lengths, in minutes, of one type's jobs.
type TypeSpread struct {
	Name  string
	Timed int
	Spread
}

// Drivers sets each driver against the fleet.
type Drivers struct {
	// Drivers has those who stand out first, and the furthest from the usual first of all.
	Drivers []Driver
	Types   []TypeSpread
	// Pace is the spread over all timed jobs, and Jobs that of the drivers' numbers of jobs.
	Pace, Jobs Spread
	// Lacks is why there are no drivers, or no lengths.
	Lacks *Lack
}

// Find returns the driver of a name, however it is cased and spaced.
func (d Drivers) Find(name string) (Driver, bool) {
	folded := fleet.Fold(name)
	i := slices.IndexFunc(d.Drivers, func(driver Driver) bool { return fleet.Fold(driver.Name) == folded })
	if i < 0 {
		return Driver{Name: name, Use: Figure{Lacks: noJobs}, Minutes: Figure{Lacks: noJobs}, Pace: Figure{Lacks: noJobs}}, false
	}
	return d.Drivers[i], true
}

// StandingOut returns the drivers whose jobs are unusually long or short.
func (d Drivers) StandingOut() []Driver {
	return slices.DeleteFunc(slices.Clone(d.Drivers), func(driver Driver) bool { return !driver.Verdict.StandsOut() })
}

// driverWork gathers one driver's trips.
type driverWork struct {
	name           string
	jobs           int
	busy, hours    float64
	minutes, paces []float64
}

// Drivers compares the drivers in [from, to), on served jobs of one type or, if that is blank, all.
func (b *Book) Drivers(from, to time.Time, onlyType string) Drivers {
	days := b.daysIn(from, to)
	var result Drivers
	var usual map[string]float64
	result.Types, usual = typeSpreads(days)

	fold := remembered(fleet.Fold)
	byName := map[string]*driverWork{}
	var paces []float64
	anyDriver := false
	for _, d := range days {
		for _, trip := range d.trips {
			name, jobType, minutes := trip.driver.Value(), trip.jobType.Value(), float64(trip.minutes)
			if name == "" {
				continue
			}
			anyDriver = true
			w := byName[fold(name)]
			if w == nil {
				w = &driverWork{name: name}
				byName[fold(name)] = w
			}
			if onlyType != "" && jobType != onlyType {
				continue
			}
			w.jobs++
			if trip.isTimed {
				pace := 100 * minutes / usual[jobType]
				w.minutes, w.paces, paces = append(w.minutes, minutes), append(w.paces, pace), append(paces, pace)
			}
		}
	}
	for _, d := range workedDays(days) {
		for _, duty := range d.duties {
			if w := byName[fold(duty.driver.Value())]; w != nil {
				w.hours += float64(duty.hours)
				w.busy += float64(duty.busy)
			}
		}
	}

	result.Pace = spreadOf(paces)
	var counts []float64
	for _, w := range byName {
		if w.jobs > 0 {
			result.Drivers = append(result.Drivers, w.judge(result.Pace))
			counts = append(counts, float64(w.jobs))
		}
	}
	slices.SortFunc(result.Drivers, mostUnusualFirst)
	result.Jobs = spreadOf(counts)
	switch {
	case len(result.Types) == 0:
		result.Lacks = noBookings
	case !anyDriver:
		result.Lacks = noDriver
	case !slices.ContainsFunc(result.Types, func(t TypeSpread) bool { return t.Timed > 0 }):
		result.Lacks = noEnd
	}
	return result
}

// typeSpreads also returns each type's median.
func typeSpreads(days []BookDay) (spreads []TypeSpread, usual map[string]float64) {
	lengths := map[string][]float64{}
	for _, d := range days {
		for _, trip := range d.trips {
			name := trip.jobType.Value()
			if trip.isTimed {
				lengths[name] = append(lengths[name], float64(trip.minutes))
			} else if lengths[name] == nil {
				lengths[name] = []float64{}
			}
		}
	}
	usual = map[string]float64{}
	for _, name := range slices.Sorted(maps.Keys(lengths)) {
		spread := spreadOf(lengths[name])
		spreads = append(spreads, TypeSpread{name, len(lengths[name]), spread})
		usual[name] = spread.Median
	}
	return spreads, usual
}

// leastDifference keeps a driver from standing out by a hair, in a fleet whose jobs all take the same time.
const leastDifference = 10 // percent

func (w *driverWork) judge(fleetPace Spread) Driver {
	d := Driver{Name: w.name, Jobs: w.jobs, Timed: len(w.minutes), Verdict: Usual}
	d.Hours = known(w.hours, w.hours > 0, noRoster)
	d.Use = known(100*w.busy/w.hours, w.hours > 0, noRoster)
	d.Minutes = known(spreadOf(w.minutes).Median, d.Timed > 0, noEnd)
	d.Pace = known(spreadOf(w.paces).Median, d.Timed > 0, noEnd)
	low, high := UsualPace(fleetPace)
	switch {
	case d.Timed < EnoughJobs:
		d.Verdict = TooFew
	case d.Pace.Value > high:
		d.Verdict = Longer
	case d.Pace.Value < low:
		d.Verdict = Shorter
	}
	return d
}

// UsualPace returns the range within which a driver does not stand out: that of the middle half of all jobs.
func UsualPace(fleetPace Spread) (low, high float64) {
	return min(fleetPace.Lower, 100-leastDifference), max(fleetPace.Upper, 100+leastDifference)
}

func mostUnusualFirst(a, b Driver) int {
	byPace := cmp.Compare(b.Pace.Value, a.Pace.Value)
	if a.Verdict == Shorter {
		byPace = -byPace
	}
	return cmp.Or(cmp.Compare(a.Verdict, b.Verdict), byPace, cmp.Compare(a.Name, b.Name))
}
