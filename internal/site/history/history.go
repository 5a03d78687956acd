// Package history gives the figures of a site's past days. It keeps each day's totals until the store changes around
// that day, so that a page about a whole year does not read a year of jobs.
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
	// reachBack is how long before a day a job can begin that runs into it. That also holds its reports and its plan.
	reachBack = fleet.LongestJob + oneDay
	// reachOn is how long after a day there can be shifts that are reconciled with its own.
	reachOn = supply.Margin + 2*oneDay
	// gapReach is how far around a day its neighbours show whether it is a gap in the history.
	gapReach = 32 * oneDay
	// daysAtOnce bounds the memory that reading takes, and how long another reader waits.
	daysAtOnce = 62
	// mostKept bounds the memory that browsing through the years takes.
	mostKept = 4 * 366
)

// Cache keeps the totals of one site's days. Its zero value is ready, and several goroutines may use it.
type Cache struct {
	lock   sync.Mutex
	basis  [sha256.Size]byte // of the config under which they were worked out
	days   map[int]keptDay   // by fleet.DayNumber
	counts map[int]keptCount
}

type keptDay struct {
	*kpi.Day
	writes int64
	// asOf is the minute at which it was worked out, or when it settled if it had.
	asOf time.Time
}

type keptCount struct {
	jobs   int
	writes int64
}

// reading is one request for some days.
type reading struct {
	*Cache
	db     *store.Store
	site   *config.Config
	digest [sha256.Size]byte
	now    time.Time
	writes store.Writes
}

// Book returns the days of [from, to) as they stand at now. From must be the start of a day.
func (c *Cache) Book(ctx context.Context, db *store.Store, site *config.Config, from, to, now time.Time) (*kpi.Book, error) {
	// The writes are counted first. One that comes during the reading then makes the next reader read again.
	writes, err := db.Writes(ctx, from.Add(-gapReach), to.Add(gapReach))
	if err != nil {
		return nil, err
	}
	r := reading{c, db, site, sha256.Sum256(fmt.Append(nil, *site)), now.Truncate(time.Minute), writes}
	spans, err := db.StatusSpans(ctx)
	if err != nil {
		return nil, err
	}
	gaps, err := r.gaps(ctx, from, to)
	if err != nil {
		return nil, err
	}
	book := &kpi.Book{}
	if book.RecordingSince, err = db.FirstChange(ctx); err != nil {
		return nil, err
	}

	var starts []time.Time
	for day := from; day.Before(to); day = fleet.DaysOn(day, 1) {
		starts = append(starts, day)
	}
	for some := range slices.Chunk(starts, daysAtOnce) {
		days, err := r.totals(ctx, some)
		if err != nil {
			return nil, err
		}
		for i, start := range some {
			end := fleet.DaysOn(start, 1)
			hasStatus := slices.ContainsFunc(spans, func(s store.Span) bool {
				return s.First.Before(end) && !s.Last.Before(start)
			})
			book.Days = append(book.Days, kpi.BookDay{Day: days[i], HasJobs: !gaps.Has(start), HasStatus: hasStatus})
		}
	}
	return book, nil
}

// takeTurn locks the cache, and empties it if the config has changed or it has grown too large.
func (r reading) takeTurn() (end func()) {
	r.lock.Lock()
	if r.basis != r.digest || len(r.days) > mostKept {
		r.basis, r.days, r.counts = r.digest, map[int]keptDay{}, map[int]keptCount{}
	}
	return r.lock.Unlock
}

// stamp returns what the kept totals of a day must match to be current.
func (r reading) stamp(start time.Time) keptDay {
	asOf := r.now
	if settled := fleet.DaysOn(start, 1).Add(settling); asOf.After(settled) {
		asOf = settled
	}
	return keptDay{writes: r.writes.Between(start.Add(-reachBack), start.Add(oneDay+reachOn)), asOf: asOf}
}

// settling is how long after its end a day's totals still change with the clock, as its last jobs end.
const settling = oneDay

// totals returns the totals of some days in a row, and reads those that are not current.
func (r reading) totals(ctx context.Context, starts []time.Time) ([]*kpi.Day, error) {
	defer r.takeTurn()()
	days := make([]*kpi.Day, len(starts))
	first, last := len(starts), -1
	for i, start := range starts {
		kept, wanted := r.days[fleet.DayNumber(start)], r.stamp(start)
		if kept.Day != nil && kept.writes == wanted.writes && kept.asOf.Equal(wanted.asOf) {
			days[i] = kept.Day
		} else {
			first, last = min(first, i), i
		}
	}
	if last < 0 {
		return days, nil
	}
	fresh, err := TotalDays(ctx, r.db, r.site, starts[first], fleet.DaysOn(starts[last], 1), r.now)
	if err != nil {
		return nil, err
	}
	for i := first; i <= last; i++ {
		kept := r.stamp(starts[i])
		kept.Day = fresh[i-first]
		days[i], r.days[fleet.DayNumber(starts[i])] = kept.Day, kept
	}
	return days, nil
}

// gaps is outlook.Gaps with each day's count of jobs kept.
func (r reading) gaps(ctx context.Context, from, to time.Time) (demand.Gaps, error) {
	defer r.takeTurn()()
	var failure error
	gaps := demand.FindGaps(from, to, func(day time.Time) int {
		writes := r.writes.Between(day, fleet.DaysOn(day, 1))
		if kept, found := r.counts[fleet.DayNumber(day)]; found && kept.writes == writes {
			return kept.jobs
		}
		jobs, err := JobsOn(ctx, r.db, day)
		if err != nil {
			failure = err
			return 0
		}
		r.counts[fleet.DayNumber(day)] = keptCount{jobs, writes}
		return jobs
	})
	return gaps, failure
}
