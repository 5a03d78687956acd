// Package demand inflates jobs into the number of cars that they occupy in each clock hour.
package demand

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Span is the time for which a job holds a car, [Start, End), and when the job became known.
// All three are Unix seconds, and Known is never after Start.
type Span struct {
	Start, End, Known int64
}

// Knowledge says when a job with no booking time became known.
type Knowledge int

const (
	// AtStart knows such a job only once it starts. It is the rule for backtests.
	AtStart Knowledge = iota
	// WhenSeen knows it from when the bot first read it. It is the rule for live runs.
	WhenSeen
)

// Inflate turns jobs into spans. Cancelled jobs are dropped, and a job with no usable end lasts
// its type's mean.
func Inflate(jobs []fleet.Job, types fleet.Types, knowledge Knowledge) []Span {
	return inflate(jobs, types, knowledge, func(*fleet.Job) time.Duration { return 0 })
}

// inflate gives a job the length that override returns, unless that is 0.
func inflate(jobs []fleet.Job, types fleet.Types, knowledge Knowledge, override func(*fleet.Job) time.Duration) []Span {
	means := map[string]time.Duration{}
	spans := make([]Span, 0, len(jobs))
	for i := range jobs {
		job := &jobs[i]
		if job.Status == fleet.Cancelled {
			continue
		}
		end := job.End
		if length := override(job); length > 0 {
			end = job.Start.Add(length)
		} else if !end.After(job.Start) {
			mean, ok := means[job.Type]
			if !ok {
				jobType, _ := types.Find(job.Type)
				mean = jobType.Mean
				means[job.Type] = mean
			}
			end = job.Start.Add(mean)
		}
		known := job.BookedAt
		if known.IsZero() && knowledge == WhenSeen {
			known = job.FirstSeen
		}
		if known.IsZero() || known.After(job.Start) {
			known = job.Start
		}
		spans = append(spans, Span{job.Start.Unix(), end.Unix(), known.Unix()})
	}
	return spans
}

// AsOf returns the spans that were known at t.
func AsOf(spans []Span, t time.Time) []Span {
	known := make([]Span, 0, len(spans))
	for _, s := range spans {
		if s.Known <= t.Unix() {
			known = append(known, s)
		}
	}
	return known
}
