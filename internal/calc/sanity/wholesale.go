package sanity

import (
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// manyJobs is the number from which changing a third of the jobs looks like another export
// altogether, and not like edits.
const manyJobs = 8

// wholesaleDoubt is about an export whose jobs have changed wholesale. None of it is stored.
type wholesaleDoubt struct {
	Doubt
	// Kind tells one such change from another.
	Kind string `json:"kind"`
	// Coming counts the export's jobs by the Unix time of the hour in which they start.
	Coming map[int64]int `json:"coming"`
}

// accepts reports whether an export is still the one of an accepted doubt: it has changed in the same
// way, and has lost next to nothing since.
func (d *wholesaleDoubt) accepts(now *wholesaleDoubt, at time.Time) bool {
	if d == nil || now == nil || now.Kind != d.Kind {
		return false
	}
	all, lost := 0, 0
	for hour, jobs := range d.Coming {
		if hour >= fleet.HourOf(at).Unix() {
			all += jobs
			lost += max(0, jobs-now.Coming[hour])
		}
	}
	const toleratedShare = 50 // one job in so many
	return lost <= max(toleratedJobs, all/toleratedShare)
}

// changeCounts counts the known jobs by the ways in which an export can differ throughout.
type changeCounts struct {
	compared int // all the known jobs within the export's dates
	moved    int
	movedBy  map[time.Duration]int
	swapped  int // other jobs have taken their place
	rebooked int // their booking time has changed
	repeated int // they have gained a twin

	// over counts the jobs that are over and still in the export, and cancelled those that it newly marks so.
	over, cancelled int
	// coming counts the others that are still in the export, and nudged those that are a few minutes out.
	coming int
	nudged map[nudge]int
}

// nudge is a change in a job's times that is too small to count as a move.
type nudge struct{ start, end time.Duration }

func (c *comparison) countChanges() changeCounts {
	counts := changeCounts{movedBy: map[time.Duration]int{}, nudged: map[nudge]int{}, repeated: c.countRepeated()}
	vanishedJobs, replacedJobs := 0, 0
	for _, k := range c.known {
		switch {
		case k.fate == beyondEdge:
			continue
		case k.fate == vanished:
			vanishedJobs++
		case k.fate == replaced:
			replacedJobs++
		case k.startHasMoved():
			counts.moved++
			counts.movedBy[k.inExport.Start.Sub(k.Start)]++
		case !k.BookedAt.IsZero() && k.inExport.BookedAt.Sub(k.BookedAt).Abs() >= minMove:
			counts.rebooked++
		}
		counts.compared++
		if k.inExport != nil {
			c.countSmallChanges(&counts, k)
		}
	}
	counts.swapped = replacedJobs + min(vanishedJobs, len(c.added)-replacedJobs)
	return counts
}

func (c *comparison) countSmallChanges(w *changeCounts, k *knownJob) {
	if !k.coming {
		w.over++
		if k.inExport.Status == fleet.Cancelled {
			w.cancelled++
		}
		return
	}
	w.coming++
	start, end := k.inExport.Start.Sub(k.Start), c.endOf(k.inExport).Sub(k.end)
	if k.fate == present && k.inExport.Status != fleet.Cancelled && (start != 0 || end < 0) {
		w.nudged[nudge{start, end}]++
	}
}

// findWholesaleDoubt returns nil unless a large share of the jobs have changed in one way.
func (c *comparison) findWholesaleDoubt() *wholesaleDoubt {
	counts := c.countChanges()
	for _, check := range wholesaleChecks {
		if change := check(counts); change != nil {
			return c.newWholesaleDoubt(*change)
		}
	}
	return nil
}

func (c *comparison) newWholesaleDoubt(change wholesaleChange) *wholesaleDoubt {
	d := &wholesaleDoubt{Kind: change.kind, Coming: map[int64]int{}}
	d.Doubt = Doubt{
		Source: OfBookings, What: change.what, Cure: bookingsCure,
		From: c.At, Until: c.At.Add(c.Horizon), Since: c.At,
	}
	if before := c.Memory.Whole; before != nil {
		d.Since = before.Since
	}
	for _, job := range fleet.Between(c.Export, fleet.HourOf(c.At), c.At.Add(farAhead)) {
		d.Coming[fleet.HourOf(job.Start).Unix()]++
	}
	return d
}

// wholesaleChange is what one of wholesaleChecks has found.
type wholesaleChange struct {
	kind string // is stored, so that accepting one change does not accept another
	what string // is a sentence for the report
}

func newWholesaleChange(kind, format string, args ...any) *wholesaleChange {
	return &wholesaleChange{kind: kind, what: fmt.Sprintf(format, args...)}
}

// areMany reports whether so many jobs are over a third of those compared, and not just a handful.
func (w changeCounts) areMany(jobs int) bool { return jobs >= manyJobs && 3*jobs > w.compared }

func (w changeCounts) ofAll(jobs int) string {
	return words.Number(jobs) + " of the " + words.Count(w.compared, "known job")
}

func manyMoved(w changeCounts) *wholesaleChange {
	if !w.areMany(w.moved) {
		return nil
	}
	for by, count := range w.movedBy {
		if 2*count > w.moved {
			return newWholesaleChange("moved "+by.String(),
				"The bookings export has moved %s, most of them %s, as if its time zone or dates had changed.",
				w.ofAll(w.moved), describeOffset(by))
		}
	}
	return newWholesaleChange("moved", "The bookings export has moved %s to other times.", w.ofAll(w.moved))
}

func manySwapped(w changeCounts) *wholesaleChange {
	if !w.areMany(w.swapped) {
		return nil
	}
	return newWholesaleChange("swapped",
		"The bookings export has other jobs in place of %s, as if its ids, columns or time zone had changed.",
		w.ofAll(w.swapped))
}

func manyRebooked(w changeCounts) *wholesaleChange {
	if !w.areMany(w.rebooked) {
		return nil
	}
	return newWholesaleChange("rebooked",
		"The bookings export has lost or changed the booking times of %s.", w.ofAll(w.rebooked))
}

func manyRepeated(w changeCounts) *wholesaleChange {
	if !w.areMany(w.repeated) {
		return nil
	}
	return newWholesaleChange("repeated", "The bookings export has %s twice.", w.ofAll(w.repeated))
}

func mostPastJobsCancelled(w changeCounts) *wholesaleChange {
	if w.cancelled < manyJobs || 2*w.cancelled <= w.over {
		return nil
	}
	return newWholesaleChange("cancelled",
		"The bookings export marks as cancelled %s that are already over, as if its statuses had changed.",
		words.Count(w.cancelled, "job"))
}

func mostNudged(w changeCounts) *wholesaleChange {
	alike := 0
	for _, jobs := range w.nudged {
		alike = max(alike, jobs)
	}
	if alike < manyJobs || 2*alike <= w.coming {
		return nil
	}
	return newWholesaleChange("nudged",
		"The bookings export has moved or shortened %s to come, all by the same few minutes.",
		words.Count(alike, "job"))
}

func describeOffset(by time.Duration) string {
	if by < 0 {
		return words.Span(-by) + " earlier"
	}
	return words.Span(by) + " later"
}

// countRepeated counts the trusted jobs that are still there and have gained a twin.
func (c *comparison) countRepeated() int {
	type likeness struct {
		start, bookedAt int64
		jobType         string
	}
	of := func(job *fleet.Job) likeness { return likeness{job.Start.Unix(), job.BookedAt.Unix(), job.Type} }
	twins := map[likeness]int{}
	for _, job := range c.added {
		twins[of(job)]++
	}
	repeated := 0
	for _, k := range c.known {
		if k.fate == present && twins[of(k.Job)] > 0 {
			twins[of(k.Job)]--
			repeated++
		}
	}
	return repeated
}
