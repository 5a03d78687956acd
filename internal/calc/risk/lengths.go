package risk

import (
	"math"
	"slices"
	"sort"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/limobot/limobot/internal/fleet"
)

const (
	// enoughEnds is how many recorded ends a type needs before they replace its configured length.
	enoughEnds = 30
	// priorJobs is how many jobs' worth of weight a wider estimate has in a narrower one.
	priorJobs = 10
	// negligible is the chance below which a job counts as over.
	negligible = 1e-4
)

// survival holds the chance that a job is still out, by the number of steps since its start.
type survival []float64

func (s survival) at(steps int) float64 {
	if steps >= len(s) {
		return 0
	}
	return s[steps]
}

// tabulate reads off the chance that a job lasts longer than so many seconds.
func tabulate(longerThan func(seconds float64) float64) survival {
	s := survival{1}
	for age := step; age < fleet.LongestJob; age += step {
		chance := longerThan(age.Seconds())
		if chance < negligible {
			break
		}
		s = append(s, chance)
	}
	return s
}

// logNormal is the usual law of a trip's length. Spread is its standard deviation over its mean.
func logNormal(mean, spread float64) distuv.LogNormal {
	sigma := max(math.Sqrt(math.Log1p(spread*spread)), 1e-9)
	return distuv.LogNormal{Mu: math.Log(mean-1e-3) - sigma*sigma/2, Sigma: sigma}
}

// Lengths says how long jobs hold a car, in chances. It is not safe for concurrent use.
type Lengths struct {
	types  fleet.Types
	byName map[string]*typeLengths // by the type as exported
	byType map[string]*typeLengths
}

// typeLengths is how long the jobs of one type take.
type typeLengths struct {
	mean, spread float64 // as configured, with the mean in seconds
	// recorded holds the seconds that past jobs took, in order, as if at an average time of day.
	recorded []float64
	// stretch is how much longer than that the jobs of each hour of the day take.
	stretch [24]float64

	byHour  [24]survival
	planned map[int]survival // by the planned number of steps
}

// LearnLengths learns from those of jobs that had ended by a time.
func LearnLengths(jobs []fleet.Job, types fleet.Types, by time.Time) *Lengths {
	l := &Lengths{types: types, byName: map[string]*typeLengths{}, byType: map[string]*typeLengths{}}
	ended := map[*typeLengths][]*fleet.Job{}
	for i := range jobs {
		if job := &jobs[i]; job.End.After(job.Start) && !job.End.After(by) && job.Status == fleet.Active {
			ended[l.ofType(job)] = append(ended[l.ofType(job)], job)
		}
	}
	for t, jobs := range ended {
		if len(jobs) >= enoughEnds {
			t.learn(jobs)
		}
	}
	return l
}

func (l *Lengths) ofType(job *fleet.Job) *typeLengths {
	if t, found := l.byName[job.Type]; found {
		return t
	}
	jobType, _ := l.types.Find(job.Type)
	if l.byType[jobType.Name] == nil {
		mean := jobType.Mean.Seconds()
		spread := jobType.SD.Seconds() / mean
		l.byType[jobType.Name] = &typeLengths{mean: mean, spread: spread, planned: map[int]survival{}}
	}
	l.byName[job.Type] = l.byType[jobType.Name]
	return l.byName[job.Type]
}

// learn works on logarithms, so that a car that was never signed off says little of its hour.
func (t *typeLengths) learn(ended []*fleet.Job) {
	logs := make([]float64, len(ended))
	for i, job := range ended {
		seconds := job.End.Sub(job.Start).Seconds()
		if !job.HasRecordedEnd() { // a planned length has no overruns, so it is given some
			// The fractions of the golden ratio's multiples fall evenly between 0 and 1, with no random draw.
			_, evenlySpread := math.Modf(float64(i+1) * math.Phi)
			seconds = logNormal(seconds, t.spread).Quantile(evenlySpread)
		}
		logs[i] = math.Log(seconds)
	}

	overall := stat.Mean(logs, nil)
	var above, counts [24]float64
	for i, job := range ended {
		above[job.Start.Hour()] += logs[i] - overall
		counts[job.Start.Hour()]++
	}
	for hour := range t.stretch {
		t.stretch[hour] = math.Exp(above[hour] / (counts[hour] + priorJobs))
	}
	for i, job := range ended {
		t.recorded = append(t.recorded, math.Exp(logs[i])/t.stretch[job.Start.Hour()])
	}
	slices.Sort(t.recorded)
}

// startingAt returns the survival of a job that starts in an hour of the day, and has no planned end.
func (t *typeLengths) startingAt(hour int) survival {
	if t.recorded == nil {
		hour = 0 // all hours are alike
	}
	if t.byHour[hour] != nil {
		return t.byHour[hour]
	}
	if t.recorded == nil {
		t.byHour[hour] = tabulate(logNormal(t.mean, t.spread).Survival)
		return t.byHour[hour]
	}
	t.byHour[hour] = tabulate(func(seconds float64) float64 {
		shorter := sort.SearchFloat64s(t.recorded, (seconds+1)/t.stretch[hour])
		return 1 - float64(shorter)/float64(len(t.recorded))
	})
	return t.byHour[hour]
}

// survival takes a planned end as an estimate, which is as uncertain as the type's mean.
func (l *Lengths) survival(job *fleet.Job) survival {
	t := l.ofType(job)
	if job.PlannedLength() == 0 {
		return t.startingAt(job.Start.Hour())
	}
	steps := max(1, int(job.PlannedLength().Round(step)/step))
	if t.planned[steps] == nil {
		t.planned[steps] = tabulate(logNormal(float64(steps)*step.Seconds(), t.spread).Survival)
	}
	return t.planned[steps]
}

// Quantile returns the length that a share p of jobs like this one stay within.
func (l *Lengths) Quantile(job *fleet.Job, p float64) time.Duration {
	t := l.ofType(job)
	var seconds float64
	switch {
	case job.PlannedLength() > 0:
		seconds = logNormal(job.PlannedLength().Seconds(), t.spread).Quantile(p)
	case t.recorded != nil:
		seconds = t.recorded[int(p*float64(len(t.recorded)))] * t.stretch[job.Start.Hour()]
	default:
		seconds = logNormal(t.mean, t.spread).Quantile(p)
	}
	return max(time.Duration(math.Round(seconds/60)), 1) * time.Minute
}
