package demand

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

const (
	// enoughEnds is how many recorded ends a type needs before they outweigh its configured mean.
	enoughEnds = 30
	// priorJobs is how many jobs' worth of weight the wider average has in a narrower one.
	priorJobs = 10
)

// Durations is what recorded ends teach of each type's length.
type Durations struct {
	types  fleet.Types
	by     time.Time           // later ends are not known
	byName map[string]*lengths // by the type as exported; nil where too few ends are recorded
	byType map[string]*lengths
}

// lengths is what is learned of one type, in seconds.
type lengths struct {
	longest float64        // the 95th percentile
	byHour  [24]float64    // the mean for each hour of the day
	byDay   [7][24]float64 // and for each hour of each weekday
}

// LearnDurations learns from the jobs that had ended by a time. Lengths above their type's 95th
// percentile count as that, so that a car that was never signed off teaches little.
func LearnDurations(jobs []fleet.Job, types fleet.Types, by time.Time) Durations {
	d := Durations{types: types, by: by, byName: map[string]*lengths{}, byType: map[string]*lengths{}}
	exported := map[string][]*fleet.Job{}
	for i := range jobs {
		if job := &jobs[i]; job.End.After(job.Start) && !job.End.After(by) && job.Status == fleet.Active {
			exported[job.Type] = append(exported[job.Type], job)
		}
	}
	resolved := map[string][]*fleet.Job{}
	for _, name := range slices.Sorted(maps.Keys(exported)) {
		jobType, _ := types.Find(name)
		resolved[jobType.Name] = append(resolved[jobType.Name], exported[name]...)
	}
	for name, ended := range resolved {
		if len(ended) >= enoughEnds {
			d.byType[name] = learn(ended)
		}
	}
	return d
}

// learn takes means by hour and by weekday. Each is drawn towards the wider mean, so that a few jobs say little.
func learn(ended []*fleet.Job) *lengths {
	seconds := make([]float64, len(ended))
	for i, job := range ended {
		seconds[i] = float64(job.End.Unix() - job.Start.Unix())
	}
	l := &lengths{longest: slices.Sorted(slices.Values(seconds))[len(seconds)*95/100]}

	var sums, counts [7][24]float64
	total := 0.0
	for i, job := range ended {
		day, hour := job.Start.Weekday(), job.Start.Hour()
		length := min(seconds[i], l.longest)
		sums[day][hour] += length
		counts[day][hour]++
		total += length
	}

	for hour := range 24 {
		sum := priorJobs * total / float64(len(ended))
		count := float64(priorJobs)
		for day := range 7 {
			sum += sums[day][hour]
			count += counts[day][hour]
		}
		l.byHour[hour] = sum / count
		for day := range 7 {
			l.byDay[day][hour] = (sums[day][hour] + priorJobs*l.byHour[hour]) / (counts[day][hour] + priorJobs)
		}
	}
	return l
}

// lengthsOf returns what is learned of a job's type, or nil.
func (d Durations) lengthsOf(job *fleet.Job) *lengths {
	if !d.Learned() {
		return nil
	}
	l, seen := d.byName[job.Type]
	if !seen {
		jobType, _ := d.types.Find(job.Type)
		l = d.byType[jobType.Name]
		d.byName[job.Type] = l
	}
	return l
}

// Learned reports whether any type has enough recorded ends.
func (d Durations) Learned() bool { return len(d.byType) > 0 }

// Inflate is the package's Inflate with what has been learned. With complete, a job that has no end
// takes the learned length for its hour. With trim, an outlying length is replaced by the typical
// one for its weekday and hour; that is for fitting models, since those cars really were out.
func (d Durations) Inflate(jobs []fleet.Job, knowledge Knowledge, complete, trim bool) []Span {
	means := map[string]time.Duration{}
	estimate := func(job *fleet.Job) time.Duration {
		if planned := job.PlannedLength(); planned > 0 {
			return planned
		}
		if l := d.lengthsOf(job); l != nil && complete {
			return time.Duration(l.byHour[job.Start.Hour()]) * time.Second
		}
		if _, found := means[job.Type]; !found {
			jobType, _ := d.types.Find(job.Type)
			means[job.Type] = jobType.Mean
		}
		return means[job.Type]
	}

	spans := make([]Span, 0, len(jobs))
	for i := range jobs {
		job := &jobs[i]
		if job.Status == fleet.Cancelled {
			continue
		}
		s := Span{Start: job.Start.Unix(), Known: knowledge.KnownAt(job).Unix()}
		s.End = job.Start.Add(estimate(job)).Unix()
		if job.HasRecordedEnd() {
			s.Expected = s.End
			s.End = job.End.Unix()
		}
		if trim {
			s = d.trimmed(s, job)
		}
		spans = append(spans, s)
	}
	return spans
}

// trimmed returns a span as it was known when the lengths were learned, with a typical length in
// place of an outlying one.
func (d Durations) trimmed(s Span, job *fleet.Job) Span {
	l := d.lengthsOf(job)
	switch {
	case s.Expected != 0 && s.End > d.by.Unix():
		s.End = s.Expected
	case l != nil && job.End.After(job.Start) && float64(s.End-s.Start) > l.longest:
		s.End = s.Start + int64(l.byDay[job.Start.Weekday()][job.Start.Hour()])
	}
	s.Expected = 0
	return s
}
