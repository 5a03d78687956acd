package figures

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/fleet"
)

// EnoughJobs is the number of timed jobs below which a driver's pace is not judged.
const EnoughJobs = 10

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

// Driver is one driver's work.
type Driver struct {
	Name        string
	Jobs, Timed int
	Hours       Figure // rostered
	Minutes     Figure // the median job
	// Pace is the median of each job's length, as a percentage of the fleet's median for its type.
	// A driver who gets the long trips therefore does not look slow.
	Pace Figure
}

// TypeSpread is the lengths, in minutes, of one type's jobs.
type TypeSpread struct {
	Name  string
	Timed int
	Spread
}

// Drivers sets each driver against the fleet.
type Drivers struct {
	Drivers []Driver
	Types   []TypeSpread
	// Pace is the spread over all timed jobs, and Jobs that of the drivers' numbers of jobs.
	Pace, Jobs Spread
	// Lacks is why there are no drivers, or no lengths.
	Lacks *Lack
}

// Drivers compares the drivers over the book's days, on served jobs of one type or, if that is blank, all.
func (b *Book) Drivers(onlyType string) Drivers {
	fold, typeOf := remembered(fleet.Fold), remembered(func(name string) string {
		if jobType, known := b.Types.Find(name); known {
			return jobType.Name
		}
		return name
	})
	served := slices.DeleteFunc(slices.Clone(fleet.Between(b.Jobs, b.days[0].Start, b.days[len(b.days)-1].end)), func(j fleet.Job) bool { return j.Status != fleet.Active })
	lengths := map[string][]float64{}
	for _, job := range served {
		if name := typeOf(job.Type); job.End.After(job.Start) {
			lengths[name] = append(lengths[name], job.End.Sub(job.Start).Minutes())
		} else if lengths[name] == nil {
			lengths[name] = []float64{}
		}
	}
	var result Drivers
	usual := map[string]float64{}
	for _, name := range slices.Sorted(maps.Keys(lengths)) {
		result.Types = append(result.Types, TypeSpread{name, len(lengths[name]), spreadOf(lengths[name])})
		usual[name] = result.Types[len(result.Types)-1].Median
	}

	type work struct {
		Driver
		minutes, paces []float64
	}
	byName := map[string]*work{}
	var paces, counts []float64
	for _, job := range served {
		if job.Driver == "" || onlyType != "" && typeOf(job.Type) != onlyType {
			continue
		}
		if byName[fold(job.Driver)] == nil {
			byName[fold(job.Driver)] = &work{Driver: Driver{Name: job.Driver}}
		}
		w := byName[fold(job.Driver)]
		if w.Jobs++; job.End.After(job.Start) {
			minutes := job.End.Sub(job.Start).Minutes()
			pace := 100 * minutes / usual[typeOf(job.Type)]
			w.minutes, w.paces, paces = append(w.minutes, minutes), append(w.paces, pace), append(paces, pace)
		}
	}
	hours := b.rosteredHours(fold)
	for name, w := range byName {
		w.Timed, counts = len(w.minutes), append(counts, float64(w.Jobs))
		w.Hours, w.Minutes, w.Pace = known(hours[name], hours[name] > 0, noRoster), known(spreadOf(w.minutes).Median, w.Timed > 0, noEnd), known(spreadOf(w.paces).Median, w.Timed > 0, noEnd)
		result.Drivers = append(result.Drivers, w.Driver)
	}
	slices.SortFunc(result.Drivers, func(a, b Driver) int { return cmp.Or(b.Jobs-a.Jobs, cmp.Compare(a.Name, b.Name)) })
	result.Pace, result.Jobs = spreadOf(paces), spreadOf(counts)
	switch {
	case len(served) == 0:
		result.Lacks = noBookings
	case !slices.ContainsFunc(served, func(j fleet.Job) bool { return j.Driver != "" }):
		result.Lacks = noDriver
	case !slices.ContainsFunc(result.Types, func(t TypeSpread) bool { return t.Timed > 0 }):
		result.Lacks = noEnd
	}
	return result
}

func (b *Book) rosteredHours(fold func(string) string) map[string]float64 {
	hours := map[string]float64{}
	for _, d := range b.days {
		for _, s := range balance.Distinct(d.Shifts) {
			hours[fold(s.Driver)] += float64(s.Count) * s.HoursIn(d.Start, d.end)
		}
	}
	return hours
}
