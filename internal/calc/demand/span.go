// Package demand inflates jobs into the number of cars that they occupy in each clock hour.
//
// [Inflate] turns jobs into spans of time, and a [Grid] counts the spans hour by hour. [LearnDurations] finds
// better lengths for the jobs that have no end, and [FindGaps] finds the days for which history has no data.
package demand

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Span is the time for which a job holds a car, [Start, End), and when the job became known.
// All are Unix seconds, and Known is never after Start.
type Span struct {
	Start, End, Known int64
	// Expected is the end that was expected until End was recorded, or 0 if End is itself an estimate.
	Expected int64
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
	return Durations{types: types}.Inflate(jobs, knowledge, false, false)
}

// KnownAt returns when a job became known.
func (k Knowledge) KnownAt(job *fleet.Job) time.Time {
	known := job.BookedAt
	if known.IsZero() && k == WhenSeen {
		known = job.FirstSeen
	}
	if known.IsZero() || known.After(job.Start) {
		return job.Start
	}
	return known
}
