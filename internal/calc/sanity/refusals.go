package sanity

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// refusal returns the first reason why the export cannot be right, or nil.
func (c *comparison) refusal() error {
	if c.Unreadable != nil {
		return c.Unreadable
	}
	for _, check := range refusalChecks {
		if err := check(c); err != nil {
			return err
		}
	}
	return nil
}

// checkNotEmpty lets an export have no rows only where the last had next to none, and no known job is due.
func (c *comparison) checkNotEmpty() error {
	if len(c.Export) > 0 {
		return nil
	}
	lastWasTiny := c.RowsBefore >= 0 && c.RowsBefore < c.Limits.MinUsual
	isDue := func(k *knownJob) bool { return k.fate == beyondEdge && k.Start.Before(c.At.Add(c.Horizon)) }
	if lastWasTiny && !slices.ContainsFunc(c.known, isDue) {
		return nil
	}

	last := ""
	if c.RowsBefore > 0 {
		last = ", though the last had " + words.Count(c.RowsBefore, "row")
	}
	return fault.Causef("the export is empty%s", last).
		Curef("check its date range and filters, and that the account may see bookings")
}

// checkIDsNotReused catches ids that are only row numbers, or that start again each day. Taken as edits, they
// would drag yesterday's jobs into today and leave no history.
func (c *comparison) checkIDsNotReused() error {
	const (
		anotherDay = 15 * time.Hour // more than any mistake of time zone
		fewestJobs = 10
	)
	jumped, bySameAmount := 0, 0
	for by, count := range c.countChanges().movedBy {
		if by.Abs() > anotherDay {
			jumped += count
			bySameAmount = max(bySameAmount, count)
		}
	}
	// Jobs that mostly move by the same amount have wrong dates and not wrong ids, which is a wholesale doubt.
	if jumped < fewestJobs || 2*jumped < len(c.Export) || 2*bySameAmount > jumped {
		return nil
	}
	return fault.Causef(
		"the export would move %s of its %s to other days, so its ids seem to be reused and nothing was stored",
		words.Number(jumped), words.Count(len(c.Export), "job")).
		Curef("add the date's column to bookings.columns.id or set it to [], " +
			"or use `limobot import --replace` if they did move")
}

// checkStartsReadable looks for jobs that may fall in the coming hours, and that the forecast cannot see.
func (c *comparison) checkStartsReadable() error {
	jobs := 0
	for _, date := range c.DatesWithoutTime {
		if day := fleet.DayOf(date); day.Before(c.At.Add(c.Horizon)) && fleet.AddDays(day, 1).After(c.At) {
			jobs++
		}
	}
	if jobs <= toleratedJobs {
		return nil
	}
	return fault.Causef("%d jobs of the coming hours' days have no readable time", jobs).
		Curef("give them one in the booking application, even a guess")
}

// checkNotFrozen looks for a source that goes on giving the same old data.
func (c *comparison) checkNotFrozen() error {
	unchangedFor := c.At.Sub(c.LastChanged)
	if c.changed || c.Limits.FrozenAfter == 0 || c.LastChanged.IsZero() || unchangedFor < c.Limits.FrozenAfter {
		return nil
	}

	recent := min(unchangedFor, oneWeek)
	newBookings := bookingFilter{from: -recent, to: farAhead, newerThan: recent}
	history := c.historyOf(c.Trusted)
	usual := history.usual(newBookings)
	if usual < c.Limits.MinUsual || history.count(newBookings) > 0 {
		return nil
	}
	return fault.Causef("the bookings have not changed for %s, in which %d new ones are usual",
		words.Span(unchangedFor), usual).
		Curef("check that the export is made afresh, from the live application")
}

// checkJobLengths catches a wrong column or zone for the end, in the day before and the hours ahead.
func (c *comparison) checkJobLengths() error {
	var example fleet.Job
	all, odd := 0, 0
	for _, job := range fleet.Between(c.Export, c.At.Add(-oneDay), c.At.Add(c.Horizon+time.Second)) {
		if !job.End.After(job.Start) || job.Status == fleet.Cancelled {
			continue
		}
		all++
		jobType, _ := c.Types.Find(job.Type)
		longest := max(c.Limits.LongestJob, 3*jobType.Mean)
		if length := job.End.Sub(job.Start); length < c.Limits.ShortestJob || length > longest {
			example = job
			odd++
		}
	}
	if odd <= toleratedJobs || float64(odd)*100 <= c.Limits.MaxOddJobs*float64(all) {
		return nil
	}
	return fault.Causef("%d of %d recent jobs have an implausible length, such as %s for the one at %s",
		odd, all, words.Span(example.End.Sub(example.Start)), example.Start.Format("2 Jan 15:04")).
		Curef("check bookings.columns.end, or change checks.shortest_job and checks.longest_job")
}
