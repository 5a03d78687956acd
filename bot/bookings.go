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
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// noEarlierExport is the value of sanity.Bookings.RowsBefore for a site's first export.
const noEarlierExport = -1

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
func (c *cycle) checkBookings(ctx context.Context, source fetched) judgedBookings {
	judge := func(ctx context.Context) (judgedBookings, store.Reading, error) {
		judged, err := c.judgeBookings(ctx, source)
		return judged, judged.reading, err
	}
	judged, passed := checkSource(ctx, c, watchdog.Bookings, source, judge)
	judged.passed = passed
	c.status.Sources[len(c.status.Sources)-1].Refused = judged.Refusal != nil // checkSource has just added it
	c.warn(watchdog.Bookings, judged.Warnings...)
	if passed {
		c.memories.Bookings = judged.Memory
		c.holds = append(c.holds, judged.Holds...)
		if judged.reading.Rows == 0 {
			c.status.Withheld = "the bookings export is empty"
		}
		if judged.lacksClass {
			c.withholdStandDowns("the bookings do not say which class of car each job wants")
		}
	}
	c.reportDoubts(watchdog.BookingsDoubt, c.memories.Bookings.Doubts(c.at), passed)

	if judged.Jobs == nil {
		var err error
		judged.Jobs, err = c.storedJobs(ctx)
		c.recordReadError(ctx, err)
	}
	until := c.at.Add(max(c.config.Advice.Horizon, forecast.LookAhead))
	judged.Jobs = fleet.Between(judged.Jobs, c.historyStart(), until)
	return judged
}

// historyStart is as far back as the forecast looks.
func (c *cycle) historyStart() time.Time { return c.from.Add(-forecast.LookBack) }

// storedJobs returns all the jobs from historyStart on.
func (c *cycle) storedJobs(ctx context.Context) ([]fleet.Job, error) {
	return c.store.Bookings.Jobs(ctx, c.historyStart(), c.at.AddDate(100, 0, 0))
}

// judgeBookings reads the export and compares it with history. Beside an error, the result still has its warnings.
func (c *cycle) judgeBookings(ctx context.Context, source fetched) (judgedBookings, error) {
	export, err := readBookings(c.config, source.Exports, c.firstSeen)
	judged := judgedBookings{
		hasStatus:  export.hasStatus,
		lacksClass: export.LacksClass,
		reading:    store.Reading{AsOf: c.asOf(source), Rows: export.Kept, Changed: source.last.Changed},
	}
	judged.Warnings = export.AllWarnings()
	if err != nil {
		return judged, err
	}
	trusted, err := c.storedJobs(ctx)
	if err != nil {
		return judged, err
	}

	checks := sanity.Bookings{
		At: c.at, Horizon: c.config.Advice.Horizon, Types: c.config.Types(), Limits: settings.CheckLimits(c.config),
		Export: export.jobs, UnreadRowKeys: export.unreadRowKeys, DatesWithoutTime: export.datesWithoutTime,
		Unreadable: export.unreadable,
		RowsBefore: source.last.Rows, LastChanged: source.last.Changed, Memory: c.memories.Bookings,
		Trusted: trusted, TrustedFrom: c.historyStart(),
	}
	isFirstExport := source.last.AsOf.IsZero()
	if isFirstExport {
		checks.RowsBefore = noEarlierExport
	}
	if checks.Unreadable == nil {
		checks.Unreadable = settings.CheckBookingsAge(c.config, c.at.Sub(judged.reading.AsOf))
	}

	judged.BookingsVerdict = checks.Judge()
	judged.Warnings = append(export.AllWarnings(), judged.Warnings...)
	if judged.Changed || isFirstExport {
		judged.reading.Changed = c.at
	}
	return judged, judged.Refusal
}

// storeBookings adds to history what was believed. It comes after the forecast, whose bounds are the last check.
func (c *cycle) storeBookings(ctx context.Context, judged judgedBookings) {
	if !judged.passed || c.readOnly || c.isForecastOutOfBounds() {
		return
	}
	save := func(ctx context.Context) (struct{}, error) { return struct{}{}, c.saveBookings(ctx, judged) }
	_, _ = runStep(ctx, c, watchdog.Bookings, "store bookings", c.noRetries(), save) // it records any failure
}

func (c *cycle) saveBookings(ctx context.Context, judged judgedBookings) error {
	isWholeExportInDoubt := judged.Memory.Whole != nil
	if !isWholeExportInDoubt {
		isBookedLater := func(job fleet.Job) bool { return job.BookedAt.After(c.at) }
		believed := store.AcceptedJobs{
			Jobs:      judged.Believed,
			Gone:      judged.Gone,
			HasStatus: judged.hasStatus,
			Hindsight: !c.isLive() && slices.ContainsFunc(judged.Believed, isBookedLater),
		}
		if err := c.store.Bookings.SaveAccepted(ctx, believed, c.firstSeen); err != nil {
			return err
		}
		if err := c.store.Sources.SaveReading(ctx, watchdog.Bookings, judged.reading); err != nil {
			return err
		}
		judged.Memory.LastRun = c.thisRun()
	}

	return c.store.Sources.UpdateMemory(ctx, sanity.OfBookings, func(m *store.Memories) {
		// If a person has settled a doubt during this cycle, the memory that they left is kept.
		if m.Bookings.Settled == judged.Memory.Settled {
			m.Bookings = judged.Memory
		}
	})
}

// firstSeen returns when a new job with this start is to count as first seen.
//
// A report for a past time pretends that the bot saw the jobs of its own hours at that time. Pretending so for all
// later jobs too would teach history that they were booked far ahead. A report for a future time does not pretend at
// all, or the real reports until then would not see the job.
func (c *cycle) firstSeen(start time.Time) time.Time {
	isFutureReport := c.at.After(c.began)
	isBeyondReport := !c.isLive() && !start.Before(c.at.Add(c.config.Advice.Horizon))
	if isFutureReport || isBeyondReport {
		return c.began.Truncate(time.Second)
	}
	return c.at
}

// bookingsExport is all the jobs that a source gave, which may have come in several chunks of dates.
type bookingsExport struct {
	ingest.Tally
	jobs      []fleet.Job // in order of start
	hasStatus bool

	// These feed the fields of sanity.Bookings that have the same names.
	unreadRowKeys    []string
	datesWithoutTime []time.Time
	unreadable       error // why advice should not rest on the jobs
}

func readBookings(
	cfg *config.Config,
	exports []table.Export,
	seen func(start time.Time) time.Time,
) (all bookingsExport, err error) {
	indexOf := map[string]int{} // by key, since a job at the edge of two chunks is in both
	keep := func(key string, job fleet.Job) error {
		job.Key, job.FirstSeen = key, seen(job.Start)
		if job.End.After(job.FirstSeen) {
			job.PlannedEnd = job.End
		}
		if i, found := indexOf[key]; found {
			all.jobs[i] = job
			return nil
		}
		if len(exports) > 1 {
			indexOf[key] = len(all.jobs)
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
		err = bookings.Jobs(keep, func(key string) { all.unreadRowKeys = append(all.unreadRowKeys, key) })
		all.Add(bookings.Tally()) // its warnings are wanted even after an error
		if err != nil {
			return all, err
		}
		all.datesWithoutTime = append(all.datesWithoutTime, bookings.Unplaced...)
		all.hasStatus = bookings.HasStatus()
		if all.unreadable == nil {
			all.unreadable = bookings.CheckTrusted()
		}
	}

	slices.SortFunc(all.jobs, func(a, b fleet.Job) int {
		return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(a.Key, b.Key))
	})
	return all, nil
}
