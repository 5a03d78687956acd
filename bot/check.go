package bot

import (
	"context"
	"errors"
	"time"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// loadMemories reads what the checks remember, and decides whether this cycle may store anything.
func (c *cycle) loadMemories(ctx context.Context) {
	var err error
	c.memories, err = c.store.Sources.Memories(ctx)
	c.recordReadError(ctx, err)
	c.readOnly = c.isReadOnly(c.memories.Bookings.LastRun) || c.isReadOnly(c.memories.Roster.LastRun)

	err = c.store.CheckZone(ctx)
	if change, changed := errors.AsType[store.ZoneChange](err); changed {
		c.zoneChange = &change
	} else {
		c.recordReadError(ctx, err)
	}
}

// isReadOnly reports whether this is a dry run for another time than the one that the site has reached.
// Dry runs for a series of past or made-up times do build a history.
func (c *cycle) isReadOnly(last sanity.LastRun) bool {
	if !c.opts.DryRun || c.isLive() || last.At.IsZero() {
		return false
	}
	leapsIntoFuture := c.at.After(c.began) && !last.At.After(c.began)
	return last.Live || leapsIntoFuture
}

func (c *cycle) thisRun() sanity.LastRun { return sanity.LastRun{At: c.at, Live: c.isLive()} }

// checkSource runs judge on a source that was collected, and adds the source's state to the report. Where the
// source does not pass, the result may still hold warnings.
func checkSource[T any](
	ctx context.Context, c *cycle, name string, source fetched, judge func(context.Context) (T, store.Reading, error),
) (result T, passed bool) {
	type judged struct {
		result  T
		reading store.Reading
	}
	work := func(ctx context.Context) (judged, error) {
		result, reading, err := judge(ctx)
		isFromRobot := source.Age == 0 // only a file has an age, since a robot has just fetched its export
		if err != nil && isFromRobot {
			err = refusedExport{err, source.Exports[len(source.Exports)-1]}
		}
		return judged{result, reading}, err
	}

	reading := source.last
	failed := !source.ok
	if source.ok && c.zoneChange == nil {
		outcome, err := runStep(ctx, c, name, "check "+name, c.noRetries(), work)
		result = outcome.result
		passed, failed = err == nil, err != nil
		if passed {
			reading = outcome.reading
		}
	}
	if !passed {
		c.forgetSuccess(name)
	}

	state := report.Source{Name: name, AsOf: reading.AsOf, Rows: reading.Rows, Failed: failed}
	c.status.Sources = append(c.status.Sources, state)
	return result, passed
}

// asOf is when a source's data was current. A file's age means nothing to a report for another time.
func (c *cycle) asOf(source fetched) time.Time {
	if !c.isLive() {
		return c.at
	}
	return c.at.Add(-source.Age).Truncate(time.Second)
}
