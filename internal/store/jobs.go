package store

import (
	"context"
	"database/sql"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// CountJobs returns how many jobs start in [from, to), vanished ones included.
func (s Bookings) CountJobs(ctx context.Context, from, to time.Time) (count int, err error) {
	const query = "SELECT count(*) FROM jobs WHERE start >= ? AND start < ?"
	err = s.db.QueryRowContext(ctx, query, from.Unix(), to.Unix()).Scan(&count)
	return count, s.explain(err)
}

// Jobs returns, in order of start, the jobs that start in [from, to) and have not vanished.
func (s Bookings) Jobs(ctx context.Context, from, to time.Time) ([]fleet.Job, error) {
	count, err := s.CountJobs(ctx, from, to)
	if err != nil || count == 0 {
		return []fleet.Job{}, err
	}

	// Reading rows is most of a cycle's own time, so each half of the jobs is read on its own core.
	const nthStart = `SELECT ifnull(
		(SELECT start FROM jobs WHERE start >= ?1 AND start < ?2 ORDER BY start LIMIT 1 OFFSET ?3), ?1)`
	var middle int64
	if err := s.db.QueryRowContext(ctx, nthStart, from.Unix(), to.Unix(), count/2).Scan(&middle); err != nil {
		return nil, s.explain(err)
	}
	bounds := []int64{from.Unix(), middle, to.Unix()}
	halves := [][]fleet.Job{
		make([]fleet.Job, 0, count),       // with room to append the second half
		make([]fleet.Job, 0, count/2+100), // with room for jobs that share the middle start
	}
	var errs [2]error
	parallel.Each(2, func(i int) { halves[i], errs[i] = s.appendJobs(ctx, halves[i], bounds[i], bounds[i+1]) })
	for _, err := range errs {
		if err != nil {
			return nil, s.explain(err)
		}
	}
	return append(halves[0], halves[1]...), nil
}

// appendJobs is the store's hottest loop, so it reuses its variables from row to row.
func (s Bookings) appendJobs(ctx context.Context, jobs []fleet.Job, from, to int64) ([]fleet.Job, error) {
	// The SQL driver's cost is by the column, so the six texts come as one, joined by tabs. No cell holds a tab.
	const query = `SELECT key, start, ifnull(finish, 0), ifnull(planned_finish, 0), ifnull(booked_at, 0),
			first_seen, status,
			concat(type, char(9), channel, char(9), driver, char(9), vehicle, char(9), department, char(9), class)
		FROM jobs WHERE start >= ? AND start < ? AND removed_at IS NULL ORDER BY start`
	var job fleet.Job
	var key, texts string
	var start, end, plannedEnd, bookedAt, firstSeen, status int64
	columns := []any{&key, &start, &end, &plannedEnd, &bookedAt, &firstSeen, &status, &texts}
	textFields := [...]*string{&job.Type, &job.Channel, &job.Driver, &job.Vehicle, &job.Department, &job.Class}

	err := eachRow(ctx, s.db, func(rows *sql.Rows) error {
		if err := rows.Scan(columns...); err != nil {
			return err
		}
		job = fleet.Job{
			Key:        key,
			Start:      s.fromUnix(start),
			End:        s.fromUnix(end),
			PlannedEnd: s.fromUnix(plannedEnd),
			BookedAt:   s.fromUnix(bookedAt),
			FirstSeen:  s.fromUnix(firstSeen),
			Status:     fleet.Status(status),
		}
		if id, hasID := strings.CutPrefix(key, fleet.IDKey); hasID {
			job.ID = id
		}
		for _, field := range textFields {
			*field, texts, _ = strings.Cut(texts, "\t")
		}
		jobs = append(jobs, job)
		return nil
	}, query, from, to)
	return jobs, err
}

// JobsWithIDs returns the start, type, status and department of each job whose id is wanted. A job that
// has vanished from the exports counts as cancelled. It also reports whether any stored job has an id.
func (s Bookings) JobsWithIDs(
	ctx context.Context, wanted func(id string) bool,
) (jobs []fleet.Job, anyHasID bool, err error) {
	// The keys come from their index alone, so only the wanted jobs' rows are ever read.
	err = eachRow(ctx, s.db, func(rows *sql.Rows) error {
		var key string
		if err := rows.Scan(&key); err != nil {
			return err
		}
		id, hasID := strings.CutPrefix(key, fleet.IDKey)
		anyHasID = anyHasID || hasID
		if hasID && wanted(id) {
			jobs = append(jobs, fleet.Job{ID: id})
		}
		return nil
	}, "SELECT key FROM jobs ORDER BY key")
	if err != nil {
		return nil, false, s.explain(err)
	}

	const query = "SELECT start, type, iif(removed_at IS NULL, status, ?), department FROM jobs WHERE key = ?"
	for i := range jobs {
		job := &jobs[i]
		row := s.db.QueryRowContext(ctx, query, int(fleet.Cancelled), fleet.IDKey+job.ID)
		if err := row.Scan(s.asTime(&job.Start), &job.Type, &job.Status, &job.Department); err != nil {
			return nil, false, s.explain(err)
		}
	}
	return jobs, anyHasID, nil
}

// Extent returns the starts of the first and last jobs, which are zero in an empty store.
func (s Bookings) Extent(ctx context.Context) (first, last time.Time, err error) {
	const query = `SELECT
		(SELECT start FROM jobs WHERE removed_at IS NULL ORDER BY start LIMIT 1),
		(SELECT start FROM jobs WHERE removed_at IS NULL ORDER BY start DESC LIMIT 1)`
	err = s.db.QueryRowContext(ctx, query).Scan(s.asTime(&first), s.asTime(&last))
	return first, last, s.explain(err)
}

// HasJobs reports whether any job starts in [from, to).
func (s Bookings) HasJobs(ctx context.Context, from, to time.Time) (found bool, err error) {
	const query = "SELECT EXISTS (SELECT 1 FROM jobs WHERE start >= ? AND start < ? AND removed_at IS NULL)"
	err = s.db.QueryRowContext(ctx, query, from.Unix(), to.Unix()).Scan(&found)
	return found, s.explain(err)
}

// JobsDigest returns a text that changes when a job that starts in [from, to) is added, edited or removed.
func (s Bookings) JobsDigest(ctx context.Context, from, to time.Time) (digest string, err error) {
	// The remainder keeps the sum from overflowing.
	const query = `SELECT concat(count(*), ' ', sum(digest % 1000000007))
		FROM jobs WHERE start >= ? AND start < ? AND removed_at IS NULL`
	err = s.db.QueryRowContext(ctx, query, from.Unix(), to.Unix()).Scan(&digest)
	return digest, s.explain(err)
}
