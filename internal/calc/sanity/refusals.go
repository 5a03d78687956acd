package sanity

import (
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// refusal returns the first reason why the export cannot be right, or nil.
func (c *comparison) refusal() error {
	for _, check := range []func() error{c.empty, c.reusedIDs, c.unplaced, c.frozen, c.durations} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// empty lets an export have no rows only where the last had next to none, and none is due.
func (c *comparison) empty() error {
	due := 0
	for _, k := range c.known {
		if k.fate == beyondEdge && k.Start.Before(c.At.Add(c.Horizon)) {
			due++
		}
	}
	if len(c.Export) > 0 || c.RowsBefore >= 0 && c.RowsBefore < c.Limits.MinUsual && due == 0 {
		return nil
	}
	last := ""
	if c.RowsBefore > 0 {
		last = ", though the last had " + words.Count(c.RowsBefore, "row")
	}
	return fault.Causef("the export is empty%s", last).
		Curef("check its date range and filters, and that the account may see bookings")
}

// unplaced looks for jobs that may fall in the coming hours, and that the forecast cannot see.
func (c *comparison) unplaced() error {
	n := 0
	for _, date := range c.Unplaced {
		if day := fleet.DayOf(date); day.Before(c.At.Add(c.Horizon)) && fleet.AddDays(day, 1).After(c.At) {
			n++
		}
	}
	if n <= few {
		return nil
	}
	return fault.Causef("%d jobs of the coming hours' days have no readable time", n).
		Curef("give them one in the booking application, even a guess")
}

// frozen looks for a source that goes on giving the same old data.
func (c *comparison) frozen() error {
	still := c.At.Sub(c.Changed)
	if c.changed || c.Limits.FrozenAfter == 0 || c.Changed.IsZero() || still < c.Limits.FrozenAfter {
		return nil
	}
	recent := min(still, 7*24*time.Hour)
	d, arrivals := c.diaryOf(c.Trusted), selection{from: -recent, to: farAhead, newerThan: recent}
	if usual := d.usual(arrivals); usual >= c.Limits.MinUsual && d.count(arrivals) == 0 {
		return fault.Causef("the bookings have not changed for %s, in which %d new ones are usual", words.Span(still), usual).
			Curef("check that the export is made afresh, from the live application")
	}
	return nil
}

// durations catches a wrong column or zone for the end, in the day before and the hours ahead.
func (c *comparison) durations() error {
	var example fleet.Job
	all, odd := 0, 0
	for _, job := range fleet.Between(c.Export, c.At.Add(-24*time.Hour), c.At.Add(c.Horizon+time.Second)) {
		if !job.End.After(job.Start) || job.Status == fleet.Cancelled {
			continue
		}
		all++
		jobType, _ := c.Types.Find(job.Type)
		if length := job.End.Sub(job.Start); length < c.Limits.ShortestJob || length > max(c.Limits.LongestJob, 3*jobType.Mean) {
			example = job
			odd++
		}
	}
	if odd > few && float64(odd)*100 > c.Limits.MaxOddJobs*float64(all) {
		return fault.Causef("%d of %d recent jobs have an implausible length, such as %s for the one at %s", odd, all, words.Span(example.End.Sub(example.Start)), example.Start.Format("2 Jan 15:04")).
			Curef("check bookings.columns.end, or change checks.shortest_job and checks.longest_job")
	}
	return nil
}
