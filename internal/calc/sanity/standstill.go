package sanity

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// allBookings is the label of the stream that every job comes in by.
const allBookings = ""

// streamsOf returns, by label, the streams of new bookings that a job came in by: that of all bookings, and those of
// its type, department and channel.
func (c *comparison) streamsOf(job *fleet.Job) map[string]bookingFilter {
	jobType := c.typeOf(job)
	streams := map[string]bookingFilter{allBookings: {}, labelOfType(jobType): {jobType: jobType}}
	if job.Department != "" {
		streams[labelOfDepartment(job.Department)] = bookingFilter{department: job.Department}
	}
	if job.Channel != "" {
		streams[labelOfChannel(job.Channel)] = bookingFilter{channel: job.Channel}
	}
	return streams
}

// eachStream calls visit for the streams of the export's recent and coming jobs, with the time at which
// the last of each came in. That is 0 if this export does not say.
func (c *comparison) eachStream(visit func(name string, stream bookingFilter, arrived int64)) {
	type kind struct{ jobType, department, channel string }
	kindOf := func(job *fleet.Job) kind { return kind{job.Type, job.Department, job.Channel} }
	// A job with no booking time is new if there is one more like it. Its key would not do, since alike
	// jobs with no id may swap theirs.
	type likeness struct {
		kind
		start int64
	}
	from, to := c.At.Add(-lookBehind), c.At.Add(farAhead)
	unmatched := map[likeness]int{}
	for _, job := range fleet.Between(c.Trusted, from, to) {
		unmatched[likeness{kindOf(&job), job.Start.Unix()}]++
	}

	newest := map[kind]int64{}
	for _, job := range fleet.Between(c.Export, from, to) {
		like := likeness{kindOf(&job), job.Start.Unix()}
		var arrived int64
		unmatched[like]--
		if job.BookedAt.IsZero() && unmatched[like] < 0 {
			arrived = c.At.Unix()
		} else if known := earliest(job.Start, job.BookedAt); !known.IsZero() && !known.After(c.At) {
			arrived = known.Unix()
		}
		newest[like.kind] = max(newest[like.kind], arrived)
	}

	for of, arrived := range newest {
		example := fleet.Job{Type: of.jobType, Department: of.department, Channel: of.channel}
		for name, stream := range c.streamsOf(&example) {
			visit(name, stream, arrived)
		}
	}
}

// arrivals returns when each stream's last new booking came in. One that is not known counts from now.
func (c *comparison) arrivals() map[string]int64 {
	arrivals := map[string]int64{}
	c.eachStream(func(name string, _ bookingFilter, arrived int64) {
		arrivals[name] = max(arrivals[name], arrived, min(c.Memory.Arrivals[name], c.At.Unix()))
	})
	for name, arrived := range arrivals {
		if arrived == 0 {
			arrivals[name] = c.At.Unix()
		}
	}
	return arrivals
}

// noNewBookings is the bookings that would have come in since the last new one. If that is unremarkable for the site
// as a whole, it looks at each type, department and channel. A long standstill is left to checkNotFrozen.
func (s absenceSearch) noNewBookings() []absence {
	const shortestLull = 30 * time.Minute
	byStream := map[string]absence{}
	s.eachStream(func(label string, stream bookingFilter, _ int64) {
		lull := min(s.At.Sub(time.Unix(s.next.Arrivals[label], 0)), lookBehind)
		if lull < shortestLull {
			return
		}
		stream.from, stream.to = -lull, farAhead
		stream.newerThan = lull
		what := fmt.Sprintf("no booking%s has come in for %s", label, words.Span(lull))
		kind := fmt.Sprintf("%s%d%s", lullKind, s.next.Arrivals[label], label)
		byStream[label] = absence{filter: stream, kind: kind, what: what, holdAt: 8, doubtAt: never}
	})

	if ofAll, found := byStream[allBookings]; found {
		ofAll.holdAt = 4 // lower, since there is only one such stream to be quiet by chance
		if float64(s.history.usual(ofAll.filter)) >= ofAll.holdAt {
			return []absence{ofAll}
		}
	}
	var absences []absence
	for _, label := range slices.Sorted(maps.Keys(byStream)) {
		absences = append(absences, byStream[label])
	}
	return absences
}
