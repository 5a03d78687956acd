package sanity

import (
	"maps"
	"slices"
	"sort"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

const (
	// minMove is the least change in a job's times that counts as a move.
	minMove = 15 * time.Minute
	// longestGap is the most time without a row for which an export still speaks. A stray row from
	// another month must not stretch it over all the history between.
	longestGap = 8 * oneDay
)

// fate is what an export says of a trusted job.
type fate int

const (
	present    fate = iota // it is as it was, or longer, or cancelled
	moved                  // it starts at another time, or is shorter
	vanished               // it is missing from within the export's dates
	replaced               // a like job with another key has taken its place
	beyondEdge             // it is still to come, and outside the export's dates
)

// knownJob is a trusted job that the export holds or should hold.
type knownJob struct {
	*fleet.Job
	end      time.Time // as recorded, or by its type's mean
	coming   bool      // it is not over
	fate     fate
	inExport *fleet.Job // nil if the export lacks it

	// sameBooking are the other lost cars of its booking.
	sameBooking []*knownJob
	// lossChance is how likely it is to have been lost in the usual run of things.
	lossChance float64
	// kept means that its loss is not believed, so it stays in history as it was.
	kept bool
	// excused means that its loss is believed without question.
	excused bool
}

// lost reports whether the export no longer asks for the job's car when history did.
func (k *knownJob) lost() bool { return k.fate == moved || k.fate == vanished || k.fate == beyondEdge }

// startHasMoved reports whether the export, which must hold the job, gives it another start.
func (k *knownJob) startHasMoved() bool { return k.inExport.Start.Sub(k.Start).Abs() >= minMove }

// comparison is an export set against the trusted jobs.
type comparison struct {
	Bookings
	exportByKey map[string]*fleet.Job
	known       []*knownJob              // in order of start
	added       []*fleet.Job             // the export's jobs that history lacks, in order of start
	changed     bool                     // the export differs from history, beyond what is already in doubt
	meanLengths map[string]time.Duration // a cache, by the type as exported
}

// compare finds the fate of each trusted job, and the jobs that are new.
func (b Bookings) compare() *comparison {
	c := &comparison{
		Bookings:    b,
		exportByKey: make(map[string]*fleet.Job, len(b.Export)),
		meanLengths: map[string]time.Duration{},
	}
	for i := range b.Export {
		c.exportByKey[b.Export[i].Key] = &b.Export[i]
	}
	c.findAdded(c.findKnown())
	c.findReplacements()
	return c
}

// findKnown fills in c.known, and returns the export's jobs that are in history.
func (c *comparison) findKnown() map[*fleet.Job]bool {
	unreadRows := fleet.NewUnreadRows(c.UnreadRowKeys)
	covers := coverage(c.Export)
	retained := setOf(c.Memory.Retained)
	inDoubt := map[string]bool{}
	for _, d := range c.Memory.Losses {
		maps.Copy(inDoubt, setOf(d.Keys))
	}

	matched := make(map[*fleet.Job]bool, len(c.Export))
	for i := range c.Trusted {
		job := &c.Trusted[i]
		inExport := c.exportByKey[job.Key]
		isNews := !inDoubt[job.Key] && !retained[job.Key]
		if inExport != nil {
			matched[inExport] = true
			c.changed = c.changed || isNews && differs(job, inExport)
			copyHistory(job, inExport)
		}

		// A cancelled job counts for nothing, and many exports drop it after a while.
		notYetBooked := job.BookedAt.After(c.At) && job.Start.After(c.At)
		if job.Status == fleet.Cancelled || notYetBooked {
			continue
		}
		if inExport == nil && claimUnreadRow(unreadRows, job, covers(job.Start)) {
			continue
		}

		k := knownJob{Job: job, inExport: inExport, end: c.endOf(job)}
		k.coming = k.end.After(c.At)
		switch {
		case inExport != nil:
			k.fate = c.fateOf(&k)
		case covers(job.Start):
			k.fate = vanished
			c.changed = c.changed || isNews
		case job.Start.After(c.At), k.coming && inDoubt[job.Key]:
			k.fate = beyondEdge
		default:
			continue // the export has rolled on past it
		}
		c.known = append(c.known, new(k))
	}
	return matched
}

// claimUnreadRow reports whether a job that the export lacks may be one of the rows that could not be read.
// A row with neither an id nor a date stands only for a job within the export's dates.
func claimUnreadRow(rows fleet.UnreadRows, job *fleet.Job, isWithinDates bool) bool {
	mayBeUnread := isWithinDates || rows[fleet.BookingKey(job.Key)] > 0 || rows[fleet.DayKey(job.Start)] > 0
	return mayBeUnread && rows.Claim(job.Key, job.Start)
}

// copyHistory gives an export's job what only history knows of it.
func copyHistory(trusted, inExport *fleet.Job) {
	// A job that was first seen after it began says nothing of when it was booked, so an earlier sighting wins.
	if trusted.FirstSeen.Before(trusted.Start) || trusted.FirstSeen.Before(inExport.FirstSeen) {
		inExport.FirstSeen = trusted.FirstSeen
	}
	if inExport.PlannedEnd.IsZero() && !inExport.End.IsZero() && inExport.Start.Equal(trusted.Start) {
		inExport.PlannedEnd = trusted.PlannedEnd
	}
}

// findAdded lists the export's new jobs. It leaves out those from before TrustedFrom, which may be stored already.
func (c *comparison) findAdded(matched map[*fleet.Job]bool) {
	for i := range c.Export {
		job := &c.Export[i]
		if !matched[job] && !job.Start.Before(c.TrustedFrom) {
			c.added = append(c.added, job)
			c.changed = true
		}
	}
}

func differs(a, b *fleet.Job) bool {
	sameTimes := a.Start.Equal(b.Start) && a.End.Equal(b.End) && a.BookedAt.Equal(b.BookedAt)
	sameCar := a.Driver == b.Driver && a.Vehicle == b.Vehicle
	return !sameTimes || !sameCar || a.Type != b.Type || a.Status != b.Status || a.Channel != b.Channel ||
		a.Department != b.Department || a.Class != b.Class
}

// coverage returns a test of whether an export speaks for a moment: whether that is between two of its jobs
// that are no more than longestGap apart.
func coverage(jobs []fleet.Job) func(time.Time) bool {
	type stretch struct{ first, last time.Time }
	var stretches []stretch
	for i := range jobs {
		start := jobs[i].Start
		if len(stretches) == 0 || start.Sub(stretches[len(stretches)-1].last) > longestGap {
			stretches = append(stretches, stretch{first: start})
		}
		stretches[len(stretches)-1].last = start
	}
	return func(t time.Time) bool {
		return slices.ContainsFunc(stretches, func(s stretch) bool { return !t.Before(s.first) && !t.After(s.last) })
	}
}

// endOf returns a job's own end, or failing that the one that its type's mean gives.
func (c *comparison) endOf(job *fleet.Job) time.Time {
	if job.End.After(job.Start) {
		return job.End
	}
	mean, found := c.meanLengths[job.Type]
	if !found {
		jobType, _ := c.Types.Find(job.Type)
		mean = jobType.Mean
		c.meanLengths[job.Type] = mean
	}
	return job.Start.Add(mean)
}

// fateOf says whether a job that the export still holds needs its car as it did.
func (c *comparison) fateOf(k *knownJob) fate {
	switch now := k.inExport; {
	case now.Status == fleet.Cancelled:
		return present
	case k.startHasMoved():
		return moved
	case now.Start.After(c.At) && now.BookedAt.After(c.At):
		return moved // its booking time is now in the future, so the forecast would not see it
	case now.End.After(now.Start) && !now.End.After(c.At):
		return present // it has been signed off, however early
	case k.coming && k.end.Sub(c.endOf(now)) >= minMove:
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
		first := sort.Search(len(c.added), func(i int) bool { return k.Start.Sub(c.added[i].Start) < minMove })
		for _, job := range c.added[first:] {
			if job.Start.Sub(k.Start) >= minMove {
				break
			}
			if !taken[job] && job.BookedAt.Equal(k.BookedAt) && k.end.Sub(c.endOf(job)) < minMove {
				k.fate = replaced
				k.inExport = job
				taken[job] = true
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
