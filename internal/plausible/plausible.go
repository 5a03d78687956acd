// Package plausible judges whether bookings, a roster and a forecast are fit to advise on.
// Each check compares with the site's own history, so that a quiet night at a small hotel passes.
package plausible

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// few is how many jobs may always be missing or odd, however large a share they are.
const few = 3

// Limits are the thresholds. Shares are in percent.
type Limits struct {
	MinShare    float64
	MinUsual    int
	MaxMissing  float64
	FrozenAfter time.Duration
	ShortestJob time.Duration
	LongestJob  time.Duration
	MaxOddJobs  float64
	MaxNeed     int
}

// Bookings is history as it stands after an export, and what the export itself held.
type Bookings struct {
	At      time.Time
	Horizon time.Duration
	Jobs    []fleet.Job
	Types   fleet.Types

	Rows, RowsBefore int // in this export and in the last good one; -1 if there was none
	// First and Last are the export's earliest and latest starts.
	First, Last time.Time
	// Partial holds the days of which the export lacks too many stored jobs.
	Partial []time.Time
	// Unplaced holds the date of each row that has no readable time.
	Unplaced []time.Time
	// Changed is when an export last changed history.
	Changed time.Time
}

// Check returns the first reason not to trust the bookings, or nil.
func (b Bookings) Check(limits Limits) error {
	spans := demand.AsOf(demand.Inflate(b.Jobs, b.Types, demand.WhenSeen), b.At)
	for _, check := range []func([]demand.Span, Limits) error{b.empty, b.unplaced, b.partial, b.thin, b.frozen, b.durations} {
		if err := check(spans, limits); err != nil {
			return err
		}
	}
	return nil
}

func starting(from, to time.Time) func(demand.Span) bool {
	low, high := from.Unix(), to.Unix()
	return func(s demand.Span) bool { return s.Start >= low && s.Start < high }
}

func count(spans []demand.Span, fits func(demand.Span) bool) int {
	n := 0
	for _, s := range spans {
		if fits(s) {
			n++
		}
	}
	return n
}

// empty lets an export have no rows only where the last had next to none, and none is due.
func (b Bookings) empty(spans []demand.Span, limits Limits) error {
	due := count(spans, starting(b.At, b.At.Add(b.Horizon)))
	if b.Rows > 0 || b.RowsBefore >= 0 && b.RowsBefore < limits.MinUsual && due == 0 {
		return nil
	}
	last := ""
	if b.RowsBefore > 0 {
		last = ", though the last had " + words.Count(b.RowsBefore, "row")
	}
	return fmt.Errorf("the export is empty%s; check its date range and filters, and that the account may see bookings", last)
}

// unplaced looks for jobs that may fall in the coming hours, and that the forecast cannot see.
func (b Bookings) unplaced([]demand.Span, Limits) error {
	n := 0
	for _, date := range b.Unplaced {
		if b.touches(fleet.DayOf(date)) {
			n++
		}
	}
	if n <= few {
		return nil
	}
	return fmt.Errorf("%d jobs of the coming hours' days have no readable time; give them one in the booking application, even a guess", n)
}

// touches reports whether any of the coming hours is on a day.
func (b Bookings) touches(day time.Time) bool {
	return day.Before(b.At.Add(b.Horizon)) && fleet.AddDays(day, 1).After(b.At)
}

// partial looks for coming jobs that history has and the export does not.
func (b Bookings) partial(spans []demand.Span, limits Limits) error {
	const cure = "check that the export is complete and unfiltered, and if the jobs really are gone, run `limobot import --replace`"
	end := b.At.Add(b.Horizon)
	for _, day := range b.Partial {
		if b.touches(day) {
			return fmt.Errorf("the export lacks many of the known jobs of %s, so it looks partial; %s", day.Format("Mon 2 Jan"), cure)
		}
	}
	coming, listed := starting(b.At, end), starting(b.First, b.Last.Add(time.Second))
	all, unlisted := count(spans, coming), count(spans, func(s demand.Span) bool { return coming(s) && !listed(s) })
	if unlisted > few && float64(unlisted)*100 > limits.MaxMissing*float64(all) {
		return fmt.Errorf("the export runs only from %s to %s, and lacks %d of the %d known jobs of the next %s; %s",
			b.First.Format("2 Jan 15:04"), b.Last.Format("2 Jan 15:04"), unlisted, all, words.Span(b.Horizon), cure)
	}
	return nil
}

// usual returns what measure gives at this time of day: the lower of its medians over the last 14
// days and over the last 4 like weekdays, so that a day that is quiet every week is no alarm.
func (b Bookings) usual(measure func(at time.Time) int) int {
	median := func(days, step int) int {
		var counts []int
		for back := step; back <= days; back += step {
			counts = append(counts, measure(fleet.AddDays(b.At, -back)))
		}
		slices.Sort(counts)
		return counts[len(counts)/2]
	}
	return min(median(14, 1), median(28, 7))
}

// thin compares the hours just past, and those ahead, with the same hours on other days.
func (b Bookings) thin(spans []demand.Span, limits Limits) error {
	const past = 6 * time.Hour
	for _, stretch := range []struct {
		name     string
		from, to time.Duration
	}{{"next " + words.Span(b.Horizon), 0, b.Horizon}, {"last " + words.Span(past), -past, 0}, {"hours after the export's last job", max(b.Last.Sub(b.At)+time.Second, 0), b.Horizon}} {
		known := func(at time.Time) int {
			within, now := starting(at.Add(stretch.from), at.Add(stretch.to)), at.Unix()
			return count(spans, func(s demand.Span) bool { return within(s) && s.Known <= now })
		}
		if now, usual := known(b.At), b.usual(known); usual >= limits.MinUsual && float64(now)*100 < limits.MinShare*float64(usual) {
			return fmt.Errorf("the %s have %s, where %d is usual at this time; check the export's date range and filters, or lower checks.min_share if it really is that quiet",
				stretch.name, words.Count(now, "job"), usual)
		}
	}
	return nil
}

// frozen looks for a source that goes on giving the same old data.
func (b Bookings) frozen(spans []demand.Span, limits Limits) error {
	still := b.At.Sub(b.Changed)
	if limits.FrozenAfter == 0 || b.Changed.IsZero() || still < limits.FrozenAfter {
		return nil
	}
	arrived := func(at time.Time) int {
		from, to := at.Add(-min(still, 7*24*time.Hour)).Unix(), at.Unix()
		return count(spans, func(s demand.Span) bool { return s.Known > from && s.Known <= to })
	}
	if usual := b.usual(arrived); usual >= limits.MinUsual && arrived(b.At) == 0 {
		return fmt.Errorf("the bookings have not changed for %s, in which %d new ones are usual; check that the export is made afresh, from the live application",
			words.Span(still), usual)
	}
	return nil
}

// durations catches a wrong column or zone for the end, in the day before and the hours ahead.
func (b Bookings) durations(_ []demand.Span, limits Limits) error {
	from, to := b.At.Add(-24*time.Hour), b.At.Add(b.Horizon)
	var example fleet.Job
	all, odd := 0, 0
	for i := range b.Jobs {
		job := &b.Jobs[i]
		if !job.End.After(job.Start) || job.Status == fleet.Cancelled || job.Start.Before(from) || job.Start.After(to) {
			continue
		}
		all++
		jobType, _ := b.Types.Find(job.Type)
		if length := job.End.Sub(job.Start); length < limits.ShortestJob || length > max(limits.LongestJob, 3*jobType.Mean) {
			example = *job
			odd++
		}
	}
	if odd > few && float64(odd)*100 > limits.MaxOddJobs*float64(all) {
		return fmt.Errorf("%d of %d recent jobs have an implausible length, such as %s for the one at %s; check bookings.columns.end, or change checks.shortest_job and checks.longest_job",
			odd, all, words.Span(example.End.Sub(example.Start)), example.Start.Format("2 Jan 15:04"))
	}
	return nil
}
