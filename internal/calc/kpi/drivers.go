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

// MinTimedJobs is the number of timed jobs below which a driver's pace is not judged.
const MinTimedJobs = 10

// trip is a served job that has started. Years of trips are kept in memory, so their names are interned.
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

func (g *aggregator) addDrivers(d *Day, jobs []fleet.Job, shifts []fleet.Shift) {
	d.trips = make([]trip, 0, d.past.served)
	byDriver := map[string][]*fleet.Job{}
	for i := range jobs {
		job := &jobs[i]
		if job.Status != fleet.Active {
			continue
		}
		byDriver[g.fold(job.Driver)] = append(byDriver[g.fold(job.Driver)], job)
		if !job.Start.Before(d.start) && job.Start.Before(g.Now) {
			d.trips = append(d.trips, trip{
				driver: unique.Make(job.Driver), jobType: unique.Make(g.jobType(job.Type).Name),
				minutes: float32(g.endOf(job).Sub(job.Start).Minutes()),
				isTimed: job.HasRecordedEnd() && !job.End.After(g.Now),
			})
		}
	}
	for _, s := range shifts {
		if s.Driver != "" {
			d.duties = append(d.duties, g.dutyOf(d, s, byDriver[g.fold(s.Driver)]))
		}
	}
}

func (g *aggregator) dutyOf(d *Day, shift fleet.Shift, jobs []*fleet.Job) duty {
	first, end := d.minuteOf(shift.Start), min(d.minuteOf(shift.End), d.minuteOf(g.Now))
	onAJob := make(carsByMinute, d.minuteOf(d.end))
	for _, job := range jobs {
		onAJob.add(d.minuteOf(job.Start), d.minuteOf(g.endOf(job)), 1)
	}
	paid, busy := 0, 0
	for minute := first; minute < end; minute++ {
		paid += shift.Count
		busy += min(onAJob[minute], shift.Count)
	}
	return duty{driver: unique.Make(shift.Driver), hours: float32(paid) / 60, busy: float32(busy) / 60}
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
	median := (values[(n-1)/2] + values[n/2]) / 2
	return Spread{Low: at(0.1), Lower: at(0.25), Median: median, Upper: at(0.75), High: at(0.9)}
}

// Verdict is how a driver's jobs compare in length with the fleet's.
type Verdict int

// The verdicts, in the order in which drivers are listed: those who stand out come first.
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
		unknown := Figure{Lacks: noJobs}
		return Driver{Name: name, Use: unknown, Minutes: unknown, Pace: unknown}, false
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

// Drivers compares the drivers in [from, to), on served jobs of one type or, if onlyType is blank, of all types.
func (b *Book) Drivers(from, to time.Time, onlyType string) Drivers {
	days := b.daysIn(from, to)
	types, medians := typeSpreads(days)
	byName := workByDriver(days, medians, onlyType)

	var paces []float64
	for _, work := range byName {
		paces = append(paces, work.paces...)
	}
	result := Drivers{Types: types, Pace: spreadOf(paces)}

	var jobCounts []float64
	for _, work := range byName {
		if work.jobs > 0 {
			result.Drivers = append(result.Drivers, work.compareWith(result.Pace))
			jobCounts = append(jobCounts, float64(work.jobs))
		}
	}
	slices.SortFunc(result.Drivers, mostUnusualFirst)
	result.Jobs = spreadOf(jobCounts)

	switch {
	case len(types) == 0:
		result.Lacks = noBookings
	case len(byName) == 0:
		result.Lacks = noDriver
	case !slices.ContainsFunc(types, func(t TypeSpread) bool { return t.Timed > 0 }):
		result.Lacks = noEnd
	}
	return result
}

// workByDriver gathers trips and duties under each driver's folded name. A driver who did only jobs of other types
// than onlyType is included, with no jobs.
func workByDriver(days []BookDay, medians map[string]float64, onlyType string) map[string]*driverWork {
	fold := memoize(fleet.Fold)
	byName := map[string]*driverWork{}
	for _, d := range days {
		for _, trip := range d.trips {
			name := trip.driver.Value()
			if name == "" {
				continue
			}
			work := byName[fold(name)]
			if work == nil {
				work = &driverWork{name: name}
				byName[fold(name)] = work
			}
			if jobType := trip.jobType.Value(); onlyType == "" || jobType == onlyType {
				work.addTrip(trip, medians[jobType])
			}
		}
	}
	for _, d := range workedDays(days) {
		for _, duty := range d.duties {
			if work := byName[fold(duty.driver.Value())]; work != nil {
				work.hours += float64(duty.hours)
				work.busy += float64(duty.busy)
			}
		}
	}
	return byName
}

func (w *driverWork) addTrip(t trip, medianMinutes float64) {
	w.jobs++
	if t.isTimed {
		minutes := float64(t.minutes)
		w.minutes = append(w.minutes, minutes)
		w.paces = append(w.paces, 100*minutes/medianMinutes)
	}
}

// typeSpreads returns the spread of each job type's lengths, in order of name, and each type's median length.
func typeSpreads(days []BookDay) (spreads []TypeSpread, medians map[string]float64) {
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
	medians = map[string]float64{}
	for _, name := range slices.Sorted(maps.Keys(lengths)) {
		spread := spreadOf(lengths[name])
		spreads = append(spreads, TypeSpread{Name: name, Timed: len(lengths[name]), Spread: spread})
		medians[name] = spread.Median
	}
	return spreads, medians
}

// minPaceDifference keeps a tiny difference from making a driver stand out, where all jobs take much the same time.
const minPaceDifference = 10 // percent

func (w *driverWork) compareWith(fleetPace Spread) Driver {
	d := Driver{Name: w.name, Jobs: w.jobs, Timed: len(w.minutes), Verdict: Usual}
	d.Hours = figureIf(w.hours, w.hours > 0, noRoster)
	d.Use = figureIf(100*w.busy/w.hours, w.hours > 0, noRoster)
	d.Minutes = figureIf(spreadOf(w.minutes).Median, d.Timed > 0, noEnd)
	d.Pace = figureIf(spreadOf(w.paces).Median, d.Timed > 0, noEnd)
	low, high := UsualPace(fleetPace)
	switch {
	case d.Timed < MinTimedJobs:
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
	return min(fleetPace.Lower, 100-minPaceDifference), max(fleetPace.Upper, 100+minPaceDifference)
}

func mostUnusualFirst(a, b Driver) int {
	byPace := cmp.Compare(b.Pace.Value, a.Pace.Value)
	if a.Verdict == Shorter {
		byPace = -byPace
	}
	return cmp.Or(cmp.Compare(a.Verdict, b.Verdict), byPace, cmp.Compare(a.Name, b.Name))
}
