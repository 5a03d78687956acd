package store

import (
	"cmp"
	"context"
	"database/sql"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/parallel"
)

// CountJobs returns how many jobs start in [from, to), vanished ones included.
func (s *Store) CountJobs(ctx context.Context, from, to time.Time) (count int, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT count(*) FROM jobs WHERE start >= ? AND start < ?", from.Unix(), to.Unix()).Scan(&count)
	return count, s.explain(err)
}

// Jobs returns, in order of start, the jobs that start in [from, to) and have not vanished.
func (s *Store) Jobs(ctx context.Context, from, to time.Time) ([]fleet.Job, error) {
	count, err := s.CountJobs(ctx, from, to)
	if err != nil || count == 0 {
		return []fleet.Job{}, err
	}
	// Reading rows is most of a cycle's own time, so each half is read on its own core.
	middle := from.Unix()
	err = s.db.QueryRowContext(ctx, "SELECT ifnull((SELECT start FROM jobs WHERE start >= ?1 AND start < ?2 ORDER BY start LIMIT 1 OFFSET ?3), ?1)",
		from.Unix(), to.Unix(), count/2).Scan(&middle)
	if err != nil {
		return nil, s.explain(err)
	}
	bounds, halves := []int64{from.Unix(), middle, to.Unix()}, [][]fleet.Job{make([]fleet.Job, 0, count), make([]fleet.Job, 0, count/2+100)}
	var errs [2]error
	parallel.Each(2, func(i int) { halves[i], errs[i] = s.appendJobs(ctx, halves[i], bounds[i], bounds[i+1]) })
	return append(halves[0], halves[1]...), s.explain(cmp.Or(errs[:]...))
}

func (s *Store) appendJobs(ctx context.Context, jobs []fleet.Job, from, to int64) ([]fleet.Job, error) {
	var job fleet.Job
	var key, texts string
	var start, end, plannedEnd, bookedAt, firstSeen, status int64
	into := []any{&key, &start, &end, &plannedEnd, &bookedAt, &firstSeen, &status, &texts}
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		job.Key, job.ID = key, ""
		if strings.HasPrefix(key, fleet.IDKey) {
			job.ID = key[len(fleet.IDKey):]
		}
		// The driver's cost is by the column, so the texts come as one. No cell holds a tab.
		for _, text := range [...]*string{&job.Type, &job.Channel, &job.Driver, &job.Vehicle, &job.Department, &job.Class} {
			*text, texts, _ = strings.Cut(texts, "\t")
		}
		job.Start, job.End, job.BookedAt, job.FirstSeen = s.time(start), s.time(end), s.time(bookedAt), s.time(firstSeen)
		job.PlannedEnd, job.Status = s.time(plannedEnd), fleet.Status(status)
		jobs = append(jobs, job)
		return nil
	}, `SELECT key, start, ifnull(finish, 0), ifnull(planned_finish, 0), ifnull(booked_at, 0), first_seen, status,
			concat(type, char(9), channel, char(9), driver, char(9), vehicle, char(9), department, char(9), class)
		FROM jobs WHERE start >= ? AND start < ? AND removed_at IS NULL ORDER BY start`, from, to)
	return jobs, err
}

// JobsWithIDs returns the start, type, status and department of each job whose id is wanted. One that
// has vanished from the exports counts as cancelled. It also reports whether any job has an id.
func (s *Store) JobsWithIDs(ctx context.Context, wanted func(id string) bool) (jobs []fleet.Job, some bool, err error) {
	err = each(ctx, s.db, func(rows *sql.Rows) error {
		var key string
		err := rows.Scan(&key)
		if id, ok := strings.CutPrefix(key, fleet.IDKey); ok {
			if some = true; wanted(id) {
				jobs = append(jobs, fleet.Job{ID: id})
			}
		}
		return err
	}, "SELECT key FROM jobs ORDER BY key")
	for i := 0; i < len(jobs) && err == nil; i++ {
		job := &jobs[i]
		var start int64
		err = s.db.QueryRowContext(ctx, "SELECT start, type, iif(removed_at IS NULL, status, ?), department FROM jobs WHERE key = ?",
			int(fleet.Cancelled), fleet.IDKey+job.ID).Scan(&start, &job.Type, &job.Status, &job.Department)
		job.Start = s.time(start)
	}
	return jobs, some, s.explain(err)
}

// Extent returns the starts of the first and last jobs, which are zero in an empty store.
func (s *Store) Extent(ctx context.Context) (first, last time.Time, err error) {
	var low, high int64
	err = s.db.QueryRowContext(ctx, `SELECT
		ifnull((SELECT start FROM jobs WHERE removed_at IS NULL ORDER BY start LIMIT 1), 0),
		ifnull((SELECT start FROM jobs WHERE removed_at IS NULL ORDER BY start DESC LIMIT 1), 0)`).Scan(&low, &high)
	return s.time(low), s.time(high), s.explain(err)
}

// HasJobs reports whether any job starts in [from, to).
func (s *Store) HasJobs(ctx context.Context, from, to time.Time) (some bool, err error) {
	err = s.db.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM jobs WHERE start >= ? AND start < ? AND removed_at IS NULL)", from.Unix(), to.Unix()).Scan(&some)
	return some, s.explain(err)
}
