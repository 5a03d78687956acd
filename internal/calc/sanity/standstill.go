package sanity

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// streamsOf returns the streams of new bookings that a job came in by, each under the words that name it.
// The stream of all bookings has none.
func (c *comparison) streamsOf(job *fleet.Job) map[string]selection {
	jobType := c.typeOf(job)
	streams := map[string]selection{"": {}, " of the type " + words.Quote(jobType): {jobType: jobType}}
	if job.Department != "" {
		streams[" of the department "+words.Quote(job.Department)] = selection{department: job.Department}
	}
	if job.Channel != "" {
		streams[" of the channel "+words.Quote(job.Channel)] = selection{channel: job.Channel}
	}
	return streams
}

// eachStream calls visit for the streams of the export's recent and coming jobs, with the time at which
// the last of each came in. That is 0 if this export does not say.
func (c *comparison) eachStream(visit func(name string, stream selection, arrived int64)) {
	isNew := map[*fleet.Job]bool{}
	for _, job := range c.added {
		isNew[job] = true
	}
	type kind struct{ jobType, department, channel string }
	newest := map[kind]int64{}
	jobs := fleet.Between(c.Export, c.At.Add(-lookBehind), c.At.Add(farAhead))
	for i := range jobs {
		job, arrived := &jobs[i], int64(0)
		if job.BookedAt.IsZero() && isNew[job] {
			arrived = c.At.Unix()
		} else if known := earliest(job.Start, job.BookedAt); !known.IsZero() && !known.After(c.At) {
			arrived = known.Unix()
		}
		of := kind{job.Type, job.Department, job.Channel}
		newest[of] = max(newest[of], arrived)
	}
	for of, arrived := range newest {
		for name, stream := range c.streamsOf(&fleet.Job{Type: of.jobType, Department: of.department, Channel: of.channel}) {
			visit(name, stream, arrived)
		}
	}
}

// arrivals returns when each stream's last new booking came in. One that is not known counts from now.
func (c *comparison) arrivals() map[string]int64 {
	arrivals := map[string]int64{}
	c.eachStream(func(name string, _ selection, arrived int64) {
		arrivals[name] = max(arrivals[name], arrived, min(c.Memory.Arrivals[name], c.At.Unix()))
	})
	for name, arrived := range arrivals {
		if arrived == 0 {
			arrivals[name] = c.At.Unix()
		}
	}
	return arrivals
}

// standstill is the time since the last new booking. A long one gets the export refused. While others
// come in, it is that time for each type, department and channel.
func (c *comparison) standstill(d diary, arrivals map[string]int64) []lack {
	const shortest = 30 * time.Minute
	lacks := map[string]lack{}
	c.eachStream(func(name string, stream selection, _ int64) {
		still := min(c.At.Sub(time.Unix(arrivals[name], 0)), lookBehind)
		if still >= shortest {
			stream.from, stream.to, stream.newerThan = -still, farAhead, still
			what := fmt.Sprintf("no booking%s has come in for %s", name, words.Span(still))
			lacks[name] = lack{selection: stream, what: what, holdAt: 8, doubtAt: math.Inf(1)}
		}
	})
	if ofAll, still := lacks[""]; still {
		ofAll.holdAt = 4 // there is only one such stream to be still by chance
		if float64(d.usual(ofAll.selection)) >= ofAll.holdAt {
			return []lack{ofAll}
		}
	}
	var each []lack
	for _, name := range slices.Sorted(maps.Keys(lacks)) {
		each = append(each, lacks[name])
	}
	return each
}
