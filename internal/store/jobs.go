package store

import (
	"context"
	"database/sql"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Jobs returns, in order of start, the jobs that start in [from, to) and have not vanished.
func (s *Store) Jobs(ctx context.Context, from, to time.Time) ([]fleet.Job, error) {
	var count int
	err := s.db.QueryRowContext(ctx, "SELECT count(*) FROM jobs WHERE start >= ? AND start < ?", from.Unix(), to.Unix()).Scan(&count)
	if err != nil {
		return nil, s.explain(err)
	}
	jobs := make([]fleet.Job, 0, count)
	var job fleet.Job
	var key string
	var start, end, bookedAt, firstSeen, status int64
	into := []any{&key, &start, &end, &bookedAt, &firstSeen, &job.Type, &status, &job.Channel, &job.Driver, &job.Vehicle, &job.Department}
	err = each(ctx, s.db, func(rows *sql.Rows) error {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		if id, ok := strings.CutPrefix(key, fleet.IDKey); ok {
			job.ID = id
		} else {
			job.ID = ""
		}
		job.Start, job.End, job.BookedAt, job.FirstSeen = s.time(start), s.time(end), s.time(bookedAt), s.time(firstSeen)
		job.Status = fleet.Status(status)
		jobs = append(jobs, job)
		return nil
	}, `SELECT key, start, ifnull(finish, 0), ifnull(booked_at, 0), first_seen, type, status, channel, driver, vehicle, department
		FROM jobs WHERE start >= ? AND start < ? AND removed_at IS NULL ORDER BY start`, from.Unix(), to.Unix())
	return jobs, s.explain(err)
}

// Extent returns the starts of the first and last jobs, which are zero in an empty store.
func (s *Store) Extent(ctx context.Context) (first, last time.Time, err error) {
	var low, high int64
	err = s.db.QueryRowContext(ctx, `SELECT
		ifnull((SELECT start FROM jobs WHERE removed_at IS NULL ORDER BY start LIMIT 1), 0),
		ifnull((SELECT start FROM jobs WHERE removed_at IS NULL ORDER BY start DESC LIMIT 1), 0)`).Scan(&low, &high)
	return s.time(low), s.time(high), s.explain(err)
}
