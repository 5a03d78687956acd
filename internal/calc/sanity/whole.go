package sanity

import (
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// manyJobs is the number from which changing a third of the jobs looks like another export
// altogether, and not like edits.
const manyJobs = 8

// wholeDoubt is about an export whose jobs have changed wholesale. None of it is stored.
type wholeDoubt struct {
	Doubt
	// Kind tells one such change from another.
	Kind string `json:"kind"`
	// Coming counts the export's jobs by the Unix time of the hour in which they start.
	Coming map[int64]int `json:"coming"`
}

// accepts reports whether an export is still the one of an accepted doubt: it has changed in the same
// way, and has lost next to nothing since.
func (d *wholeDoubt) accepts(now *wholeDoubt, at time.Time) bool {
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
	return lost <= max(few, all/50)
}

// wholesale counts the ways in which an export can differ throughout.
type wholesale struct {
	compared, moved, vanished, replaced, rebooked int
	movedBy                                       map[time.Duration]int
	// Of the jobs that are over, cancelled have become so only now.
	over, cancelled int
	// Of the others, nudged counts those that start or end a few minutes out, by how much.
	coming int
	nudged map[[2]time.Duration]int
}

func (c *comparison) countWholesale() wholesale {
	w := wholesale{movedBy: map[time.Duration]int{}, nudged: map[[2]time.Duration]int{}}
	for _, k := range c.known {
		switch {
		case k.fate == beyondEdge:
			continue
		case k.fate == vanished:
			w.vanished++
		case k.fate == replaced:
			w.replaced++
		case k.now.Start.Sub(k.Start).Abs() >= slightly:
			w.moved++
			w.movedBy[k.now.Start.Sub(k.Start)]++
		case !k.BookedAt.IsZero() && k.now.BookedAt.Sub(k.BookedAt).Abs() >= slightly:
			w.rebooked++
		}
		w.compared++
		if k.now != nil {
			c.countSmallChanges(&w, k)
		}
	}
	return w
}

func (c *comparison) countSmallChanges(w *wholesale, k *knownJob) {
	if !k.coming {
		w.over++
		if k.now.Status == fleet.Cancelled {
			w.cancelled++
		}
		return
	}
	w.coming++
	start, end := k.now.Start.Sub(k.Start), c.endOf(k.now).Sub(k.end)
	if k.fate == present && k.now.Status != fleet.Cancelled && (start != 0 || end < 0) {
		w.nudged[[2]time.Duration{start, end}]++
	}
}

// mostNudged counts the coming jobs that share the commonest small change.
func (w wholesale) mostNudged() int {
	most := 0
	for _, jobs := range w.nudged {
		most = max(most, jobs)
	}
	return most
}

// doubtOfWhole returns nil unless a large share of the jobs have changed in one way.
func (c *comparison) doubtOfWhole() *wholeDoubt {
	w := c.countWholesale()
	many := func(jobs int) bool { return jobs >= manyJobs && 3*jobs > w.compared }
	of := func(jobs int) string { return words.Number(jobs) + " of the " + words.Count(w.compared, "known job") }
	swapped := w.replaced + min(w.vanished, len(c.added)-w.replaced)
	var kind, what string
	switch {
	case many(w.moved):
		kind, what = w.describeMove(of(w.moved))
	case many(swapped):
		kind = "swapped"
		what = fmt.Sprintf("The bookings export has other jobs in place of %s, as if its ids, columns or time zone had changed.",
			of(swapped))
	case many(w.rebooked):
		kind = "rebooked"
		what = fmt.Sprintf("The bookings export has lost or changed the booking times of %s.", of(w.rebooked))
	case many(len(c.added)) && many(c.countRepeated()):
		kind = "repeated"
		what = fmt.Sprintf("The bookings export has %s twice.", of(c.countRepeated()))
	case w.cancelled >= manyJobs && 2*w.cancelled > w.over:
		kind = "cancelled"
		what = fmt.Sprintf("The bookings export marks as cancelled %s that are already over, as if its statuses had changed.",
			words.Count(w.cancelled, "job"))
	case w.mostNudged() >= manyJobs && 2*w.mostNudged() > w.coming:
		kind = "nudged"
		what = fmt.Sprintf("The bookings export has moved or shortened %s to come, all by the same few minutes.",
			words.Count(w.mostNudged(), "job"))
	default:
		return nil
	}
	d := &wholeDoubt{Kind: kind, Coming: map[int64]int{}}
	d.Doubt = Doubt{Source: OfBookings, What: what, Cure: bookingsCure, From: c.At, Until: c.At.Add(c.Horizon), Since: c.At}
	for _, job := range fleet.Between(c.Export, fleet.HourOf(c.At), c.At.Add(farAhead)) {
		d.Coming[fleet.HourOf(job.Start).Unix()]++
	}
	if before := c.Memory.Whole; before != nil {
		d.Since = before.Since
	}
	return d
}

func (w wholesale) describeMove(jobs string) (kind, what string) {
	for by, count := range w.movedBy {
		if 2*count > w.moved {
			return "moved " + by.String(), fmt.Sprintf("The bookings export has moved %s, most of them %s, as if its time zone or dates had changed.",
				jobs, describeShift(by))
		}
	}
	return "moved", fmt.Sprintf("The bookings export has moved %s to other times.", jobs)
}

func describeShift(by time.Duration) string {
	if by < 0 {
		return words.Span(-by) + " earlier"
	}
	return words.Span(by) + " later"
}

// reusedIDs catches ids that are only row numbers, or that start again each day. Taken as edits, they
// would drag yesterday's jobs into today and leave no history.
func (c *comparison) reusedIDs() error {
	const anotherDay = 15 * time.Hour
	jumped, alike := 0, 0
	for by, count := range c.countWholesale().movedBy {
		if by.Abs() > anotherDay {
			jumped, alike = jumped+count, max(alike, count)
		}
	}
	if jumped < 10 || 2*jumped < len(c.Export) || 2*alike > jumped {
		return nil
	}
	return fault.Causef("the export would move %s of its %s to other days, so its ids seem to be reused and nothing was stored", words.Number(jumped), words.Count(len(c.Export), "job")).
		Curef("add the date's column to bookings.columns.id or set it to [], or use `limobot import --replace` if they did move")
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

// acceptAll believes every loss, once a person has accepted the whole export.
func (c *comparison) acceptAll() {
	for _, k := range c.known {
		k.excused = true
	}
}
