package bot

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/plausible"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

func (c *cycle) limits() plausible.Limits {
	k := c.config.Checks
	return plausible.Limits{
		MinShare: k.MinShare, MinUsual: k.MinUsual, MaxMissing: c.config.Bookings.MaxMissing, FrozenAfter: k.FrozenAfter,
		ShortestJob: k.ShortestJob, LongestJob: k.LongestJob, MaxOddJobs: k.MaxOddJobs, MaxNeed: k.MaxNeed,
	}
}

// checked is what came of checking a source, whether or not it passed.
type checked struct {
	reading store.Reading
	notes   []string
	jobs    []fleet.Job
	shifts  []fleet.Shift
}

// check runs a source's checks if it was collected, and tells the report of its state.
func (c *cycle) check(ctx context.Context, name string, d delivery, work func(context.Context) (checked, error)) (result checked, passed bool) {
	reading := d.last
	if d.ok {
		var err error
		result, err = step(ctx, c, name, "check "+name, c.once(), func(ctx context.Context) (checked, error) {
			result, err := work(ctx)
			if err == nil {
				return result, c.store.SaveReading(ctx, name, result.reading)
			}
			if d.Age == 0 { // a robot's
				err = refused{err, d.Exports[len(d.Exports)-1]}
			}
			return result, err
		})
		if passed = err == nil; passed {
			reading = result.reading
		}
		c.warn(name, result.notes)
	}
	c.status.Sources = append(c.status.Sources, report.Source{Name: name, AsOf: reading.AsOf, Rows: reading.Rows, Failed: !passed})
	return result, passed
}

// asOf is when a delivery's data was current. A file's age means nothing to a report for another time.
func (c *cycle) asOf(d delivery) time.Time {
	if !c.opts.At.IsZero() {
		return c.at
	}
	return c.at.Add(-d.Age).Truncate(time.Second)
}

// checkBookings adds the export to history and judges it. It returns the jobs that the forecast
// needs, from history alone where the source failed.
func (c *cycle) checkBookings(ctx context.Context, d delivery) []fleet.Job {
	result, passed := c.check(ctx, watchdog.Bookings, d, func(ctx context.Context) (checked, error) { return c.takeBookings(ctx, d) })
	if passed && result.reading.Rows == 0 {
		c.status.Withheld = "the bookings export is empty"
	}
	if result.jobs != nil {
		return result.jobs
	}
	jobs, err := c.history(ctx)
	c.noteRead(ctx, err)
	return jobs
}

func (c *cycle) history(ctx context.Context) ([]fleet.Job, error) {
	return c.store.Jobs(ctx, c.from.Add(-forecast.LookBack), c.at.Add(max(c.config.Advice.Horizon, forecast.Reach)))
}

// firstSeen dates a new job. A report for a past time pretends that the bot saw its own hours' jobs
// then. Saying so of all later ones too would teach history that they were booked far ahead.
func (c *cycle) firstSeen(start time.Time) time.Time {
	if c.at.Before(c.began) && !c.opts.At.IsZero() && !start.Before(c.at.Add(c.config.Advice.Horizon)) {
		return c.began
	}
	return c.at
}

func (c *cycle) takeBookings(ctx context.Context, d delivery) (result checked, err error) {
	merged, err := mergeBookings(ctx, c.store, c.config, d.Exports, store.MergeOptions{Seen: c.firstSeen}, nil)
	result.notes = merged.Notes()
	result.reading = store.Reading{AsOf: c.asOf(d), Rows: merged.Kept, Changed: d.last.Changed}
	if err := cmp.Or(err, merged.distrust); err != nil {
		return result, err
	}
	if limit, age := c.config.Bookings.MaxAge, c.at.Sub(result.reading.AsOf); limit > 0 && age > limit {
		return result, fmt.Errorf("%s was last written %s ago; check the job that exports it, or raise bookings.max_age", c.config.Bookings.File, words.Span(age))
	}
	if result.jobs, err = c.history(ctx); err != nil {
		return result, err
	}
	if merged.Added+merged.Updated+merged.Removed > 0 || d.last.AsOf.IsZero() {
		result.reading.Changed = c.at
	}
	bookings := plausible.Bookings{
		At: c.at, Horizon: c.config.Advice.Horizon, Jobs: result.jobs, Types: c.config.Types(),
		Rows: merged.Kept, RowsBefore: d.last.Rows, First: merged.First, Last: merged.Last, Partial: merged.RetainedDays, Changed: result.reading.Changed,
		Unplaced: merged.unplaced,
	}
	if d.last.AsOf.IsZero() {
		bookings.RowsBefore = -1
	}
	return result, bookings.Check(c.limits())
}

// checkRoster judges the roster and stores it. It returns the shifts of the report's hours, from
// the last good roster where the source failed.
func (c *cycle) checkRoster(ctx context.Context, d delivery) []fleet.Shift {
	c.status.SupplyKnown = true
	if !c.config.Roster.Configured() {
		return c.supply(ctx, nil)
	}
	stored, err := c.store.Shifts(ctx, c.from.AddDate(0, 0, -2), c.to.AddDate(0, 2, 0))
	c.noteRead(ctx, err)
	result, passed := c.check(ctx, watchdog.Roster, d, func(ctx context.Context) (checked, error) { return c.takeRoster(ctx, d, stored) })
	if !passed {
		result.shifts = stored
		c.status.SupplyKnown = c.judgeRoster(stored, nil, c.to) == nil
	}
	return c.supply(ctx, result.shifts)
}

// supply adds to the roster what the config, the approved plans and the controllers say.
func (c *cycle) supply(ctx context.Context, roster []fleet.Shift) []fleet.Shift {
	shifts, err := outlook.Supply(ctx, c.store, c.config, roster, c.from, c.to)
	c.noteRead(ctx, err)
	return shifts
}

// noteRead records a failure to read the database.
func (c *cycle) noteRead(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil {
		c.note(watchdog.Finding{Subject: watchdog.Store, Step: "read the database", Err: err})
	}
}

// judgeRoster accepts any roster beside a rotation, since it then lists only the extras.
func (c *cycle) judgeRoster(shifts, before []fleet.Shift, until time.Time) error {
	if len(c.config.Fleet.Rotations) > 0 {
		return nil
	}
	return plausible.Roster(shifts, before, c.from, c.to, until, c.limits())
}

func (c *cycle) takeRoster(ctx context.Context, d delivery, stored []fleet.Shift) (result checked, err error) {
	shifts, tally, err := readRoster(c.config, d.Exports, c.at)
	result = checked{reading: store.Reading{AsOf: c.asOf(d), Rows: tally.Kept, Changed: c.at}, notes: tally.Notes(), shifts: shifts}
	until := c.to
	if ahead := c.config.Checks.RosterAhead; ahead != nil {
		until = c.from.Add(*ahead)
	}
	if err == nil {
		err = c.judgeRoster(shifts, stored, until)
	}
	if err == nil {
		err = c.store.ReplaceShifts(ctx, shifts)
	}
	return result, err
}

func readRoster(cfg *config.Config, exports []table.Export, now time.Time) (shifts []fleet.Shift, tally ingest.Tally, err error) {
	for _, export := range exports {
		roster, err := ingest.ReadRoster(export, cfg, now)
		if roster != nil {
			tally.Add(roster.Tally())
		}
		if err != nil {
			return nil, tally, err
		}
		// A shift that runs over the edge of two chunks is in both.
		earlier := shifts
		for _, s := range roster.Shifts {
			if !slices.Contains(earlier, s) {
				shifts = append(shifts, s)
			}
		}
	}
	return shifts, tally, nil
}
