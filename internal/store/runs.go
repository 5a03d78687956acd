package store

import (
	"context"
	"database/sql"
	"time"
)

// Run is the record of one cycle.
type Run struct {
	At           time.Time // that the report is for
	Began, Ended time.Time // by the real clock
	Good         bool
	Report       []byte // JSON
}

func insertRun(ctx context.Context, tx *sql.Tx, r Run) error {
	_, err := tx.ExecContext(ctx, "INSERT INTO runs (at, began, ended, good, report) VALUES (?, ?, ?, ?, ?)",
		r.At.Unix(), r.Began.Unix(), r.Ended.Unix(), r.Good, string(r.Report))
	if err != nil {
		return err
	}
	if report, made := reportOf(r); made {
		return insertReport(ctx, tx, report)
	}
	return nil
}

// RecentRuns returns the cycles that were recorded last, newest first.
func (s *Store) RecentRuns(ctx context.Context, most int) ([]Run, error) {
	return s.runs(ctx, "true", most)
}

// LastRun returns the cycle that was recorded last, or the zero Run.
func (s *Store) LastRun(ctx context.Context) (Run, error) { return s.lastRun(ctx, "true") }

// LastGoodRun returns the last cycle in which no step failed, or the zero Run.
func (s *Store) LastGoodRun(ctx context.Context) (Run, error) { return s.lastRun(ctx, "good") }

func (s *Store) lastRun(ctx context.Context, where string) (Run, error) {
	runs, err := s.runs(ctx, where, 1)
	if len(runs) == 0 {
		return Run{}, err
	}
	return runs[0], err
}

func (s *Store) runs(ctx context.Context, where string, most int) ([]Run, error) {
	var runs []Run
	err := each(ctx, s.db, func(rows *sql.Rows) error {
		var r Run
		var at, began, ended int64
		err := rows.Scan(&at, &began, &ended, &r.Good, &r.Report)
		r.At, r.Began, r.Ended = s.time(at), s.time(began), s.time(ended)
		runs = append(runs, r)
		return err
	}, "SELECT at, began, ended, good, report FROM runs WHERE "+where+" ORDER BY rowid DESC LIMIT ?", most)
	return runs, s.explain(err)
}

// Prune forgets the runs, and the incidents that ended, before a time. An incident is kept while a letter
// about it waits.
func (s *Store) Prune(ctx context.Context, before time.Time) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, "DELETE FROM runs WHERE began < ?", before.Unix()); err != nil {
			return err
		}
		const old = "ended_at < ? AND id NOT IN (SELECT incident FROM outbox)"
		_, err := tx.ExecContext(ctx, "DELETE FROM incidents WHERE "+old, before.Unix())
		return err
	})
}
