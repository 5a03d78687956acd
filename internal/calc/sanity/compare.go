package sanity

import (
	"maps"
	"slices"
	"sort"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

const (
	// slightly is the least change in a job's times that counts as a move.
	slightly = 15 * time.Minute
	// longestGap is the most time without a row for which an export still speaks. A stray row from
	// another month must not stretch it over all the history between.
	longestGap = 8 * 24 * time.Hour
)

// fate is what an export says of a trusted job.
type fate int

const (
	present    fate = iota // as it was, or longer, or cancelled
	moved                  // or shortened
	vanished               // from within the export's dates
	replaced               // by a like job with another key
	beyondEdge             // it is still to come, and outside the export's dates
)

// knownJob is a trusted job that the export holds or should hold.
type knownJob struct {
	*fleet.Job
	end    time.Time
	coming bool // it is not over
	fate   fate
	now    *fleet.Job // in the export
	// party are the other lost cars of its booking.
	party []*knownJob
	// chance is how likely it is to have been lost in the usual run of things.
	chance float64
	// kept leaves it in history as it was, and excused believes its loss without question.
	kept, excused bool
}

// comparison is an export set against the trusted jobs.
type comparison struct {
	Bookings
	byKey   map[string]*fleet.Job // the export's
	known   []*knownJob           // in order of start
	added   []*fleet.Job          // in order of start
	changed bool
	means   map[string]time.Duration
}

func (b Bookings) compare() *comparison {
	c := &comparison{Bookings: b, byKey: make(map[string]*fleet.Job, len(b.Export)), means: map[string]time.Duration{}}
	for i := range b.Export {
		c.byKey[b.Export[i].Key] = &b.Export[i]
	}
	spared, covers := fleet.NewSpared(b.Spared), coverage(b.Export)
	inDoubt := map[string]bool{}
	for _, d := range b.Memory.Losses {
		maps.Copy(inDoubt, setOf(d.Keys))
	}
	retained := setOf(b.Memory.Retained)
	matched := make(map[*fleet.Job]bool, len(b.Export))
	for i := range b.Trusted {
		job := &b.Trusted[i]
		now := c.byKey[job.Key]
		oldNews := inDoubt[job.Key] || retained[job.Key]
		if now != nil {
			matched[now] = true
			c.changed = c.changed || !oldNews && differs(job, now)
			now.FirstSeen = firstSeen(job, now)
			if now.PlannedEnd.IsZero() && !now.End.IsZero() && now.Start.Equal(job.Start) {
				now.PlannedEnd = job.PlannedEnd
			}
		}
		// A cancelled job counts for nothing, and many exports drop it after a while.
		bookedLater := job.BookedAt.After(b.At) && job.Start.After(b.At)
		if job.Status == fleet.Cancelled || bookedLater {
			continue
		}
		// A row with no id stands only for a job of the export's own dates.
		mayBeUnread := now == nil &&
			(covers(job.Start) || spared[fleet.BookingKey(job.Key)] > 0 || spared[fleet.DayKey(job.Start)] > 0)
		if mayBeUnread && spared.Claim(job.Key, job.Start) {
			continue
		}
		k := knownJob{Job: job, now: now, end: c.endOf(job)}
		k.coming = k.end.After(b.At)
		switch {
		case now != nil:
			k.fate = c.fateOf(&k)
		case covers(job.Start):
			k.fate, c.changed = vanished, c.changed || !oldNews
		case job.Start.After(b.At) || k.coming && inDoubt[job.Key]:
			k.fate = beyondEdge
		default:
			continue
		}
		c.known = append(c.known, new(k))
	}
	c.findAdded(matched)
	c.findReplacements()
	return c
}

// findAdded leaves out the jobs from before the trusted ones, which may well be stored already.
func (c *comparison) findAdded(matched map[*fleet.Job]bool) {
	for i := range c.Export {
		job := &c.Export[i]
		if !matched[job] && !job.Start.Before(c.TrustedFrom) {
			c.added, c.changed = append(c.added, job), true
		}
	}
}

func differs(a, b *fleet.Job) bool {
	sameTimes := a.Start.Equal(b.Start) && a.End.Equal(b.End) && a.BookedAt.Equal(b.BookedAt)
	sameCar := a.Driver == b.Driver && a.Vehicle == b.Vehicle
	return !sameTimes || !sameCar || a.Type != b.Type || a.Status != b.Status || a.Channel != b.Channel ||
		a.Department != b.Department || a.Class != b.Class
}

// firstSeen is the trusted job's, unless that was after it began and so says nothing of its booking.
func firstSeen(trusted, now *fleet.Job) time.Time {
	if trusted.FirstSeen.Before(trusted.Start) || trusted.FirstSeen.Before(now.FirstSeen) {
		return trusted.FirstSeen
	}
	return now.FirstSeen
}

// coverage returns a test of whether an export speaks for a moment.
func coverage(jobs []fleet.Job) func(time.Time) bool {
	var stretches [][2]time.Time
	for i := range jobs {
		start := jobs[i].Start
		if len(stretches) == 0 || start.Sub(stretches[len(stretches)-1][1]) > longestGap {
			stretches = append(stretches, [2]time.Time{start, start})
		}
		stretches[len(stretches)-1][1] = start
	}
	return func(t time.Time) bool {
		return slices.ContainsFunc(stretches, func(s [2]time.Time) bool { return !t.Before(s[0]) && !t.After(s[1]) })
	}
}

func (c *comparison) endOf(job *fleet.Job) time.Time {
	if job.End.After(job.Start) {
		return job.End
	}
	mean, found := c.means[job.Type]
	if !found {
		jobType, _ := c.Types.Find(job.Type)
		mean = jobType.Mean
		c.means[job.Type] = mean
	}
	return job.Start.Add(mean)
}

// fateOf says whether a job that the export still holds needs its car as it did.
func (c *comparison) fateOf(k *knownJob) fate {
	switch now := k.now; {
	case now.Status == fleet.Cancelled:
		return present
	case now.Start.Sub(k.Start).Abs() >= slightly:
		return moved
	case now.Start.After(c.At) && now.BookedAt.After(c.At):
		return moved // the forecast would not see it
	case now.End.After(now.Start) && !now.End.After(c.At):
		return present // it is back
	case k.coming && k.end.Sub(c.endOf(now)) >= slightly:
		return moved
	}
	return present
}

// findReplacements pairs vanished jobs with new ones that are much the same. A job with no id gets
// another key at any edit of its start or type.
func (c *comparison) findReplacements() {
	taken := map[*fleet.Job]bool{}
	for _, k := range c.known {
		if k.fate != vanished {
			continue
		}
		first := sort.Search(len(c.added), func(i int) bool { return k.Start.Sub(c.added[i].Start) < slightly })
		for _, job := range c.added[first:] {
			if job.Start.Sub(k.Start) >= slightly {
				break
			}
			if !taken[job] && job.BookedAt.Equal(k.BookedAt) && k.end.Sub(c.endOf(job)) < slightly {
				k.fate, k.now, taken[job] = replaced, job, true
				break
			}
		}
	}
}

// newJobs returns the export's jobs that history lacks.
func (c *comparison) newJobs() []fleet.Job {
	jobs := make([]fleet.Job, len(c.added))
	for i, job := range c.added {
		jobs[i] = *job
	}
	return jobs
}

// lost reports whether the export no longer asks for the job's car when history did.
func (k *knownJob) lost() bool { return k.fate == moved || k.fate == vanished || k.fate == beyondEdge }
