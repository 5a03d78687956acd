package bot

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// judgedBookings is an export that has been judged, and not yet stored.
type judgedBookings struct {
	sanity.BookingsVerdict
	passed     bool
	hasStatus  bool
	lacksClass bool
	reading    store.Reading
}

// checkBookings judges the export. The result has the jobs that the forecast needs, from history
// alone where the source failed.
func (c *cycle) checkBookings(ctx context.Context, d delivery) judgedBookings {
	judged, passed := check(
		ctx,
		c,
		watchdog.Bookings,
		d,
		func(ctx context.Context) (judgedBookings, store.Reading, error) {
			judged, err := c.judgeBookings(ctx, d)
			return judged, judged.reading, err
		},
	)
	judged.passed = passed
	c.warn(watchdog.Bookings, judged.Warnings)
	if passed {
		c.memories.Bookings = judged.Memory
		c.holds = append(c.holds, judged.Holds...)
	}
	if passed && judged.reading.Rows == 0 {
		c.status.Withheld = "the bookings export is empty"
	}
	if passed && judged.lacksClass {
		c.withhold("the bookings do not say which class of car each job wants")
	}
	c.noteDoubts(watchdog.BookingsDoubt, c.memories.Bookings.Doubts(c.at), passed)

	if judged.Jobs == nil {
		var err error
		judged.Jobs, err = c.history(ctx)
		c.noteRead(ctx, err)
	}
	judged.Jobs = fleet.Between(
		judged.Jobs,
		c.from.Add(-forecast.LookBack),
		c.at.Add(max(c.config.Advice.Horizon, forecast.Reach)),
	)
	return judged
}

func (c *cycle) history(ctx context.Context) ([]fleet.Job, error) {
	return c.store.Jobs(ctx, c.from.Add(-forecast.LookBack), c.at.AddDate(100, 0, 0))
}

func (c *cycle) judgeBookings(ctx context.Context, d delivery) (judgedBookings, error) {
	export, err := readBookings(c.config, d.Exports, c.firstSeen)
	judged := judgedBookings{
		hasStatus:  export.hasStatus,
		lacksClass: export.LacksClass,
		reading:    store.Reading{AsOf: c.asOf(d), Rows: export.Kept, Changed: d.last.Changed},
	}
	judged.Warnings = export.AllWarnings()
	if err != nil {
		return judged, err
	}
	b := sanity.Bookings{
		At: c.at, Horizon: c.config.Advice.Horizon, Types: c.config.Types(), Limits: settings.CheckLimits(c.config),
		Export: export.jobs, Spared: export.spared, Unplaced: export.unplaced, Unreadable: export.distrust,
		RowsBefore: d.last.Rows, Changed: d.last.Changed, Memory: c.memories.Bookings,
	}
	if d.last.AsOf.IsZero() {
		b.RowsBefore = -1
	}
	if limit, age := c.config.Bookings.MaxAge, c.at.Sub(judged.reading.AsOf); limit > 0 && age > limit &&
		b.Unreadable == nil {
		b.Unreadable = fault.Causef("%s was last written %s ago", c.config.Bookings.File, words.Span(age)).
			Curef("check the job that exports it, or raise bookings.max_age")
	}
	b.TrustedFrom = c.from.Add(-forecast.LookBack)
	if b.Trusted, err = c.history(ctx); err != nil {
		return judged, err
	}
	judged.BookingsVerdict = b.Judge()
	judged.Warnings = append(export.AllWarnings(), judged.Warnings...)
	if judged.Changed || d.last.AsOf.IsZero() {
		judged.reading.Changed = c.at
	}
	return judged, judged.Refusal
}

// storeBookings adds to history what was believed. It waits for the forecast, which is the last check.
func (c *cycle) storeBookings(ctx context.Context, judged judgedBookings) {
	if !judged.passed || c.rehearsal || errors.Is(c.finding(watchdog.Forecast).Err, sanity.ErrOutOfBounds) {
		return
	}
	_, _ = step(
		ctx,
		c,
		watchdog.Bookings,
		"store bookings",
		c.once(),
		func(ctx context.Context) (none struct{}, err error) {
			if judged.Memory.Whole == nil {
				believed := store.Believed{Jobs: judged.Believed, Gone: judged.Gone, HasStatus: judged.hasStatus}
				believed.Hindsight = !c.opts.At.IsZero() &&
					slices.ContainsFunc(judged.Believed, func(job fleet.Job) bool {
						return job.BookedAt.After(c.at)
					})
				if err := c.store.StoreJobs(ctx, believed, c.firstSeen); err != nil {
					return none, err
				}
				if err := c.store.SaveReading(ctx, watchdog.Bookings, judged.reading); err != nil {
					return none, err
				}
				judged.Memory.LastRun = c.thisRun()
			}
			return none, c.store.Remember(ctx, sanity.OfBookings, func(m *store.Memories) {
				if m.Bookings.Settled == judged.Memory.Settled { // or else a person has just settled it, which stands
					m.Bookings = judged.Memory
				}
			})
		},
	)
}

// firstSeen dates a new job. A report for a past time pretends that the bot saw its own hours' jobs
// then. Saying so of all later ones too would teach history that they were booked far ahead. A report
// for a later time does not pretend, or the real ones until then would not see the job.
func (c *cycle) firstSeen(start time.Time) time.Time {
	if c.at.After(c.began) || !c.opts.At.IsZero() && !start.Before(c.at.Add(c.config.Advice.Horizon)) {
		return c.began.Truncate(time.Second)
	}
	return c.at
}

// bookingsExport is all of a delivery's jobs.
type bookingsExport struct {
	ingest.Tally
	jobs      []fleet.Job // in order of start
	spared    []string
	unplaced  []time.Time
	hasStatus bool
	distrust  error // why advice should not rest on them
}

func readBookings(
	cfg *config.Config,
	exports []table.Export,
	seen func(start time.Time) time.Time,
) (all bookingsExport, err error) {
	places := map[string]int{} // by key, since a job at the edge of two chunks is in both
	keep := func(key string, job fleet.Job) error {
		job.Key, job.FirstSeen = key, seen(job.Start)
		if job.End.After(job.FirstSeen) {
			job.PlannedEnd = job.End
		}
		if i, found := places[key]; found {
			all.jobs[i] = job
			return nil
		}
		if len(exports) > 1 {
			places[key] = len(all.jobs)
		}
		all.jobs = append(all.jobs, job)
		return nil
	}
	for _, export := range exports {
		bookings, err := ingest.OpenBookings(export, cfg)
		if errors.Is(err, table.ErrEmpty) && len(exports) > 1 {
			continue // a chunk of dates with no jobs
		}
		if err != nil {
			return all, err
		}
		all.jobs = slices.Grow(all.jobs, bookings.Rows())
		err = bookings.Jobs(keep, func(key string) { all.spared = append(all.spared, key) })
		all.Add(bookings.Tally())
		if err != nil {
			return all, err
		}
		all.unplaced = append(all.unplaced, bookings.Unplaced...)
		all.hasStatus = bookings.HasStatus()
		all.distrust = cmp.Or(all.distrust, bookings.Trusted())
	}
	slices.SortFunc(
		all.jobs,
		func(a, b fleet.Job) int { return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(a.Key, b.Key)) },
	)
	return all, nil
}
