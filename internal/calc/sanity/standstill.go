package sanity

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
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
		like, arrived := likeness{kindOf(&job), job.Start.Unix()}, int64(0)
		unmatched[like]--
		if job.BookedAt.IsZero() && unmatched[like] < 0 {
			arrived = c.At.Unix()
		} else if known := earliest(job.Start, job.BookedAt); !known.IsZero() && !known.After(c.At) {
			arrived = known.Unix()
		}
		newest[like.kind] = max(newest[like.kind], arrived)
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
