// Package fleet holds the types that every other package shares, and imports none of them. Start at [Job], [Shift],
// [Hour] and [Advice]. It also has the arithmetic of the site's clock (clock.go), and the rules for telling when two
// names are the same (fold.go and names.go).
package fleet

import (
	"sort"
	"time"
)

// Status says whether a job counts as demand.
type Status uint8

// The statuses. They are stored as numbers, so their values are fixed.
const (
	Active    Status = 0
	Cancelled Status = 1 // by the guest, so no demand
	Unserved  Status = 2 // refused for lack of a car, so still demand
)

// Job is one car's trip. Times that the source does not give are zero.
type Job struct {
	ID string
	// Key is the same in every export that holds the job, whether or not it has an ID.
	Key       string
	Start     time.Time
	End       time.Time
	BookedAt  time.Time
	FirstSeen time.Time // when the bot first read the job
	// PlannedEnd is the End that an export gave before that time had come. It is only an estimate.
	PlannedEnd time.Time

	Type       string // as exported; Types resolves it, so that a new alias also applies to history
	Status     Status
	Channel    string
	Driver     string
	Vehicle    string
	Department string
	Class      string // as exported
}

// AdHoc reports whether the job is known to have been booked less than within before its start.
func (j *Job) AdHoc(within time.Duration) bool {
	return !j.BookedAt.IsZero() && j.Start.Sub(j.BookedAt) < within
}

// HasRecordedEnd reports whether End says when the job really ended. That is not known before then.
func (j *Job) HasRecordedEnd() bool { return j.End.After(j.Start) && !j.End.Equal(j.PlannedEnd) }

// PlannedLength is the job's length by its planned end, or 0 if it has none.
func (j *Job) PlannedLength() time.Duration {
	if !j.PlannedEnd.After(j.Start) {
		return 0
	}
	return j.PlannedEnd.Sub(j.Start)
}

// Between returns those of jobs, which are in order of start, that start in [from, to).
func Between(jobs []Job, from, to time.Time) []Job {
	at := func(t time.Time) int {
		return sort.Search(len(jobs), func(i int) bool { return !jobs[i].Start.Before(t) })
	}
	first := at(from)
	return jobs[first:max(first, at(to))]
}

// JobType is a kind of trip and how long it usually takes.
type JobType struct {
	Name    string
	Aliases []string
	Mean    time.Duration
	SD      time.Duration
}

// Types finds job types by name or alias, however they are cased and spaced.
type Types struct {
	byName   map[string]JobType
	fallback JobType
}

// NewTypes indexes types. Jobs with a blank or unknown type take the one named fallback.
func NewTypes(types []JobType, fallback string) Types {
	t := Types{byName: map[string]JobType{}}
	for _, jt := range types {
		t.byName[Fold(jt.Name)] = jt
	}
	for _, jt := range types {
		for _, alias := range jt.Aliases {
			t.byName[Fold(alias)] = jt
		}
	}
	t.fallback = t.byName[Fold(fallback)]
	return t
}

// Find returns the type that name stands for. A blank name is known: it means the fallback.
func (t Types) Find(name string) (jt JobType, known bool) {
	if jt, ok := t.byName[Fold(name)]; ok {
		return jt, true
	}
	return t.fallback, name == ""
}

// JobFields names what an export of bookings may say of a job.
var JobFields = []string{
	"id", "start", "end", "duration", "return", "booked_at", "type", "status", "channel", "driver", "vehicle",
	"department", "cars", "class",
}

// LongestJob bounds a job's length, and so how far back to look for jobs that are still running.
const LongestJob = 14 * 24 * time.Hour
