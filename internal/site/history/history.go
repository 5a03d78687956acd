// Package history gives the figures of a site's past days. Start at Cache.Book, which keeps each day's totals until the
// store changes around that day, so that a page about a whole year does not read a year of jobs. Summarise gives the
// figures of the daily summary.
package history

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
)

const (
	oneDay = 24 * time.Hour
	// reachBack is how long before a day a job can begin that runs into it. The day's reports and plan are within that.
	reachBack = fleet.LongestJob + oneDay
	// reachAhead is how long after a day there can be shifts that are reconciled with its own.
	reachAhead = supply.Margin + 2*oneDay
	// settlingTime is how long after its end a day's totals still change with the clock, as its last jobs end.
	settlingTime = oneDay
	// gapReach is how far around a day its neighbours show whether it is a gap in the history.
	gapReach = 32 * oneDay
	// daysAtOnce bounds the memory that reading takes, and how long another reader waits.
	daysAtOnce = 62
	// maxCachedDays bounds the memory that browsing through the years takes.
	maxCachedDays = 4 * 366
)

// Cache keeps the totals of one site's days. Its zero value is ready, and several goroutines may use it.
type Cache struct {
	mutex      sync.Mutex
	configHash [sha256.Size]byte   // of the config under which the entries were worked out
	days       map[int]cachedDay   // by fleet.DayNumber
	counts     map[int]cachedCount // likewise
}

type cachedDay struct {
	totals  *kpi.Day
	version version
}

// version is what a day's totals depend on. They are current for as long as it stays the same.
type version struct {
	// writes counts the writes to the store around the day.
	writes int64
	// asOf is the present minute, or the time when the day stopped changing with the clock.
	asOf time.Time
}

func (v version) equal(other version) bool {
	return v.writes == other.writes && v.asOf.Equal(other.asOf)
}

type cachedCount struct {
	jobs   int
	writes int64
}

// request is one call of Book.
type request struct {
	cache      *Cache
	db         *store.Store
	config     *config.Config
	configHash [sha256.Size]byte
	now        time.Time
	writes     store.WriteCounts
}

// Book returns the days of [from, to) as they stand at now. From must be the start of a day.
func (c *Cache) Book(
	ctx context.Context, db *store.Store, site *config.Config, from, to, now time.Time,
) (*kpi.Book, error) {
	// The writes are counted first, so that a write during the reading makes the next caller read again.
	writes, err := db.WriteCounts(ctx, from.Add(-gapReach), to.Add(gapReach))
	if err != nil {
		return nil, err
	}
	r := request{
		cache:      c,
		db:         db,
		config:     site,
		configHash: sha256.Sum256(fmt.Append(nil, *site)),
		now:        now.Truncate(time.Minute),
		writes:     writes,
	}
	statusSpans, err := db.Bookings.StatusSpans(ctx)
	if err != nil {
		return nil, err
	}
	gaps, err := r.gaps(ctx, from, to)
	if err != nil {
		return nil, err
	}
	recordingSince, err := db.Decisions.FirstChangeAt(ctx)
	if err != nil {
		return nil, err
	}

	var starts []time.Time
	for day := from; day.Before(to); day = fleet.DaysOn(day, 1) {
		starts = append(starts, day)
	}
	book := &kpi.Book{RecordingSince: recordingSince}
	for batch := range slices.Chunk(starts, daysAtOnce) {
		totals, err := r.totals(ctx, batch)
		if err != nil {
			return nil, err
		}
		for i, start := range batch {
			day := kpi.BookDay{Day: totals[i], HasJobs: !gaps.Has(start), HasStatus: touchesDay(statusSpans, start)}
			book.Days = append(book.Days, day)
		}
	}
	return book, nil
}

func touchesDay(spans []store.Span, day time.Time) bool {
	end := fleet.DaysOn(day, 1)
	return slices.ContainsFunc(spans, func(s store.Span) bool { return s.First.Before(end) && !s.Last.Before(day) })
}

// lockCache locks the cache, and empties it if the config has changed or it has grown too large.
func (r request) lockCache() (unlock func()) {
	c := r.cache
	c.mutex.Lock()
	if c.configHash != r.configHash || len(c.days) > maxCachedDays {
		c.configHash = r.configHash
		c.days, c.counts = map[int]cachedDay{}, map[int]cachedCount{}
	}
	return c.mutex.Unlock
}

// versionOf returns the present version of the day that begins at start.
func (r request) versionOf(start time.Time) version {
	asOf := r.now
	if settled := fleet.DaysOn(start, 1).Add(settlingTime); asOf.After(settled) {
		asOf = settled
	}
	return version{writes: r.writes.Between(start.Add(-reachBack), start.Add(oneDay+reachAhead)), asOf: asOf}
}

// totals returns the totals of some days in a row. It reads the store once, from the first day that is not current to
// the last.
func (r request) totals(ctx context.Context, starts []time.Time) ([]*kpi.Day, error) {
	unlock := r.lockCache()
	defer unlock()

	days := make([]*kpi.Day, len(starts))
	firstStale, lastStale := len(starts), -1
	for i, start := range starts {
		cached, found := r.cache.days[fleet.DayNumber(start)]
		if found && cached.version.equal(r.versionOf(start)) {
			days[i] = cached.totals
		} else {
			firstStale, lastStale = min(firstStale, i), i
		}
	}
	if lastStale < 0 {
		return days, nil
	}

	fresh, err := totalDays(ctx, r.db, r.config, starts[firstStale], fleet.DaysOn(starts[lastStale], 1), r.now)
	if err != nil {
		return nil, err
	}
	for i := firstStale; i <= lastStale; i++ {
		days[i] = fresh[i-firstStale]
		r.cache.days[fleet.DayNumber(starts[i])] = cachedDay{totals: days[i], version: r.versionOf(starts[i])}
	}
	return days, nil
}

// gaps is Gaps, with each day's count of jobs cached.
func (r request) gaps(ctx context.Context, from, to time.Time) (demand.Gaps, error) {
	unlock := r.lockCache()
	defer unlock()

	return findGaps(from, to, func(day time.Time) (int, error) {
		writes := r.writes.Between(day, fleet.DaysOn(day, 1))
		if cached, found := r.cache.counts[fleet.DayNumber(day)]; found && cached.writes == writes {
			return cached.jobs, nil
		}
		jobs, err := countJobsOn(ctx, r.db, day)
		if err != nil {
			return 0, err
		}
		r.cache.counts[fleet.DayNumber(day)] = cachedCount{jobs: jobs, writes: writes}
		return jobs, nil
	})
}
